// Recovers the dimensions of arrays that the source indexes as `i * n + j`. Any choice is correct, because the
// runtime checks that each recovered subscript stays inside its dimension; sample points pick one that will pass.
import { isData } from "../ir/expression.js";
import { apply, difference, mentions, namesIn, sameFormula, substitute, sum } from "../ir/formula.js";
import type { Access, Formula, Loop, NestNode, Subscript } from "../ir/nest.js";
import { evaluate } from "../runtime/formula.js";
import { isAffine } from "./affine.js";
import { degreeOf, divide, expand, fromMonomials, monomialsOf } from "./polynomial.js";
import { refuse } from "./refusal.js";
import { accessesOf, accessesTo, binary, mapNodes, math, nodesIn, rewrite, toExpression } from "./terms.js";
import type { SourceArray, Translation } from "./translation.js";

const LARGE = 1000;
const SMALL = 10;
const MAX_SAMPLES = 243;
/** Shorter constant rows, such as the channels of a pixel, are better left flat. */
const MIN_CONSTANT_ROW = 8;

export interface Unflattened {
  readonly body: NestNode[];
  /** For each array that gained dimensions, the length of each after the first. */
  readonly rowLengths: ReadonlyMap<string, readonly Formula[]>;
}

export function unflatten(t: Translation, source: readonly NestNode[]): Unflattened {
  let body = [...source];
  const rowLengths = new Map<string, Formula[]>();
  const flat = t.arrays.filter(({ rank, element }) => rank === 1 && element !== "char");
  // The parameters that count all the cells, or all the rows, of an array with a stride.
  const totals = new Set(
    flat
      .filter(({ name }) => accessesTo(body, name).some((one) => hasProduct(t, one)))
      .map(({ lengths }) => lengths[0]),
  );
  for (let changed = true; changed;) {
    changed = false;
    for (const array of flat) {
      const length = chooseRowLength(t, body, array.name);
      if (length === undefined) continue;
      body = splitSubscripts(t, splitSweeps(t, body, array, length, totals), array.name, length);
      rowLengths.set(array.name, [length, ...(rowLengths.get(array.name) ?? [])]);
      changed = true;
    }
  }
  return {
    body: t.arrays.reduce((all, array) => demoteProducts(t, all, array, rowLengths.has(array.name)), body),
    rowLengths,
  };
}

const isProduct = (t: Translation, subscript: Subscript): boolean => !isData(subscript) && !isAffine(t, subscript);

const hasProduct = (t: Translation, { subscripts }: Access): boolean => subscripts.some((one) => isProduct(t, one));

function chooseRowLength(t: Translation, body: readonly NestNode[], array: string): Formula | undefined {
  const leading = accessesTo(body, array).map(({ subscripts }) => subscripts[0]);
  if (leading.some(isData)) return undefined;
  const subscripts = leading as Formula[];
  const needsSplit = subscripts.some((subscript) => !isAffine(t, subscript));
  const scored = candidateLengths(t, subscripts)
    .filter((length) => (typeof length === "number" ? !needsSplit && length >= MIN_CONSTANT_ROW : true))
    .filter((length) => subscripts.every((subscript) => isAffine(t, divide(subscript, length).remainder)))
    .map((length) => {
      const samples = sampleSubscripts(t, body, array, length);
      const overflows = subscripts.map((subscript) => splitAt(t, subscript, length, samples).overflow);
      return { length, overflow: overflows.reduce((all, one) => all + one, 0) };
    })
    .filter(({ length, overflow }) => typeof length !== "number" || overflow === 0);
  return scored.sort((a, b) => degreeOf(a.length) - degreeOf(b.length) || a.overflow - b.overflow)[0]?.length;
}

/** What the counters are multiplied by, with and without any constant factor. */
function candidateLengths(t: Translation, subscripts: readonly Formula[]): Formula[] {
  const candidates = new Map<string, Formula>();
  for (const terms of subscripts.map(monomialsOf)) {
    for (const counter of terms.flatMap(({ factors }) => factors.filter((factor) => t.varies(factor)))) {
      const coefficient = monomialsOf(divide(fromMonomials(terms), counter).quotient);
      if (coefficient.length === 0 || t.varies(fromMonomials(coefficient))) continue;
      const lead = coefficient[0].times;
      for (const divisor of [lead, Math.sign(lead)].filter((one) =>
        coefficient.every(({ times }) => times % one === 0),
      )) {
        const length = fromMonomials(coefficient.map(({ times, factors }) => ({ times: times / divisor, factors })));
        candidates.set(JSON.stringify(length), length);
      }
    }
  }
  return [...candidates.values()];
}

type Point = Readonly<Record<string, number>>;

/** For each leading subscript of the array, points at the ends and middles of its loops. */
function sampleSubscripts(
  t: Translation,
  body: readonly NestNode[],
  array: string,
  length: Formula,
): Map<string, Point[]> {
  const samples = new Map<string, Point[]>();
  const visit = (nodes: readonly NestNode[], points: readonly Point[]): void => {
    for (const node of nodes) {
      if (node.kind === "loop") {
        const inner = points.flatMap((point) => {
          const [first, last] = [evaluate(node.first, point), evaluate(node.last, point)];
          const end = last - ((last - first) % node.step);
          const values = points.length > MAX_SAMPLES ? [first] : [first, (first + end) >> 1, end];
          return values.map((value) => ({ ...point, [node.counter]: value }));
        });
        visit(node.body, inner);
      } else if (node.kind === "branch") {
        visit(
          node.consequent,
          points.filter((point) => evaluate(node.condition, point)),
        );
        visit(
          node.alternative,
          points.filter((point) => !evaluate(node.condition, point)),
        );
      }
      for (const { subscripts } of accessesOf(node).filter((access) => access.array === array)) {
        const key = JSON.stringify(subscripts[0]);
        samples.set(key, [...(samples.get(key) ?? []), ...points]);
      }
    }
  };
  const sizeOf = (name: string): number => (typeof length === "number" || mentions(length, name) ? LARGE : SMALL);
  visit(body, [Object.fromEntries([...t.invariants.keys()].map((name) => [name, sizeOf(name)]))]);
  return samples;
}

