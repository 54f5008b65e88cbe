// Math.min and Math.max are one instruction only where no operand is NaN or -0. If the inputs are all +0 or more,
// that can often be proved of every value in the nest, and the runtime then has only the inputs to check.
import { memoised, nodesOf } from "../../ir/expression.js";
import type { Expression } from "../../ir/nest.js";
import { readsOf, shapeOf, type Program } from "../../ir/program.js";
import type { ArrayPlan } from "../../runtime/plan.js";

/** The arrays to scan, or undefined if nothing would be gained or the proof fails. */
export function plainWhenNonNegative(program: Program, arrays: readonly ArrayPlan[]): string[] | undefined {
  const isFloat = (array: string): boolean => shapeOf(program, array).element.startsWith("f");
  const isNonNegative: (node: Expression) => boolean = memoised((node: Expression) => {
    switch (node.kind) {
      case "constant":
        return Number(node.value) > 0 || Object.is(Number(node.value), 0);
      case "index":
        return true; // Perhaps negative, which is harmless unless it is rounded: see below.
      case "load":
        return !shapeOf(program, node.access.array).element.startsWith("i");
      case "select":
        return node.operands.slice(1).every(isNonNegative);
      case "stored":
        return !node.element.startsWith("i") && isNonNegative(node.operands[0]);
      case "unary":
        return node.operator !== "-";
      case "binary":
        return (
          ["<", "<=", "==", "!=", "and", "or"].includes(node.operator) ||
          (node.operator === "+" && node.operands.every(isNonNegative))
        );
      case "math":
        return (
          ["min", "max", "abs", "sqrt", "floor", "ceil", "trunc", "fround"].includes(node.name) &&
          node.operands.every(isNonNegative)
        );
    }
  });
  // Counters may be negative, but sums of them and of non-negative floats are still neither NaN nor -0,
  // provided that nothing rounds or takes the root of them.
  const stores = program.statements.flatMap((statement) => statement.stores);
  const nodes = nodesOf(stores.map(({ value }) => value));
  const isExtremum = (node: Expression): boolean =>
    node.kind === "math" && (node.name === "min" || node.name === "max");
  const hasCounters = nodes.some(({ kind }) => kind === "index");
  const rounds = nodes.some((node) => node.kind === "math" && !isExtremum(node));
  const extrema = nodes.filter(isExtremum);
  const isSafe =
    !(hasCounters && rounds) &&
    extrema.every(isNonNegative) &&
    stores.every(({ target, value }) => !isFloat(target.array) || isNonNegative(value));
  if (extrema.length === 0 || !isSafe) return undefined;
  const read = new Set(program.statements.flatMap(readsOf).map(({ array }) => array));
  const holdsInput = ({ origin, fill, overwritten }: ArrayPlan): boolean =>
    !overwritten && (origin !== "local" || fill !== undefined);
  return arrays
    .filter((array) => read.has(array.name) && isFloat(array.name) && holdsInput(array))
    .map(({ name }) => name);
}
