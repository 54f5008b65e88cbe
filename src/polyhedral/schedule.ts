// Cuts a program into phases: bands that can be tiled, in sequence, inside any loops that must stay sequential.
import { affineSubscripts } from "../ir/expression.js";
import { apply, sameFormula } from "../ir/formula.js";
import type { ArrayShape } from "../ir/nest.js";
import { accessesOf, isTemporary, sharedDepth, uses, writesOf, type Program, type Statement } from "../ir/program.js";
import { permutableBand } from "./bands.js";
import {
  among,
  components,
  directionOf,
  findDependences,
  rowAt,
  rowOf,
  withinOneStep,
  type Dependence,
  type Row,
} from "./dependences.js";
import type { Model } from "./model.js";
import { takeSnapshots } from "./snapshots.js";
import { freeDirections, gradient, holding, moves } from "./span.js";

export interface BandPhase {
  readonly kind: "band";
  readonly statements: readonly Statement[];
  /** The tile space. Unless the band reads snapshots, no dependence goes backwards along any row. */
  readonly rows: readonly Row[];
  readonly dependences: readonly Dependence[];
  readonly snapshots: readonly ArrayShape[];
}

export interface RepeatPhase {
  readonly kind: "repeat";
  readonly counter: string;
  readonly statements: readonly Statement[];
  readonly row: Row;
  /** Their statements have `counter` as a parameter. */
  readonly phases: readonly Phase[];
}

export type Phase = BandPhase | RepeatPhase;

const bandsIn = (phases: readonly Phase[]): BandPhase[] =>
  phases.flatMap((phase) => (phase.kind === "band" ? [phase] : bandsIn(phase.phases)));

/** `program` as `phases` run it: with snapshots, and the statements that were cut up to read them. */
export function withSnapshots(program: Program, phases: readonly Phase[]): Program {
  const bands = bandsIn(phases);
  const statements = bands.flatMap((band) =>
    band.snapshots.length > 0
      ? band.statements
      : band.statements.map((one) => program.statements.find(({ name }) => name === one.name)!),
  );
  return { arrays: [...program.arrays, ...bands.flatMap(({ snapshots }) => snapshots)], statements };
}

