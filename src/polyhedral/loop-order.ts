// The order of loops inside one tile. Statements are distributed as far as their dependences allow; then each group
// takes the cheapest mix of sequential loops outside and independent loops that can run in step, as vectors.
import { affineSubscripts } from "../ir/expression.js";
import { sum } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";
import { accessesOf, writesOf, type Statement } from "../ir/program.js";
import type { Role } from "../ir/tile-code.js";
import {
  among,
  components,
  directionOf,
  rowAt,
  rowOf,
  withinOneStep,
  type Dependence,
  type Row,
} from "./dependences.js";
import { piecesOf, readConstraints } from "./isl/read.js";
import type { Model } from "./model.js";
import { sourceLoops } from "./schedule.js";
import { dot, freeDirections, gradient, holding, moves, type Vector } from "./span.js";

/** One level of a statement's place in the tile's order: a loop, or a constant that orders siblings. */
export interface Level {
  readonly value: Formula;
  readonly role: Role;
}

export interface LoopOrder {
  readonly levels: ReadonlyMap<Statement, readonly Level[]>;
  /** Rough cycles for a tile of side `NOMINAL_TRIPS`. */
  readonly cost: number;
}

type Freedom = ReadonlyMap<Statement, readonly Vector[]>;

const NOMINAL_TRIPS = 32;

/** Rough cycles for each run of a statement. Only their order matters. */
const COST = {
  scalarRun: 4,
  scalarAccess: 1,
  broadcast: 0.05,
  adjacent: 0.25,
  gather: 1,
  rowWalk: 0.3,
  gatherWalk: 1.5,
  jamShare: 4,
};

