// Rough times, in nanoseconds, from which the runtime decides whether the kernels are worth their copies.
import { affineSubscripts, nodesOf } from "../ir/expression.js";
import { apply, collect, mentions, namesIn, printFormula, scale, substitute, sum } from "../ir/formula.js";
import type { Formula, Nest, NestNode } from "../ir/nest.js";
import { accessesOf, type Statement } from "../ir/program.js";
import { descendants, runsIn, type TileNode } from "../ir/tile-code.js";
import type { Cost } from "../runtime/plan.js";

const SOURCE = { run: 0.5, cell: 0.3, row: 0.25, operation: 0.1, column: 8, division: 1 };
/** What is left of a statement's time in each kind of kernel. */
const KERNEL_SHARE = { vector: 0.15, scalar: 0.6 };
/** Walking down a column costs far less within a tile, which stays in cache. */
const COLUMN_IN_TILE = 1;
const CALL = 15;
/** One turn of a sequential loop around a band. */
const DISPATCH = 1000;

const rounded = (value: number): number => Number(value.toPrecision(2));
const operationsOf = ({ stores }: Statement) => nodesOf(stores.map(({ value }) => value));
const CHEAP_MATH: readonly string[] = ["min", "max", "abs", "sqrt", "floor", "ceil", "trunc", "fround", "imul", "pow"];
const callTime = (statement: Statement): number =>
  CALL * operationsOf(statement).filter((node) => node.kind === "math" && !CHEAP_MATH.includes(node.name)).length;

export const timesRun = (trips: readonly Formula[]): Formula =>
  apply("*", ...trips.map((trip) => apply("max", 0, trip)));

/** The time of one run in JavaScript, calls of `Math` aside. */
function sourceTime(statement: Statement, columnTime = SOURCE.column): number {
  const innermost = statement.counters.at(-1) ?? "";
  const accesses = accessesOf(statement)
    .map(affineSubscripts)
    .filter(({ length }) => length > 0);
  const columns = new Set(
    accesses
      .filter((cell) => cell.slice(0, -1).some((one) => mentions(one, innermost)))
      .map((cell) => JSON.stringify(cell)),
  );
  const operations = operationsOf(statement).filter((node) => "operands" in node);
  const divisions = operations.filter((node) => node.kind === "binary" && node.operator === "/");
  const cells = accesses.reduce((total, { length }) => total + SOURCE.cell + SOURCE.row * (length - 1), 0);
  return (
    SOURCE.run +
    cells +
    columnTime * columns.size +
    SOURCE.operation * operations.length +
    SOURCE.division * divisions.length
  );
}

/** Whether `code` runs the statement, or the pieces into which it was cut, in vectors. */
function isVectorised({ name }: Statement, code: readonly TileNode[]): boolean {
  const inVectors = runsIn(descendants(code).filter((node) => node.kind === "loop" && node.role === "vector"));
  return inVectors.some(({ statement }) => statement.name === name || statement.name.startsWith(`${name}_`));
}

const kernelTime = (statement: Statement, code: readonly TileNode[]): number =>
  rounded(
    sourceTime(statement, COLUMN_IN_TILE) * KERNEL_SHARE[isVectorised(statement, code) ? "vector" : "scalar"] +
      callTime(statement),
  );

/** `statements` are as in the source; `code` holds every base case. */
export function statementCosts(statements: readonly Statement[], code: readonly TileNode[]): Cost[] {
  return statements.map((statement) => ({
    count: timesRun(statement.trips),
    source: rounded(sourceTime(statement) + callTime(statement)),
    kernel: kernelTime(statement, code),
  }));
}

export const dispatchCost = (turns: Formula): Cost => ({ count: turns, source: 0, kernel: DISPATCH });

/** The time of one point of a band that covers the first `covered` loops of `statement`. */
export const pointCost = (statement: Statement, covered: number, code: readonly TileNode[]): Formula =>
  apply("*", kernelTime(statement, code), timesRun(statement.trips.slice(covered)));

/** A short formula that is at least roughly the number of statement runs, for generated code to test inline. */
export function workBound(nest: Nest): Formula {
  const products = new Map<string, Formula[]>();
  function visit(
    nodes: readonly NestNode[],
    ranges: ReadonlyMap<string, readonly [Formula, Formula]>,
    trips: readonly Formula[],
  ): void {
    for (const node of nodes) {
      if (node.kind === "assign")
        products.set(
          trips
            .map((trip) => printFormula(trip))
            .sort()
            .join(" * "),
          [...trips],
        );
      if (node.kind === "branch") visit([...node.consequent, ...node.alternative], ranges, trips);
      if (node.kind !== "loop") continue;
      const [low, high] = node.step > 0 ? [node.first, node.last] : [node.last, node.first];
      const range = [extreme(low, ranges, 0), extreme(high, ranges, 1)] as const;
      const span = sum(range[1], scale(-1, range[0]), 1);
      const { constant } = collect(span);
      // A few iterations more or fewer only clutter the test.
      const plain = typeof span !== "number" && Math.abs(constant) <= 4 ? sum(span, -constant) : span;
      visit(node.body, new Map(ranges).set(node.counter, range), [...trips, plain]);
    }
  }
  visit(nest.body, new Map(), []);
  const depth = Math.max(0, ...[...products.values()].map(({ length }) => length));
  return sum(...[...products.values()].filter(({ length }) => length === depth).map((trips) => apply("*", ...trips)));
}

/** `bound` with each counter at the end of its range that makes it least (0) or greatest (1). */
function extreme(bound: Formula, ranges: ReadonlyMap<string, readonly [Formula, Formula]>, end: 0 | 1): Formula {
  const { atoms, constant } = collect(bound);
  const terms = [...atoms.values()].map(({ atom, times }) => {
    const side = times > 0 ? end : 1 - end;
    const counters = namesIn(atom).filter((name) => ranges.has(name));
    return scale(times, substitute(atom, new Map(counters.map((name) => [name, ranges.get(name)![side]]))));
  });
  return sum(...terms, constant);
}
