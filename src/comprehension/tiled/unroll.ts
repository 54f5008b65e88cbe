// A small window as one expression, which makes its tile function a plain stencil.
import { combinations, countFrom } from "../../runtime/tiled/layout.js";
import type { Expression, Monoid } from "../language/syntax.js";
import { ZEROS } from "../rules/eliminate-group-by.js";
import { fromLinear, linear } from "../rules/linear.js";
import * as tree from "../rules/tree.js";
import type { Tiling } from "./tiling.js";

const MOST_TERMS = 49;

function tidy(node: Expression): Expression {
  if (node.kind !== "cell") return tree.mapChildren(node, tidy);
  return tree.mapChildren(node, (subscript) => fromLinear(linear(subscript), subscript.at));
}

/** The fold of a key's terms, in order. One that a guard drops is the monoid's zero, which changes no bit. */
export function unrollWindow(
  { inner, steps }: Tiling,
  guards: readonly Expression[],
  term: Expression,
  monoid: Monoid | undefined,
): Expression | undefined {
  const count = [...inner.values()].reduce((product, [from, to]) => product * Math.max(0, to - from), 1);
  if (inner.size === 0 || steps.length > 0 || count === 0 || count > MOST_TERMS) return undefined;
  if (monoid !== "+" && monoid !== "*" && monoid !== "min" && monoid !== "max") return undefined;
  const { at } = term;
  const otherwise = tree.literal(ZEROS[monoid], at);
  const test = guards.length > 0 ? guards.reduce((all, next) => tree.binary("&&", all, next)) : undefined;
  const guarded: Expression = test ? { kind: "conditional", test, then: term, otherwise, at } : term;
  return combinations([...inner.values()].map((range) => countFrom(...range)))
    .map((offsets) => new Map([...inner.keys()].map((name, axis) => [name, tree.literal(offsets[axis], at)])))
    .map((offsets) => tidy(tree.substitute(guarded, offsets)))
    .reduce((total, next) =>
      monoid === "+" || monoid === "*"
        ? tree.binary(monoid, total, next)
        : { kind: "math", name: monoid, values: [total, next], at },
    );
}
