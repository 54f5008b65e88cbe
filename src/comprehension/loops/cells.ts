// The builder of a dense array, fused into the loops: elements go straight into its cells.
import { printPattern as showPattern } from "../language/print.js";
import type { Comprehension, Expression, Monoid, Pattern, Qualifier } from "../language/syntax.js";
import { eliminateGroupBy, ZEROS } from "../rules/eliminate-group-by.js";
import { distinctHeads } from "../rules/existence.js";
import { gatherWindows } from "../rules/gather.js";
import { withinRange } from "../rules/linear.js";
import { analyseGroupBy, type Grouping, type Reduction } from "../rules/reductions.js";
import type { Scope } from "../rules/scope.js";
import { simplify } from "../rules/simplify.js";
import * as tree from "../rules/tree.js";
import { printOffset } from "./expressions.js";
import { printFold } from "./monoids.js";
import {
  printer,
  printGroupByGroup,
  printGrouping,
  printLoops,
  printSimplified,
  scopeOfGroups,
  type Emit,
} from "./print.js";

export interface Output {
  readonly cells: string;
  /** Variables that the scope knows to be integers. */
  readonly extents: readonly string[];
  /** Folds each value into its cell, instead of replacing it. */
  readonly accumulate?: Monoid;
}

const itemsOf = (node: Expression): readonly Expression[] => (node.kind === "tuple" ? node.items : [node]);

/** A head's subscripts and value, with the lets that name them where the head does not spell them out. */
function splitHead(head: Expression, rank: number, { context }: Scope): { lets: Qualifier[]; parts: Expression[] } {
  const lets: Qualifier[] = [];
  const split = (node: Expression, wishes: readonly string[]): readonly Expression[] => {
    if (wishes.length === 1) return [node];
    if (node.kind === "tuple" && node.items.length === wishes.length) return node.items;
    const items = wishes.map((wish) => tree.name(context.fresh(wish), node.at));
    lets.push(tree.bind({ kind: "tuple", items, at: node.at }, node));
    return items;
  };
  const [key, value] = split(head, ["key", "value"]);
  const wishes = rank === 1 ? ["index"] : ["row", "column"];
  const subscripts = split(key, wishes).map((subscript, axis) => {
    if (subscript.kind === "name") return subscript;
    const named = tree.name(context.fresh(wishes[axis]), subscript.at);
    lets.push(tree.bind(named, subscript));
    return named;
  });
  return { lets, parts: [...subscripts, value] };
}

/** Drops the elements whose keys the output lacks. The head is the subscripts, then the values. */
function inRange(qualifiers: readonly Qualifier[], parts: Expression[], output: Output, outer: Scope): Comprehension {
  const scope = outer.after(qualifiers);
  const guards = output.extents.flatMap((extent, axis) => {
    const { at } = parts[axis];
    return withinRange(parts[axis], tree.literal(0, at), tree.name(extent, at), scope);
  });
  return tree.comprehension(tree.tuple(parts, parts[0].at), [...qualifiers, ...guards]);
}

/** Gives `write` the subscript of the element's cell, and its values. */
function atCell({ extents }: Output, write: (cell: string, values: string[]) => string[]): Emit {
  return (head, scope) => {
    const print = printer(scope);
    const subscripts = itemsOf(head).slice(0, extents.length);
    const values = itemsOf(head).slice(extents.length);
    const parts = subscripts.map((part) => (extents.length === 1 ? print.number(part) : print.tight(part, true)));
    const texts = values.map((value) => print.number(value));
    return write(`[${printOffset(parts, extents)}]`, texts).join("\n");
  };
}

/** The output must hold zeros, unless it accumulates. */
export function fillCells(node: Comprehension, output: Output, scope: Scope): string {
  const { cells, extents, accumulate } = output;
  const store = atCell(output, (cell, [value]) => [
    accumulate ? printFold(accumulate, cells + cell, value, scope) : `${cells}${cell} = ${value};`,
  ]);
  const grouping = analyseGroupBy(node, scope.context);
  const { lets, parts } = splitHead((grouping ?? node).head, extents.length, scope);
  if (!grouping) return printLoops(inRange([...node.qualifiers, ...lets], parts, output, scope), scope, store);

  const ungrouped = eliminateGroupBy(grouping, scope);
  if (ungrouped) return fillCells(ungrouped, output, scope);
  if (lets.length === 0 && !accumulate && fitsCells(grouping, parts.slice(0, -1), scope))
    return gatherIntoCells(grouping, parts, output, scope) ?? groupIntoCells(grouping, parts, output, scope);
  const rest = inRange([...grouping.after, ...lets], parts, output, scopeOfGroups(grouping, scope));
  return printGrouping({ ...grouping, after: rest.qualifiers, head: rest.head }, scope, store);
}

type NumericReduction = Reduction & { readonly monoid: "+" | "*" | "min" | "max" | "count" };
type NumericGrouping = Omit<Grouping, "reductions"> & { readonly reductions: readonly NumericReduction[] };

/** Whether each group has a cell of its own, and reductions that arrays of doubles can hold. */
function fitsCells(grouping: Grouping, subscripts: readonly Expression[], outer: Scope): grouping is NumericGrouping {
  const scope = outer.after(grouping.before);
  const names = subscripts.map((subscript) => (subscript.kind === "name" ? subscript.name : ""));
  const isNumeric = ({ monoid, of }: Reduction): boolean =>
    ["+", "*", "min", "max", "count"].some((known) => known === monoid) && scope.shapeOf(of).kind !== "string";
  return tree.patternNames(grouping.key).sort().join() === names.sort().join() && grouping.reductions.every(isNumeric);
}

