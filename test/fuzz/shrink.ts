// Makes a failing case smaller, one step at a time, for as long as it still fails.
import type { Trial } from "./inputs.js";
import { allStatements, expressionsOf, form, SIZES } from "./syntax.js";
import type { Cell, Expression, Index, Program, Statement } from "./syntax.js";

export interface Case {
  readonly program: Program;
  readonly trials: readonly Trial[];
}

/** Each list that differs from `items` in one item. */
function varied<T>(items: readonly T[], smaller: (item: T) => T[]): T[][] {
  return items.flatMap((item, at) => smaller(item).map((other) => items.with(at, other)));
}

const withoutOne = <T>(items: readonly T[]): T[][] => items.map((_, at) => items.toSpliced(at, 1));
const smallerIndices = (index: Index): Index[] => (index.constant === 0 ? [] : [{ ...index, constant: 0 }]);
const smallerCells = (cell: Cell): Cell[] =>
  varied(cell.subscripts, smallerIndices).map((subscripts) => ({ ...cell, subscripts }));

function smallerExpressions(expression: Expression): Expression[] {
  const isLiteral = expression.kind === "form" && expression.operands.length === 0;
  const literal = expression.type === "number" && !isLiteral ? [form("1")] : [];
  if (expression.kind === "cell") return [...literal, ...smallerCells(expression)];
  if (!("operands" in expression)) return literal;
  return [
    ...literal,
    ...expression.operands.filter(({ type }) => type === expression.type),
    ...varied(expression.operands, smallerExpressions).map((operands) => ({ ...expression, operands })),
  ];
}

function smallerStatements(statement: Statement): Statement[] {
  const smaller: Statement[] = [];
  if ("body" in statement) smaller.push(...smallerBlocks(statement.body).map((body) => ({ ...statement, body })));
  if (statement.kind === "if")
    smaller.push(...smallerBlocks(statement.otherwise).map((otherwise) => ({ ...statement, otherwise })));
  if ("value" in statement)
    smaller.push(...smallerExpressions(statement.value).map((value) => ({ ...statement, value })));
  if (statement.kind === "assign" && statement.operator !== "=") smaller.push({ ...statement, operator: "=" });
  if (statement.kind === "assign" && statement.target.kind === "cell") {
    smaller.push(...smallerCells(statement.target).map((target) => ({ ...statement, target })));
  }
  if (statement.kind === "loop") {
    if (statement.step !== 1) smaller.push({ ...statement, step: 1 });
    for (const end of ["from", "below"] as const) {
      const fewer = statement[end].length > 1 ? withoutOne(statement[end]) : [];
      smaller.push(
        ...[...fewer, ...varied(statement[end], smallerIndices)].map((bounds) => ({ ...statement, [end]: bounds })),
      );
    }
  }
  return smaller;
}

function smallerBlocks(body: readonly Statement[]): Statement[][] {
  const unwrapped = body.flatMap((statement, at) =>
    "body" in statement ? [body.toSpliced(at, 1, ...statement.body)] : [],
  );
  return [...withoutOne(body), ...unwrapped, ...varied(body, smallerStatements)];
}

function namesUsedBy(statement: Statement): string[] {
  const indices =
    statement.kind === "loop"
      ? [...statement.from, ...statement.below]
      : statement.kind === "row"
        ? [statement.index]
        : [];
  const parts = expressionsOf(statement);
  indices.push(
    ...parts.flatMap((part) => (part.kind === "cell" ? part.subscripts : part.kind === "index" ? [part.index] : [])),
  );
  return [
    ...indices.flatMap(({ terms }) => Object.keys(terms)),
    ...parts.flatMap((part) => (part.kind === "scalar" ? [part.name] : [])),
  ];
}

function isWellScoped(body: readonly Statement[], outer: readonly string[], inLoop: boolean): boolean {
  const known = [...outer];
  return body.every((statement) => {
    if (!namesUsedBy(statement).every((name) => known.includes(name))) return false;
    if (statement.kind === "let") known.push(statement.name);
    if (statement.kind === "loop") return isWellScoped(statement.body, [...known, statement.counter], true);
    if (statement.kind === "if")
      return [statement.body, statement.otherwise].every((block) => isWellScoped(block, known, inLoop));
    return inLoop || statement.kind !== "continue";
  });
}

function withBody(program: Program, body: readonly Statement[]): Program {
  const used = allStatements(body).flatMap((statement) =>
    statement.kind === "swap"
      ? statement.arrays
      : [statement, ...expressionsOf(statement)].flatMap((part) => ("array" in part ? [part.array] : [])),
  );
  return {
    ...program,
    body,
    arrays: program.arrays.filter(({ name }) => used.includes(name)),
    returned: program.returned.filter((name) =>
      body.some((statement) => statement.kind === "let" && statement.name === name),
    ),
  };
}

function smallerPrograms(program: Program): Program[] {
  const bodies = smallerBlocks(program.body).filter((body) => isWellScoped(body, [...SIZES, "alpha"], false));
  const plainer = varied(program.arrays, ({ name, row, rank, ...unusual }) => [
    ...(Object.keys(unusual).length > 0 ? [{ name, row, rank }] : []),
    ...(row.endsWith("Array") ? [{ name, row: "number" as const, rank, ...unusual }] : []),
  ]);
  return [...bodies.map((body) => withBody(program, body)), ...plainer.map((arrays) => ({ ...program, arrays }))];
}

function smallerTrials(trial: Trial): Trial[] {
  const sizes = Object.entries(trial.sizes).flatMap(([name, size]) =>
    [...new Set([0, size >> 1, size - 1])]
      .filter((less) => less >= 0 && less < size)
      .map((less) => ({ ...trial.sizes, [name]: less })),
  );
  return [
    ...(trial.settings.threads > 1 ? [{ ...trial, settings: { ...trial.settings, threads: 1 } }] : []),
    ...sizes.map((smaller) => ({ ...trial, sizes: smaller })),
  ];
}

/** Gives up, with the smallest case so far, after `attempts` calls of `fails`. */
export async function shrink(
  start: Case,
  fails: (candidate: Case) => Promise<boolean>,
  attempts: number,
): Promise<Case> {
  let best = start;
  const candidates = ({ program, trials }: Case): Case[] => [
    ...smallerPrograms(program).map((smaller) => ({ program: smaller, trials })),
    ...varied(trials, smallerTrials).map((smaller) => ({ program, trials: smaller })),
  ];
  // After a success the search goes on from the same place, since the steps before it have just been refused.
  let list = candidates(best);
  for (let at = 0, refused = 0; refused < list.length && attempts-- > 0;) {
    const candidate = list[at % list.length];
    if (await fails(candidate)) [best, list, refused, at] = [candidate, candidates(candidate), 0, at % list.length];
    else [at, refused] = [at + 1, refused + 1];
  }
  return best;
}
