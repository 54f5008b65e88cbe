// Where each element goes to a window of keys, each key can instead gather from a window of elements.
import type { Comprehension, Qualifier } from "../language/syntax.js";
import { asCounter, type Counter } from "./guards.js";
import { inlineLets } from "./inline-lets.js";
import { linear, withinRange } from "./linear.js";
import { openArrays } from "./open-arrays.js";
import type { Scope } from "./scope.js";
import { binary, bind, counting, literal, name } from "./tree.js";

/** `centre + first until centre + end`. */
function asWindow({ from, to }: Counter, scope: Scope): { centre: string; first: number; end: number } | undefined {
  if (!scope.isInteger(to)) return undefined;
  const ends = [linear(from), linear(to)];
  const [centre, other] = ends.map(({ terms }) =>
    terms.length === 1 && terms[0].times === 1 && terms[0].atom.kind === "name" ? terms[0].atom.name : undefined,
  );
  return centre && centre === other ? { centre, first: ends[0].constant, end: ends[1].constant } : undefined;
}

/**
 * Moves the loops of the keys, which count up to `extents`, outside all others. The elements of one key keep their
 * order. Returns nothing unless some key ranges over a window and the others are plain indices.
 */
export function gatherWindows(
  node: Comprehension,
  keys: readonly string[],
  extents: readonly string[],
  outer: Scope,
): Comprehension | undefined {
  const { at, head, qualifiers } = inlineLets(openArrays(node, outer), outer);
  const scope = outer.after(qualifiers);
  const counters = qualifiers.map((qualifier) => asCounter(qualifier, scope));
  const positionOf = (wanted: string): number => counters.findIndex((loop) => loop?.counter === wanted);
  const replaced = new Map<number, Qualifier[]>();
  for (const key of keys) {
    const loop = counters[positionOf(key)];
    if (!loop) return undefined;
    if (loop.from.kind === "literal") {
      replaced.set(positionOf(key), withinRange(name(key, at), loop.from, loop.to, scope));
      continue;
    }
    const window = asWindow(loop, scope);
    const centre = window && counters[positionOf(window.centre)];
    if (!centre || keys.includes(centre.counter) || replaced.has(positionOf(centre.counter))) return undefined;
    const offset = scope.context.fresh(`${centre.counter}Offset`);
    replaced
      .set(positionOf(key), [])
      .set(positionOf(centre.counter), [
        counting(offset, literal(1 - window.end, at), literal(1 - window.first, at)),
        bind(name(centre.counter, at), binary("+", name(key, at), name(offset, at))),
        ...withinRange(name(centre.counter, at), centre.from, centre.to, scope),
      ]);
  }
  if (replaced.size === keys.length) return undefined;
  scope.context.fired("gather-windows", `each (${keys.join(", ")}) gathers the elements around it`);
  const loops = keys.map((key, axis) => counting(key, literal(0, at), name(extents[axis], at)));
  return {
    ...node,
    head,
    qualifiers: [...loops, ...qualifiers.flatMap((own, position) => replaced.get(position) ?? [own])],
  };
}