export function chooseLoopOrder(
  model: Model,
  statements: readonly Statement[],
  dependences: readonly Dependence[],
  bandRows: readonly Row[],
): LoopOrder {
  const everyDirection: Freedom = new Map(statements.map((one) => [one, freeDirections(model, one)]));
  const weightOf = (one: Statement): number => NOMINAL_TRIPS ** everyDirection.get(one)!.length;
  const slopeOf = (row: Row, one: Statement): Vector => gradient(one, rowAt(row, one));
  const hold = (free: Freedom, group: readonly Statement[], row: Row): Freedom =>
    new Map(group.map((one) => [one, holding(free.get(one)!, slopeOf(row, one))]));
  const isLoop = (free: Freedom, one: Statement, row: Row): boolean => moves(free.get(one)!, slopeOf(row, one));
  const known = new Map<string, LoopOrder>();

  function distribute(
    all: readonly Statement[],
    left: readonly Dependence[],
    free: Freedom,
    outer: readonly Row[],
  ): LoopOrder {
    const parts = components(all, left).map((group) => {
      const key = JSON.stringify([
        group.map(({ name }) => name),
        outer.map((row) => JSON.stringify(group.map((one) => rowAt(row, one)))).sort(),
      ]);
      if (!known.has(key)) known.set(key, cheapest(group, among(left, group), free, outer));
      return known.get(key)!;
    });
    return {
      levels: new Map(
        parts.flatMap(({ levels }, position) => [...levels].map(([one, own]) => [one, [serial(position), ...own]])),
      ),
      cost: parts.reduce((total, { cost }) => total + cost, 0),
    };
  }

  function cheapest(
    group: readonly Statement[],
    left: readonly Dependence[],
    free: Freedom,
    outer: readonly Row[],
  ): LoopOrder {
    const main = group.reduce((best, one) => (free.get(one)!.length > free.get(best)!.length ? one : best));
    const rows = distinct([...sourceLoops(group), ...bandRows], group, free).filter((row) => isLoop(free, main, row));
    const directions = rows.map((row) => directionOf(model, left, row));
    const parallel = rows.filter((_, index) => directions[index] === "parallel");
    const forward = rows.filter((_, index) => directions[index] === "forward");
    const options = [asWritten(group, free)];
    for (const vector of parallel) {
      const others = parallel.filter((row) => isLoop(hold(free, group, vector), main, row));
      for (const jam of others.length > 0 ? others : [undefined])
        options.push(inStep(group, main, free, outer, parallel, jam, vector));
    }
    // Where each of two loops carries dependences, their diagonal carries them all.
    const diagonals =
      parallel.length > 0
        ? []
        : forward.flatMap((a, index) =>
            forward.slice(index + 1).map((b) => rowOf(group, (one) => sum(rowAt(a, one), rowAt(b, one)))),
          );
    const innerIsFree = free.get(main)!.length > 1 || group.length > 1;
    const sequential = [...forward, ...(free.get(main)!.length === 2 || forward.length === 2 ? diagonals : [])];
    for (const row of innerIsFree ? sequential.filter((one) => isLoop(free, main, one)) : []) {
      const inner = distribute(group, withinOneStep(model, left, row), hold(free, group, row), [...outer, row]);
      const levels = new Map(group.map((one) => [one, [serial(rowAt(row, one)), ...inner.levels.get(one)!]]));
      options.push({ levels, cost: inner.cost * 1.01 });
    }
    return options.reduce((best, option) => (option.cost < best.cost ? option : best));
  }

  /** The source's own order, which is always legal. */
  function asWritten(group: readonly Statement[], free: Freedom): LoopOrder {
    return {
      levels: new Map(group.map((one) => [one, rest(group, one, free)])),
      cost: group.reduce((total, one) => total + scalarCost(one), 0),
    };
  }

  const scalarCost = (one: Statement): number =>
    weightOf(one) * (COST.scalarRun + COST.scalarAccess * accessesOf(one).length);

  /** What is left of the source's order. One statement alone needs only the loops that still move it. */
  function rest(group: readonly Statement[], one: Statement, free: Freedom): Level[] {
    return (group.length > 1 ? one.order : innerLoops(one, free)).map(serial);
  }

  function innerLoops(one: Statement, free: Freedom): Formula[] {
    let directions = free.get(one)!;
    return one.order.filter((value) => {
      const isMoving = moves(directions, gradient(one, value));
      directions = holding(directions, gradient(one, value));
      return isMoving;
    });
  }

  function inStep(
    group: readonly Statement[],
    main: Statement,
    free: Freedom,
    outer: readonly Row[],
    parallel: readonly Row[],
    jam: Row | undefined,
    vector: Row,
  ): LoopOrder {
    const stepped = jam ? [jam, vector] : [vector];
    let left = stepped.reduce((now, row) => hold(now, group, row), free);
    const around = parallel.filter((row) => {
      const isMoving = isLoop(left, main, row);
      left = hold(left, group, row);
      return isMoving;
    });
    const levels = new Map<Statement, Level[]>();
    let cost = 0;
    for (const one of group) {
      const at = (row: Row): Formula => rowAt(row, one);
      const roles: Level[] = [
        ...(jam ? [{ value: at(jam), role: "jam" } as const] : []),
        { value: at(vector), role: "vector" },
      ];
      levels.set(one, [...around.map(at).map(serial), ...roles, ...rest(group, one, left)]);
      const base = around.reduce((now, row) => holding(now, slopeOf(row, one)), free.get(one)!);
      const loops = {
        outer: [...outer, ...around].map(at),
        jam: jam && at(jam),
        vector: at(vector),
        inner: innerLoops(one, left),
      };
      const each = stepCost(model, one, base, loops);
      cost += each === undefined ? scalarCost(one) : weightOf(one) * each;
    }
    return { levels, cost };
  }

  /** One of each set of rows that differ only by what is already fixed. */
  function distinct(rows: readonly Row[], group: readonly Statement[], free: Freedom): Row[] {
    const look = (row: Row): string =>
      JSON.stringify(group.map((one) => free.get(one)!.map((direction) => dot(direction, slopeOf(row, one)))));
    const offsets = (row: Row): string => (group.length > 1 ? JSON.stringify(group.map((one) => rowAt(row, one))) : "");
    const keys = rows.map((row) => look(row) + offsets(row));
    return rows.filter((_, index) => keys.indexOf(keys[index]) === index);
  }

  return distribute(statements, dependences, everyDirection, []);
}

