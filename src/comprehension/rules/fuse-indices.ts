// An index generator whose counter must equal an earlier value is no loop: it is a let and a test of its bounds.
import type { Comprehension, Expression, Qualifier } from "../language/syntax.js";
import { print } from "../language/print.js";
import { asCounter, cannotFail, isEquality } from "./guards.js";
import { fromLinear, solve, withinRange } from "./linear.js";
import { isNumeric, type Scope } from "./scope.js";
import { binary, bind, boundNames, literal, mentions, name } from "./tree.js";

/** The only value of the counter for which the equality can hold. */
function valueFor(counter: string, left: Expression, right: Expression, scope: Scope): Expression | undefined {
  const solved = solve(counter, left, right, scope);
  if (solved) return fromLinear(solved.value, left.at);
  const isCounter = (side: Expression): boolean => side.kind === "name" && side.name === counter;
  const other = isCounter(left) ? right : isCounter(right) ? left : undefined;
  const shape = other && scope.shapeOf(other);
  return shape && (isNumeric(shape) || shape.kind === "unknown") ? other : undefined;
}

/** Fuses the first generator that can be. Returns nothing if there is none. */
export function fuseIndices(node: Comprehension, outer: Scope): Comprehension | undefined {
  const { qualifiers } = node;
  const scope = outer.after(qualifiers);
  for (const [position, generator] of qualifiers.entries()) {
    const loop = asCounter(generator, scope);
    if (!loop) continue;
    const rest = qualifiers.slice(position + 1);
    for (const [offset, equality] of rest.entries()) {
      if (!isEquality(equality)) continue;
      const value = valueFor(loop.counter, equality.test.left, equality.test.right, scope);
      if (!value || mentions(value, boundNames([generator, ...rest]))) continue;
      const isProtected = rest.slice(0, offset).some((between) => between.kind === "guard");
      if (isProtected && !cannotFail(value)) continue;

      const counter = name(loop.counter, generator.at);
      const fused: Qualifier[] = [];
      if (scope.isInteger(value)) {
        fused.push(bind(counter, value), ...withinRange(counter, loop.from, loop.to, scope));
      } else {
        // -0 equals the counter 0, and adding 0 makes it so.
        const wanted = name(scope.context.fresh("wanted"), generator.at);
        fused.push(
          bind(wanted, value),
          ...withinRange(wanted, loop.from, loop.to, scope),
          bind(counter, binary("+", wanted, literal(0, generator.at))),
        );
      }
      scope.context.fired("fuse-indices", `${loop.counter} is ${print(value, (host) => scope.hosts[host].name)}`);
      return { ...node, qualifiers: [...qualifiers.slice(0, position), ...fused, ...rest.toSpliced(offset, 1)] };
    }
  }
  return undefined;
}
