// Mono-parametric tiling. With x = b * X + (0 .. b - 1) on every axis, a bound x - y >= m between points gives
// X - Y >= min(m, 0) between their tiles, whatever b is. So one relation between tiles holds at every size, and
// therefore at every level of a recursion.
import { affineSubscripts, isData } from "../ir/expression.js";
import { apply, difference, namesIn, printFormula, toLinear } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";
import { deepest, readsOf, writesOf, type Statement } from "../ir/program.js";
import type { Band } from "../runtime/plan.js";
import { rowAt } from "./dependences.js";
import { piecesOf, readBox, readConstraints } from "./isl/read.js";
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

const MOST_PAIRS = 3;

/** The axes on which it matters whether a tile is level: it then overlaps a tile that it reads, or the domain's edge. */
function comparedAxes(model: Model, phase: BandPhase): Band["pairs"] {
  const found: [number, number][] = [];
  const add = (p: number, q: number): void => {
    if (p >= 0 && q >= 0 && p !== q && !found.some((pair) => pair.includes(p) && pair.includes(q))) found.push([p, q]);
  };
  const { length: depth } = deepest(phase.statements).counters;
  const main = phase.statements.filter(({ counters }) => counters.length === depth);
  for (const statement of main) {
    const point = pointOf(phase, statement);
    const axisOf = (subscript: Formula): number =>
      point.findIndex((value) => typeof value !== "number" && typeof difference(subscript, value) === "number");
    for (const write of writesOf(statement)) {
      const originals = phase.snapshots.length > 0 ? snapshotReads(phase, statement, write.array) : [];
      const reads = [
        ...readsOf(statement)
          .filter(({ array }) => array === write.array)
          .map(({ subscripts }) => subscripts),
        ...originals,
      ];
      affineSubscripts(write).forEach((written, d) => {
        for (const read of reads) if (!isData(read[d])) add(axisOf(written), axisOf(read[d] as Formula));
      });
    }
  }
  const isCounter = (value: Formula): boolean => typeof value === "string";
  for (const statement of phase.rows.length >= 3 ? main.filter((one) => pointOf(phase, one).every(isCounter)) : []) {
    const pieces = piecesOf(
      model.isl,
      model.isl.set_remove_redundancies(model.image(statement, pointOf(phase, statement))),
    );
    for (const { coefficients, constant } of pieces.flatMap((piece) => readConstraints(model.isl, piece))) {
      const isEdge = coefficients.filter(Boolean).length === 2 && namesIn(constant).length === 0;
      if (isEdge) add(coefficients.indexOf(1), coefficients.indexOf(-1));
    }
  }
  return found.slice(0, MOST_PAIRS);
}

/** The cells of `array` that `statement` reads by way of snapshots, which are still the tiles that it depends on. */
function snapshotReads(phase: BandPhase, statement: Statement, array: string): Formula[][] {
  return readsOf(statement).flatMap((read) => {
    const copy = phase.statements.find(
      (one) => writesOf(one)[0].array === read.array && readsOf(one)[0]?.array === array,
    );
    if (!copy || !phase.snapshots.some(({ name }) => name === read.array)) return [];
    const kept = affineSubscripts(writesOf(copy)[0]);
    const step = statement.counters[0];
    // A snapshot has no dimension for a subscript that follows the step.
    return [
      affineSubscripts(readsOf(copy)[0]).map((subscript) => {
        const [counter] = toLinear(subscript)!.terms.keys();
        return kept.includes(counter) ? affineSubscripts(read)[kept.indexOf(counter)] : step;
      }),
    ];
  });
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
      found.set(JSON.stringify(gaps), gaps);
    }
  }
  return [...found.values()];
}

/** Whether no pair of tiles meets all of `conditions`, formulas in the names of `coordinates(2 * rank)`. */
export function noTilesMeet(model: Model, rank: number, conditions: readonly Formula[]): boolean {
  const sets = conditions.map((condition) => model.set({ name: "", counters: coordinates(2 * rank) }, condition));
  return model.isl.set_is_empty(sets.reduce((all, set) => model.isl.set_intersect(all, set)));
}