const serial = (value: Formula): Level => ({ value, role: "serial" });

interface SteppedLoops {
  readonly outer: readonly Formula[];
  readonly jam?: Formula;
  readonly vector: Formula;
  readonly inner: readonly Formula[];
}

/** The cost of one run when `loops.vector` runs in step, or undefined if its iterations take different paths. */
function stepCost(
  model: Model,
  statement: Statement,
  free: readonly Vector[],
  loops: SteppedLoops,
): number | undefined {
  const { jam, vector, inner } = loops;
  const all = [...(jam === undefined ? [] : [jam]), vector, ...inner];
  const direction = (moving: Formula): Vector | undefined => {
    const [found] = all
      .filter((other) => other !== moving)
      .reduce((now, other) => holding(now, gradient(statement, other)), free);
    const rise = found && dot(found, gradient(statement, moving));
    return rise ? found.map((value) => value / rise) : undefined;
  };
  const across = direction(vector);
  if (!across) return undefined;
  const shiftsWith = innerShifts(model, statement, [...loops.outer, ...all], inner.length);
  const shifts = shiftsWith(1);
  if (!shifts) return undefined;
  const lanes = inner.reduce<Vector>(
    (now, loop, index) => now.map((value, d) => value + shifts[index] * (direction(loop)?.[d] ?? 0)),
    across,
  );
  const jams = jam !== undefined && shiftsWith(2)?.every((shift) => shift === 0) ? direction(jam) : undefined;
  const walk = inner.length > 0 ? direction(inner.at(-1)!) : undefined;

  return accessesOf(statement).reduce((total, access) => {
    const motion = (along: Vector): "still" | "adjacent" | "far" => {
      const steps = affineSubscripts(access).map((subscript) => dot(gradient(statement, subscript), along));
      if (steps.every((step) => step === 0)) return "still";
      return steps.slice(0, -1).every((step) => step === 0) && steps.at(-1) === 1 ? "adjacent" : "far";
    };
    const inLanes = motion(lanes);
    const kind = { still: COST.broadcast, adjacent: COST.adjacent, far: COST.gather }[inLanes];
    const storing = writesOf(statement).includes(access) ? 2 : 1;
    if (walk && motion(walk) === "still") return total + (storing * kind) / NOMINAL_TRIPS;
    // Rows that are jammed share a load, and one that inner loops repeat is first packed into a panel.
    if (jams && motion(jams) === "still") return total + (walk ? COST.adjacent + kind / 8 : kind) / COST.jamShare;
    const leavesCacheLine = walk && motion(walk) === "far" && inLanes !== "still";
    return total + storing * (kind + (leavesCacheLine ? (inLanes === "far" ? COST.gatherWalk : COST.rowWalk) : 0));
  }, 0);
}

/**
 * How far the range of each of the last `innerCount` loops moves for each iteration of the loop `back` places before
 * them; undefined if the two ends of a range move apart.
 */
function innerShifts(
  model: Model,
  statement: Statement,
  loops: readonly Formula[],
  innerCount: number,
): (back: number) => number[] | undefined {
  if (innerCount === 0) return () => [];
  const { isl } = model;
  const pieces = piecesOf(isl, isl.set_remove_redundancies(model.image(statement, loops)));
  const constraints = pieces.flatMap((piece) => readConstraints(isl, piece)).filter(({ equality }) => !equality);
  const firstInner = loops.length - innerCount;
  return (back) => {
    const shifts = Array.from({ length: innerCount }, (_, index) => {
      const bounding = constraints.filter(
        ({ coefficients }) => coefficients.findLastIndex(Boolean) === firstInner + index,
      );
      return [
        ...new Set(
          bounding.map(({ coefficients }) => -coefficients[firstInner - back] / coefficients[firstInner + index] + 0),
        ),
      ];
    });
    return shifts.every((one) => one.length <= 1) ? shifts.map(([shift = 0]) => shift) : undefined;
  };
}
