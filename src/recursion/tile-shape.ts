// Default tile sizes, from how a band's base case uses memory.
import { mentions } from "../ir/formula.js";
import { accessesOf, shapeOf, type Program } from "../ir/program.js";
import { descendants, runsIn, type TileLoop } from "../ir/tile-code.js";
import type { BaseCase } from "../polyhedral/scan.js";
import { linkedAxes, type TiledBand } from "../polyhedral/tiling.js";
import { ELEMENT_BYTES, slot, type Band, type Staging } from "../runtime/plan.js";

type Shape = Pick<Band, "aspect" | "base" | "leafRatio">;

/** By the number of axes. A sweep is long in the direction of its vectors, and short enough in the others to stay in cache. */
const SWEEPS = [
  { base: 1, leafRatio: 1, length: 1 },
  { base: 256, leafRatio: 16, length: 1 },
  { base: 32, leafRatio: 4, length: 16 },
  { base: 16, leafRatio: 2, length: 16 },
  { base: 8, leafRatio: 2, length: 16 },
];

export function tileShape(
  arrays: Program["arrays"],
  { axes, pairs }: TiledBand,
  { weights }: Staging,
  baseCases: readonly BaseCase[],
): Shape {
  const cube = axes.map(() => 1);
  const nodes = descendants((baseCases.find(({ position }) => !position.includes("=")) ?? baseCases[0]).code);
  const depthOf = (loop: TileLoop): number =>
    Math.max(...runsIn(loop.body).map(({ statement }) => statement.counters.length));
  const vectors = nodes.filter((node): node is TileLoop => node.kind === "loop" && node.role === "vector");
  const [main] = vectors.sort((a, b) => depthOf(b) - depthOf(a));
  const hasInnerLoops = main !== undefined && descendants(main.body).some(({ kind }) => kind === "loop");
  // Independent recurrences: long tiles need few stages, and narrow ones leave enough of them to share out.
  if (axes.length === 2 && pairs.length === 0 && weights.filter(Boolean).length === 1) {
    const [along, across] = hasInnerLoops ? [32, 1] : [8, 4];
    return { aspect: weights.map((weight) => (weight ? along : across)), base: 32, leafRatio: hasInnerLoops ? 2 : 4 };
  }
  if (axes.length > 0 && (hasInnerLoops || pairs.length > 0)) {
    const isWholeInside = main !== undefined && depthOf(main) > axes.length;
    return { aspect: cube, base: axes.length > 3 ? 16 : 32, leafRatio: axes.length > 3 || isWholeInside ? 4 : 8 };
  }

  const { base, leafRatio, length } = SWEEPS[Math.min(axes.length, SWEEPS.length - 1)];
  const link = linkedAxes(axes.length, pairs);
  const limiting = axes.flatMap((_, axis) => (main && mentions(main.below, slot.high(axis)) ? [axis] : []));
  const crossesRows = main !== undefined && axes.some((_, axis) => mentions(main.from, slot.high(axis)));
  const longAxis = link[(crossesRows ? undefined : limiting.at(-1)) ?? axes.length - 1];
  // Lanes along a diagonal each have a row to themselves, and only so many rows stay in cache.
  if (crossesRows && axes.length === 2)
    return { aspect: link.map((axis) => (axis === longAxis ? 8 : 1)), base: 32, leafRatio: 2 };
  const elements = runsIn(main?.body ?? []).flatMap(({ statement }) =>
    accessesOf(statement).filter(({ subscripts }) => subscripts.length > 0),
  );
  const widest = Math.max(2, ...elements.map(({ array }) => ELEMENT_BYTES[shapeOf({ arrays }, array).element]));
  return { aspect: link.map((axis) => (axis === longAxis ? length * (main ? 8 / widest : 1) : 1)), base, leafRatio };
}
