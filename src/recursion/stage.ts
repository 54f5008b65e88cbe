// Puts each call in its earliest stage. A stage is affine in the tile's coordinates, plus an offset for each callee.
// Candidates are fitted to a small grid of tiles, and the first that isl proves right for all tiles is taken.
import { apply, difference, scale, sum } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";
import { coordinates, type Model } from "../polyhedral/model.js";
import { noTilesMeet, type TiledBand } from "../polyhedral/tiling.js";
import { dot } from "../polyhedral/span.js";
import type { Band, Position, RecursiveFunction, Staging } from "../runtime/plan.js";
import { childPositions } from "./recurse.js";
import { positionOf, splitIndexSet, type Case } from "./split.js";

export type Recursion = Pick<Band, "staging" | "functions">;

/** A dependence between two sample tiles. */
interface Edge {
  readonly from: Position;
  readonly to: Position;
  readonly distance: readonly number[];
}

const SAMPLE_SIDE = 4;
const HEAVIEST_WEIGHT = 4;
const MOST_PROOFS = 12;

/** All vectors of `rank` entries from 0 to below `side`. */
const grid = (rank: number, side: number): number[][] =>
  rank === 0
    ? [[]]
    : grid(rank - 1, side).flatMap((rest) => Array.from({ length: side }, (_, last) => [...rest, last]));

export const possiblePositions = ({ axes, pairs }: Pick<Band, "axes" | "pairs">): Position[] =>
  [...new Set(grid(axes.length, SAMPLE_SIDE).map((tile) => positionOf(pairs, tile)))].sort();

/** Undefined if the tiles' dependences allow no order. `called` are the positions at which tiles hold work. */
export function stageCalls(model: Model, band: TiledBand, called: readonly Position[]): Recursion | undefined {
  const cases = splitIndexSet(called);
  const edges = sampleEdges(band);
  const stage = (families: readonly Position[][]): Staging | undefined =>
    findStaging(model, band, cases, families, edges);
  const staging = stage([[...called]]);
  const functions: RecursiveFunction[] = [];
  for (const { name, level, positions } of cases) {
    const own = stage(positions.map((parent) => childPositions(parent, called)));
    if (!own) return undefined;
    functions.push({ name, level, staging: own });
  }
  return staging && { staging, functions };
}

function sampleEdges({ axes, pairs, tileDependences }: TiledBand): Edge[] {
  // Without pairs only distances matter, and a narrower sample shows their signs.
  const tiles = grid(axes.length, pairs.length > 0 && axes.length <= 4 ? SAMPLE_SIDE : 2).map((at) => ({
    at,
    position: positionOf(pairs, at),
  }));
  const edges = new Map<string, Edge>();
  for (const from of tiles) {
    for (const to of tiles) {
      const both = [...from.at, ...to.at];
      if (
        from === to ||
        !tileDependences.some((gaps) => gaps.every(({ plus, minus, least }) => both[plus] - both[minus] >= least))
      )
        continue;
      const distance = to.at.map((value, axis) => value - from.at[axis]);
      edges.set(`${from.position} ${to.position} ${distance.join()}`, {
        from: from.position,
        to: to.position,
        distance,
      });
    }
  }
  return [...edges.values()];
}

/** Each family lists the positions that sub-tiles of one parent can have. */
function findStaging(
  model: Model,
  band: TiledBand,
  cases: readonly Case[],
  families: readonly (readonly Position[])[],
  sample: readonly Edge[],
): Staging | undefined {
  const caseAt = (position: Position): number => cases.findIndex(({ positions }) => positions.includes(position));
  const callees = [...new Set(families.flat().map(caseAt))].sort((a, b) => a - b);
  const edges = sample
    .filter(({ from, to }) => families.some((family) => family.includes(from) && family.includes(to)))
    .map(({ from, to, distance }) => ({ from: caseAt(from), to: caseAt(to), distance }));

  /** The least offsets that put every sink after its source: longest paths. */
  function fit(weights: readonly number[]): number[] | undefined {
    const offsets = cases.map(() => 0);
    for (let round = 0; round <= callees.length; round++) {
      let settled = true;
      for (const { from, to, distance } of edges) {
        const needed = offsets[from] + 1 - dot(weights, distance);
        if (offsets[to] >= needed) continue;
        if (from === to) return undefined;
        [offsets[to], settled] = [needed, false];
      }
      if (settled) return offsets;
    }
    return undefined;
  }

  const axesUsed = (weights: readonly number[]): number => weights.filter(Boolean).length;
  const total = (weights: readonly number[]): number => weights.reduce((a, b) => a + b, 0);
  const candidates = grid(band.axes.length, cases.length > 1 ? HEAVIEST_WEIGHT + 1 : 2).sort(
    (a, b) => axesUsed(a) - axesUsed(b) || total(a) - total(b),
  );
  let proofs = 0;
  const wavefront = band.axes.map(() => 1);
  for (const weights of [...candidates, wavefront]) {
    const offsets = proofs < MOST_PROOFS || weights === wavefront ? fit(weights) : undefined;
    if (!offsets) continue;
    proofs++;
    if (families.every((family) => isOrdered(model, band, family, weights, (position) => offsets[caseAt(position)]))) {
      return { weights, calls: callees.map((callee) => ({ callee, offset: offsets[callee] })) };
    }
  }
  return undefined;
}

/** Whether every tile at one of `positions` runs in a later stage than all the others that it depends on. */
function isOrdered(
  model: Model,
  { axes, pairs, tileDependences }: TiledBand,
  positions: readonly Position[],
  weights: readonly number[],
  offsetAt: (position: Position) => number,
): boolean {
  const names = coordinates(2 * axes.length);
  const [source, sink] = [names.slice(0, axes.length), names.slice(axes.length)];
  const lead = sum(...weights.map((weight, axis) => scale(weight, difference(sink[axis], source[axis]))));
  const offsets = [...new Set(positions.map(offsetAt))];
  const withOffset = (tile: readonly string[], offset: number): Formula =>
    apply("or", ...positions.filter((one) => offsetAt(one) === offset).map((one) => liesAt(pairs, tile, one)));
  const tooEarly = offsets.flatMap((from) =>
    offsets.map((to) =>
      apply("and", withOffset(source, from), withOffset(sink, to), apply("<=", sum(lead, to - from), 0)),
    ),
  );
  const distinct = apply("or", ...source.map((name, axis) => apply("not", apply("==", name, sink[axis]))));
  const depends = tileDependences.map((gaps) =>
    apply("and", ...gaps.map(({ plus, minus, least }) => apply("<=", least, difference(names[plus], names[minus])))),
  );
  return noTilesMeet(model, axes.length, [apply("or", ...depends), apply("or", ...tooEarly), distinct]);
}

const liesAt = (pairs: Band["pairs"], tile: readonly string[], position: Position): Formula =>
  apply(
    "and",
    ...pairs.map(([p, q], pair) =>
      position[pair] === "="
        ? apply("==", tile[p], tile[q])
        : position[pair] === "<"
          ? apply("<", tile[p], tile[q])
          : apply("<", tile[q], tile[p]),
    ),
  );
