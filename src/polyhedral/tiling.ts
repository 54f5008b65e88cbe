// Mono-parametric tiling. With x = b * X + (0 .. b - 1) on every axis, a bound x - y >= m between points gives
// X - Y >= min(m, 0) between their tiles, whatever b is. So one relation between tiles holds at every size, and
// therefore at every level of a recursion.
import { isData } from "../ir/expression.js";
import { apply, difference, namesIn, printFormula } from "../ir/formula.js";
import type { Formula, Subscript } from "../ir/nest.js";
import { deepest, readsOf, writesOf, type Statement } from "../ir/program.js";
import type { Band } from "../runtime/plan.js";
import { rowAt } from "./dependences.js";
import { piecesOf, readBox, readConstraints } from "./isl/read.js";
import type { Handle } from "./isl/session.js";
import { affineText } from "./isl/write.js";
import { coordinates, type Model } from "./model.js";
import type { BandPhase } from "./schedule.js";

/** `tiles[plus] - tiles[minus] >= least`, where `tiles` is the source tile's coordinates followed by the sink's. */
export interface Gap {
  readonly plus: number;
  readonly minus: number;
  readonly least: number;
}

export interface TiledBand extends Pick<Band, "axes" | "bounds" | "faces" | "pairs"> {
  readonly phase: BandPhase;
  /** One tile can depend on another only if the two meet every gap of one of these lists. */
  readonly tileDependences: readonly (readonly Gap[])[];
}

export function tile(model: Model, phase: BandPhase): TiledBand {
  const { isl } = model;
  const points = model.merge(phase.statements.map((one) => model.image(one, pointOf(phase, one))));
  const hull = isl.set_simple_hull(isl.set_remove_divs(points));
  const faces = readConstraints(isl, hull)
    .filter(({ coefficients }) => coefficients.filter(Boolean).length > 1)
    .map(({ coefficients, constant }) => ({ coefficients, constant }));
  const pairs = comparedAxes(model, phase);
  const axes = pointOf(phase, deepest(phase.statements)).map((value) => printFormula(value));
  return {
    phase,
    axes,
    bounds: readBox(isl, points),
    faces,
    pairs,
    tileDependences: tileDependences(model, phase, pairs),
  };
}

export const pointOf = ({ rows }: BandPhase, statement: Statement): Formula[] =>
  rows.map((row) => rowAt(row, statement));

/** For each axis, the first axis that it is compared with, directly or not. Such axes must have tiles of one size. */
export function linkedAxes(rank: number, pairs: Band["pairs"]): number[] {
  const first = Array.from({ length: rank }, (_, axis) => axis);
  for (const [p, q] of pairs) {
    const [kept, merged] = [Math.min(first[p], first[q]), Math.max(first[p], first[q])];
    first.forEach((one, axis) => (first[axis] = one === merged ? kept : one));
  }
  return first;
}

type Pair = readonly [number, number];

const MOST_PAIRS = 3;