/** Finishes one group at a time, so that its reductions are variables. */
function gatherIntoCells(
  grouping: NumericGrouping,
  parts: Expression[],
  output: Output,
  outer: Scope,
): string | undefined {
  const { before, key } = grouping;
  if (before.some(({ kind }) => kind === "group")) return undefined;
  const { scope, report } = outer.tentative();
  const [subscripts, result] = [parts.slice(0, -1), parts[parts.length - 1]];
  const keys = subscripts.flatMap((subscript) => [...tree.freeNames(subscript)]);
  const values = tree.tuple(
    grouping.reductions.map(({ of }) => of),
    key.at,
  );
  const gathered = gatherWindows(tree.comprehension(values, before), keys, output.extents, scope);
  if (!gathered) return undefined;
  const { head, qualifiers } = simplify(gathered, scope);
  const isKeyLoop = (one: Qualifier): boolean => one.kind === "generator" && keys.includes(tree.boundNames([one])[0]);
  const inner = qualifiers.findIndex((one) => one.kind === "generator" && !isKeyLoop(one));
  if (inner < 0 || qualifiers.filter(isKeyLoop).length < keys.length) return undefined;
  report();

  const store: Emit = (value, known) =>
    `${output.cells}[${printOffset(keys, output.extents)}] = ${printer(known).number(value)};`;
  const split = { outer: qualifiers.slice(0, inner), inner: tree.comprehension(head, qualifiers.slice(inner)) };
  return printGroupByGroup({ ...grouping, head: result }, split, outer, store);
}

/** Each reduction gets an array shaped like the output. The first is the output itself. */
function groupIntoCells(grouping: NumericGrouping, parts: Expression[], output: Output, scope: Scope): string {
  const { before, key, reductions, after } = grouping;
  const { cells, extents } = output;
  const { context } = scope;
  const [subscripts, result] = [parts.slice(0, -1), parts[parts.length - 1]];
  const size = extents.join(" * ");
  const arrays = reductions.map(({ name }, at) => (at === 0 ? cells : context.fresh(`${name}Cells`)));
  const folds = reductions.map(({ monoid }) => (monoid === "count" ? "+" : monoid));
  const statements = arrays.flatMap((array, at) => [
    ...(at > 0 ? [`const ${array} = new Float64Array(${size});`] : []),
    ...(folds[at] === "+" ? [] : [`${array}.fill(${ZEROS[folds[at]]});`]),
  ]);
  context.fired("group-into-cells", `each ${showPattern(key)} is reduced in its own cell`);

  const isResult =
    reductions.length === 1 && after.length === 0 && result.kind === "name" && result.name === reductions[0].name;
  // The cell of an empty group stays 0, which is already so for a sum.
  const isFinished = isResult && folds[0] === "+";
  const counts = arrays[reductions.findIndex(({ monoid }) => monoid === "count")] as string | undefined;
  const seen = isFinished || counts ? undefined : context.fresh("seen");
  if (seen) statements.push(`const ${seen} = new Uint8Array(${size});`);

  const elements = inRange(before, [...subscripts, ...reductions.map(({ of }) => of)], output, scope);
  const simple = before.some(({ kind }) => kind === "group") ? undefined : simplify(elements, scope);
  // Marking cells in loops of their own keeps the innermost loop of the reductions free of a second store.
  const keys = seen && simple && { ...simple, head: tree.tuple(itemsOf(simple.head).slice(0, extents.length), key.at) };
  const marks = keys ? distinctHeads(keys, scope) : undefined;
  const mark = (cell: string): string[] => [`${seen}${cell} = 1;`];
  if (marks) statements.push(printSimplified(marks, scope, atCell(output, mark)));
  const fold = atCell(output, (cell, values) => [
    ...values.map((value, at) => printFold(folds[at], arrays[at] + cell, value, scope)),
    ...(seen && !marks ? mark(cell) : []),
  ]);
  statements.push(simple ? printSimplified(simple, scope, fold) : printLoops(elements, scope, fold));
  if (isFinished) return statements.join("\n");

  const counters = subscripts as (Expression & Pattern & { kind: "name" })[];
  const cell = `[${printOffset(
    counters.map(({ name }) => name),
    extents,
  )}]`;
  const loops = counters.map(({ name }, axis) => `for (let ${name} = 0; ${name} < ${extents[axis]}; ${name}++) {`);
  const clear = `${cells}${cell} = 0;`;
  const groupScope = counters.reduce(
    (known, counter) => known.with(counter, { kind: "integer" }),
    scopeOfGroups(grouping, scope),
  );
  const finish = (): string[] => [
    `if (${counts ?? seen}${cell}! > 0) {`,
    ...reductions.map(({ name }, at) => `const ${name} = ${arrays[at]}${cell}!;`),
    ...(after.some(({ kind }) => kind !== "let") ? [clear] : []),
    printLoops(
      tree.comprehension(result, after),
      groupScope,
      (value, inner) => `${cells}${cell} = ${printer(inner).number(value)};`,
    ),
    (folds[0] ?? "+") === "+" ? "}" : `} else {\n${clear}\n}`,
  ];
  const body = isResult && seen ? [`if (${seen}${cell} === 0) ${clear}`] : finish();
  return [...statements, ...loops, ...body, ...loops.map(() => "}")].join("\n");
}
