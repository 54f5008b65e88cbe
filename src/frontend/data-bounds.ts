// Loops whose lower end depends on data, as in `for (let w = size; w >= weight[i]; w--)`. They run down to 0 or up
// from it, and skip the iterations that the source does not have.
import { ts } from "ts-morph";
import { isData } from "../ir/expression.js";
import type { Expression, NestNode } from "../ir/nest.js";
import { readNumber } from "./expressions.js";
import { refuse } from "./refusal.js";
import { executed, isBinary, unwrap } from "./syntax.js";
import { accessesOf, binary, constant, load, loadsIn, math, nodesIn, unary } from "./terms.js";
import { scalar, type Translation } from "./translation.js";

export interface DataFloor {
  readonly node: ts.Node;
  /** The scalars and arrays that it is computed from. */
  readonly inputs: readonly string[];
  /** Whether the source has the iteration with this counter. */
  readonly admits: (at: Expression) => Expression;
  /** Whether the source has an iteration that is not a whole number from 0 up. */
  readonly escapes: Expression;
}

/** The floor of a loop that counts up from `start`, the scalar that holds its first value. */
export function floorFromStart(t: Translation, start: Expression, node: ts.Node): DataFloor {
  const first = t.hold(scalar("number", start), "first").expression;
  // The reciprocal also tells 0 from -0.
  const isWhole = binary(
    "and",
    binary("<", constant(0), binary("/", constant(1), first)),
    binary("==", math("floor", first), first),
  );
  return { node, inputs: [], admits: (at) => binary("<=", first, at), escapes: unary("not", isWhole) };
}

/** The floor of a loop that counts down while `counter >= floor`, if that depends on data. */
export function floorFromTest(t: Translation, test: ts.Expression, counter: string): DataFloor | undefined {
  const node = unwrap(test);
  if (!isBinary(node, ts.SyntaxKind.GreaterThanEqualsToken) || node.left.getText() !== counter) return undefined;
  const isPlain = (part: ts.Node): boolean =>
    ts.isIdentifier(part)
      ? part.text !== counter
      : ts.isElementAccessExpression(part) ||
        ts.isNonNullExpression(part) ||
        ts.isNumericLiteral(part) ||
        part.kind === ts.SyntaxKind.MinusToken ||
        isBinary(part, ts.SyntaxKind.MinusToken);
  if (!executed(node.right).every(isPlain)) return undefined;
  const value = readNumber(t, node.right);
  const inputs = loadsIn(value).map(({ array }) => array);
  if (inputs.length === 0) return undefined;
  const floor = t.hold(scalar("number", value), "floor").expression;
  return { node, inputs, admits: (at) => binary("<=", floor, at), escapes: binary("<", floor, constant(0)) };
}

/** Makes the run fail, by a load out of bounds, if the source's loop goes where `loop` does not. */
export function checkFloor(t: Translation, floor: DataFloor, loop: readonly NestNode[]): void {
  const nodes = nodesIn(loop);
  const gathered = nodes.flatMap(accessesOf).find(({ subscripts }) => subscripts.length === 1 && isData(subscripts[0]));
  const moves = nodes.some((node) => node.kind === "assign" && floor.inputs.includes(node.target.array));
  if (!gathered || moves) refuse("TW102", floor.node);
  const when = t.predicate ? binary("and", t.predicate, floor.escapes) : floor.escapes;
  // Later passes drop a temporary that nothing reads, but not a result.
  t.newResult("checked", scalar("number", load(gathered.array, [{ data: constant(-1), when }])));
}
