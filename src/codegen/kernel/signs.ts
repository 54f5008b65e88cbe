// Math.min and Math.max are one instruction only where no operand is NaN or -0. If the inputs are all +0 or more,
// that can often be proved of every value in the nest, and the runtime then has only the inputs to check.
import { memoised, nodesOf } from "../../ir/expression.js";
import { operandsOf } from "../../ir/formula.js";
import type { Expression, Formula } from "../../ir/nest.js";
import { readsOf, shapeOf, type Program } from "../../ir/program.js";
import type { ArrayPlan } from "../../runtime/plan.js";

const TESTS: readonly string[] = ["<", "<=", "==", "!=", "and", "or"];
const KEEPS_SIGN: readonly string[] = ["min", "max", "abs", "sqrt", "floor", "ceil", "trunc", "fround"];

const isExtremum = (node: Expression): boolean => node.kind === "math" && (node.name === "min" || node.name === "max");

/** Whether one of the conditions of `domain` plainly says so. */
function keepsFromNegative(domain: Formula, name: string): boolean {
  if (typeof domain !== "object") return false;
  if (domain[0] === "and") return operandsOf(domain).some((part) => keepsFromNegative(part, name));
  return domain[0] === "<=" && typeof domain[1] === "number" && domain[1] >= 0 && domain[2] === name;
}

/** The arrays to scan, or undefined if nothing would be gained or the proof fails. */
export function plainWhenNonNegative(program: Program, arrays: readonly ArrayPlan[]): string[] | undefined {
  const isFloat = (array: string): boolean => shapeOf(program, array).element.startsWith("f");
  const holds = program.statements.every(({ domain, stores }) => {
    const isNonNegative: (node: Expression) => boolean = memoised((node: Expression) => {
      switch (node.kind) {
        case "constant":
          return Number(node.value) > 0 || Object.is(Number(node.value), 0);
        case "index":
          return keepsFromNegative(domain, node.name);
        case "load":
          return !shapeOf(program, node.access.array).element.startsWith("i");
        case "select":
          return node.operands.slice(1).every(isNonNegative);
        case "stored":
          return !node.element.startsWith("i") && isNonNegative(node.operands[0]);
        case "unary":
          return node.operator !== "-";
        case "binary":
          return TESTS.includes(node.operator) || (node.operator === "+" && node.operands.every(isNonNegative));
        case "math":
          return KEEPS_SIGN.includes(node.name) && node.operands.every(isNonNegative);
      }
    });
    const extrema = nodesOf(stores.map(({ value }) => value)).filter(isExtremum);
    return (
      extrema.every(isNonNegative) &&
      stores.every(({ target, value }) => !isFloat(target.array) || isNonNegative(value))
    );
  });
  const values = program.statements.flatMap(({ stores }) => stores.map(({ value }) => value));
  if (!holds || !nodesOf(values).some(isExtremum)) return undefined;
  const read = new Set(program.statements.flatMap(readsOf).map(({ array }) => array));
  const holdsInput = ({ origin, fill, overwritten }: ArrayPlan): boolean =>
    !overwritten && (origin !== "local" || fill !== undefined);
  return arrays
    .filter((array) => read.has(array.name) && isFloat(array.name) && holdsInput(array))
    .map(({ name }) => name);
}