/** `i * n + n - 1` is the end of row i, but `i * n + n + j - 1` lies in row i + 1. */
function splitAt(
  t: Translation,
  subscript: Formula,
  length: Formula,
  samples: ReadonlyMap<string, readonly Point[]>,
): { row: Formula; column: Formula; overflow: number } {
  const { quotient, remainder } = divide(subscript, length);
  const hasOffset = monomialsOf(quotient).some(({ factors }) => factors.length === 0);
  const shifts = typeof length === "number" ? [0, -1, 1] : hasOffset || !t.varies(remainder) ? [0, -1] : [0];
  const splits = shifts.map((shift) => {
    const column = expand(["-", remainder, ["*", shift, length]]);
    const overflow = (samples.get(JSON.stringify(subscript)) ?? []).reduce((worst, point) => {
      const at = evaluate(column, point);
      return Math.max(worst, -at, at - evaluate(length, point) + 1);
    }, 0);
    return { row: sum(quotient, shift), column, overflow };
  });
  return splits.sort((a, b) => a.overflow - b.overflow)[0];
}

function splitSubscripts(t: Translation, body: readonly NestNode[], array: string, length: Formula): NestNode[] {
  const samples = sampleSubscripts(t, body, array, length);
  const access = (before: Access): Access => {
    if (before.array !== array) return before;
    const [leading, ...rest] = before.subscripts;
    const { row, column } = splitAt(t, leading as Formula, length, samples);
    return { array, subscripts: [row, column, ...rest] };
  };
  return rewrite(body, { access });
}

/** Turns each loop that sweeps the whole array with one counter into a loop over rows and one over columns. */
function splitSweeps(
  t: Translation,
  body: readonly NestNode[],
  array: SourceArray,
  length: Formula,
  totals: Set<Formula | null>,
): NestNode[] {
  return mapNodes(body, (node) => {
    if (node.kind !== "loop" || !isSweep(t, node, array.name, length, totals)) return [node];
    const cells = sum(node.last, 1);
    const { quotient, remainder } = divide(cells, length);
    const rows =
      remainder === 0
        ? quotient
        : t.derive(math("floor", binary("/", toExpression(cells), toExpression(length))), `${array.name}Rows`);
    totals.add(rows);
    const isWhole = remainder === 0 ? 1 : apply("==", apply("*", rows, length), cells);
    t.guard(apply("and", apply("<=", 0, length), isWhole), `${array.name} is not a whole number of rows`);
    const [row, column] = [t.names.fresh(`${node.counter}Row`), t.names.fresh(`${node.counter}Column`)];
    const position: Formula = ["+", ["*", row, length], column];
    const inner = rewrite(node.body, {
      formula: (formula) => expand(substitute(formula, new Map([[node.counter, position]]))),
      term: (term) => (term.kind === "index" && term.name === node.counter ? toExpression(position) : term),
    });
    const over = (counter: string, count: Formula, nodes: NestNode[]): NestNode[] => [
      { kind: "loop", counter, first: 0, last: difference(count, 1), step: 1, body: nodes },
    ];
    return over(row, rows, over(column, length, inner));
  });
}

function isSweep(
  t: Translation,
  loop: Loop,
  array: string,
  length: Formula,
  totals: ReadonlySet<Formula | null>,
): boolean {
  if (loop.first !== 0 || loop.step !== 1 || t.varies(loop.last) || sameFormula(sum(loop.last, 1), length))
    return false;
  if (degreeOf(loop.last) <= degreeOf(length) && !namesIn(loop.last).some((name) => totals.has(name))) return false;
  const controls = nodesIn(loop.body).flatMap((node) =>
    node.kind === "loop" ? [node.first, node.last] : node.kind === "branch" ? [node.condition] : [],
  );
  if (controls.some((formula) => mentions(formula, loop.counter))) return false;
  return accessesTo(loop.body, array).some(({ subscripts }) => subscripts[0] === loop.counter);
}

/** A load whose subscript is still not affine is checked cell by cell; a store cannot be. */
function demoteProducts(t: Translation, body: NestNode[], array: SourceArray, isSplit: boolean): NestNode[] {
  const isAffected = (access: Access): boolean => access.array === array.name && hasProduct(t, access);
  if (!accessesTo(body, array.name).some(isAffected)) return body;
  const isStored = nodesIn(body).some(
    (node) => (node.kind === "assign" && isAffected(node.target)) || (node.kind === "row" && isAffected(node)),
  );
  if (isSplit || isStored) refuse("TW104", array.blame);
  const access = (before: Access): Access =>
    isAffected(before)
      ? {
          ...before,
          subscripts: before.subscripts.map((one) =>
            isProduct(t, one) ? { data: toExpression(one as Formula) } : one,
          ),
        }
      : before;
  return rewrite(body, { access });
}