export function schedule(
  model: Model,
  program: Program,
  dependences: readonly Dependence[],
  allowSnapshots: boolean,
): Phase[] {
  const rankOf = (statements: readonly Statement[]): number =>
    Math.max(...statements.map((one) => freeDirections(model, one).length));

  function phasesOf(statements: readonly Statement[], left: readonly Dependence[], depth: number): Phase[] {
    const sums = accumulators(program.arrays, statements);
    const ties = sums.flatMap(({ users }) => users.flatMap((from) => users.map((to) => ({ from, to }))));
    const phases = components(statements, [...left, ...ties]).flatMap((group) => {
      const inner = among(left, group);
      const tied = sums.find(({ users }) => users.includes(group[0]) && group.every((one) => users.includes(one)));
      const rows = tied?.subscripts.map((subscript) => rowOf(group, () => subscript));
      if (rows?.every((row) => directionOf(model, inner, row) === "parallel")) return [band(group, rows, inner)];
      return components(group, inner).map((part) => phaseOf(part, among(inner, part), depth));
    });
    return phases.reduce<Phase[]>((done, next) => {
      const fused = done.length > 0 && fuse(done.at(-1)!, next, left);
      return fused ? done.with(-1, fused) : [...done, next];
    }, []);
  }

  function phaseOf(group: readonly Statement[], inner: readonly Dependence[], depth: number): Phase {
    const rank = rankOf(group);
    const loops = ownLoops(model, group);
    if (loops.length === rank && loops.every((row) => directionOf(model, inner, row) !== "mixed"))
      return band(group, loops, inner);
    const rows = permutableBand(model, group, inner);
    if (rows.length < rank && allowSnapshots && depth === 0) {
      const rewritten = takeSnapshots(model, program, group);
      if (rewritten) {
        const { statements, points, arrays } = rewritten;
        const axes = points
          .get(statements[0].name)!
          .map((_, axis) => rowOf(statements, ({ name }) => points.get(name)![axis]));
        return band(statements, axes, findDependences(model, rewritten), arrays.slice(program.arrays.length));
      }
    }
    if (rows.length >= 2 || (rows.length === 1 && directionOf(model, inner, rows[0]) === "parallel"))
      return band(group, rows, inner);
    // The source's own loop is the plainest choice; isl's row serves when the group spans several.
    const row = loops.length > 0 && directionOf(model, inner, loops[0]) !== "mixed" ? loops[0] : rows[0];
    if (!row || rank < 2) return band(group, [], inner);

    const counter = `_step${depth}`;
    const pinned = group.map((one) => ({
      ...one,
      domain: apply("and", one.domain, apply("==", rowAt(row, one), counter)),
    }));
    const remaining = withinOneStep(model, inner, row).map((dependence) => {
      const [from, to] = [dependence.from, dependence.to].map((one) => pinned[group.indexOf(one)]);
      return { ...dependence, from, to, pairs: model.isl.map_intersect_domain(dependence.pairs, model.domain(from)) };
    });
    return { kind: "repeat", counter, statements: group, row, phases: phasesOf(pinned, remaining, depth + 1) };
  }

  /** Two passes over the same arrays share tiles, and so the cache, when that costs neither any parallelism. */
  function fuse(first: Phase, second: Phase, left: readonly Dependence[]): BandPhase | undefined {
    if (first.kind !== "band" || second.kind !== "band" || first.rows.length !== second.rows.length) return undefined;
    const statements = [...first.statements, ...second.statements];
    if (first.snapshots.length + second.snapshots.length > 0) return undefined;
    const isOnePass = (one: Statement): boolean =>
      accessesOf(one).some(({ subscripts }) => subscripts.length >= freeDirections(model, one).length);
    const shared = first.statements
      .flatMap(accessesOf)
      .some(({ array, subscripts }) => subscripts.length > 0 && second.statements.some((one) => uses(one, array)));
    if (first.rows.length > 0 && !(shared && statements.every(isOnePass))) return undefined;
    const inner = among(left, statements);
    const rows = first.rows.map((row, axis): Row => new Map([...row, ...second.rows[axis]]));
    const keepsParallelism = rows.every((row) => {
      const before = [first, second].map((phase) => directionOf(model, phase.dependences, row));
      return before[0] === before[1] && directionOf(model, inner, row) === before[0];
    });
    return keepsParallelism ? band(statements, rows, inner) : undefined;
  }

  return phasesOf(program.statements, dependences, 0);
}

const band = (
  statements: readonly Statement[],
  rows: readonly Row[],
  dependences: readonly Dependence[],
  snapshots: readonly ArrayShape[] = [],
): BandPhase => ({ kind: "band", statements, rows, dependences, snapshots });

/** The source's loops around all of `group`, outermost first. */
export const sourceLoops = (group: readonly Statement[]): Row[] =>
  Array.from({ length: sharedDepth(group) }, (_, level) => rowOf(group, ({ order }) => order[2 * level + 1]));

/** Those of the source's loops that still have more than one iteration. */
function ownLoops(model: Model, group: readonly Statement[]): Row[] {
  let free = group.map((one) => freeDirections(model, one));
  return sourceLoops(group).filter((row) => {
    const slopes = group.map((one) => gradient(one, rowAt(row, one)));
    const isLoop = slopes.some((slope, index) => moves(free[index], slope));
    free = free.map((directions, index) => holding(directions, slopes[index]));
    return isLoop;
  });
}

/** Temporaries as large as a matrix that an inner loop sums into. Keeping their users together keeps them tile-sized. */
function accumulators(arrays: readonly ArrayShape[], statements: readonly Statement[]) {
  return arrays
    .filter(({ name, rank }) => isTemporary(name) && rank >= 2)
    .flatMap(({ name, rank }) => {
      const users = statements.filter((statement) => uses(statement, name));
      const cells = users
        .flatMap(accessesOf)
        .filter(({ array }) => array === name)
        .map(affineSubscripts);
      const summed = users.some(
        (one) => one.counters.length > rank && writesOf(one).some(({ array }) => array === name),
      );
      const uniform = cells.every((cell) => cell.every((subscript, d) => sameFormula(subscript, cells[0][d])));
      return summed && uniform ? [{ users, subscripts: cells[0] }] : [];
    });
}