/** The axes on which it matters whether a tile is level: it then overlaps a tile that it reads, or the domain's edge. */
function comparedAxes(model: Model, phase: BandPhase): Band["pairs"] {
  const { isl } = model;
  const { length: depth } = deepest(phase.statements).counters;
  const main = phase.statements.filter(({ counters }) => counters.length === depth);
  const pointsOf = (one: Statement): Handle<"set"> => model.image(one, pointOf(phase, one));
  const diagonalsOf = (piece: Handle<"basic_set">): Pair[] =>
    readConstraints(isl, piece)
      .filter(
        ({ coefficients, constant }) => coefficients.filter(Boolean).length === 2 && namesIn(constant).length === 0,
      )
      .map(({ coefficients }) => [coefficients.indexOf(1), coefficients.indexOf(-1)]);

  let found: Pair[];
  if (phase.snapshots.length > 0) {
    // What is read from afar is copied where it is written, and those copies lie on diagonals.
    found = phase.statements
      .flatMap((one) => diagonalsOf(isl.set_affine_hull(pointsOf(one))))
      .map(([p, q]): Pair => [Math.max(p, q), Math.min(p, q)])
      .filter(([, step]) => step === 0)
      .sort(([a], [b]) => a - b);
  } else {
    const unskewed = main.filter(
      (one) => phase.rows.length >= 3 && pointOf(phase, one).every((value) => typeof value === "string"),
    );
    const edges = unskewed.flatMap((one) =>
      piecesOf(isl, isl.set_remove_redundancies(pointsOf(one))).flatMap(diagonalsOf),
    );
    found = [...main.flatMap((one) => overlaps(one, pointOf(phase, one))), ...edges];
  }
  const pairs = found.filter(([p, q]) => p >= 0 && q >= 0 && p !== q);
  return pairs
    .filter(([p, q], index) => pairs.findIndex((pair) => pair.includes(p) && pair.includes(q)) === index)
    .slice(0, MOST_PAIRS);
}

/** For each subscript of a cell that is read, its axis and that of the same subscript of the cell that is written. */
function overlaps(statement: Statement, point: readonly Formula[]): Pair[] {
  const axisOf = (subscript: Subscript): number =>
    point.findIndex(
      (value) => !isData(subscript) && typeof value !== "number" && typeof difference(subscript, value) === "number",
    );
  return writesOf(statement).flatMap(({ array, subscripts }) =>
    subscripts.flatMap((written, d) =>
      readsOf(statement)
        .filter((read) => read.array === array)
        .map((read): Pair => [axisOf(written), axisOf(read.subscripts[d])]),
    ),
  );
}

function tileDependences(model: Model, phase: BandPhase, pairs: Band["pairs"]): Gap[][] {
  const { isl } = model;
  const rank = phase.rows.length;
  const names = coordinates(2 * rank);
  const link = linkedAxes(rank, pairs);
  const measures = names.flatMap((_, plus) =>
    names.flatMap((_, minus) => {
      if (plus === minus || link[plus % rank] !== link[minus % rank]) return [];
      const opposite = isl.aff_read_from_str(
        affineText({ name: "", counters: names }, apply("-", names[minus], names[plus])),
      );
      return [{ plus, minus, opposite }];
    }),
  );
  // Forgetting the parameters can hide what a permutable band is known to have.
  const forward =
    phase.snapshots.length > 0 ? [] : phase.rows.map((_, axis) => ({ plus: rank + axis, minus: axis, least: 0 }));
  const found = new Map<string, Gap[]>();
  for (const { from, to, pairs: instances } of rank > 0 ? phase.dependences : []) {
    const [source, sink] = [from, to].map((one) => model.function(one, pointOf(phase, one)));
    const points = isl.set_flatten(isl.map_wrap(isl.map_apply_range(isl.map_apply_domain(instances, source), sink)));
    for (const piece of piecesOf(isl, isl.set_remove_divs(isl.set_project_out_all_params(points)))) {
      if (isl.basic_set_is_empty(piece)) continue;
      const gaps = measures.flatMap(({ plus, minus, opposite }) => {
        const most = isl.basic_set_max_val(piece, opposite);
        return isl.val_is_int(most) ? [{ plus, minus, least: Math.min(0, -isl.val_get_d(most)) + 0 }] : [];
      });
      found.set(JSON.stringify(gaps), [...gaps, ...forward]);
    }
  }
  return [...found.values()];
}

/** Whether no pair of tiles meets all of `conditions`, formulas in the names of `coordinates(2 * rank)`. */
export function noTilesMeet(model: Model, rank: number, conditions: readonly Formula[]): boolean {
  const sets = conditions.map((condition) => model.set({ name: "", counters: coordinates(2 * rank) }, condition));
  return model.isl.set_is_empty(sets.reduce((all, set) => model.isl.set_intersect(all, set)));
}
