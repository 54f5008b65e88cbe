// When each step of an outer loop rewrites the cells that the same step reads from afar (a pivot row, say), a tile
// cannot run ahead: its neighbours still need the old values. Copying those cells, as they are before and after the
// step reaches them, removes that constraint and keeps every load's value.
import { accessKey, affineSubscripts, isData, load } from "../ir/expression.js";
import { apply, difference, namesIn, sameFormula, toLinear } from "../ir/formula.js";
import type { Access, ArrayShape, Formula } from "../ir/nest.js";
import {
  accessesOf,
  deepest,
  readsOf,
  redirect,
  shapeOf,
  sharedDepth,
  writesOf,
  type Program,
  type Statement,
} from "../ir/program.js";
import { readCondition } from "./isl/read.js";
import type { Handle } from "./isl/session.js";
import type { Model } from "./model.js";

export interface Snapshots extends Program {
  /** Where in the space of the nest's own loops each statement belongs, by name. */
  readonly points: ReadonlyMap<string, readonly Formula[]>;
}

/** The point of the loop space that writes a cell, in the step that is running. */
type Owner = (cell: Access) => Formula[] | undefined;

interface Copy {
  readonly shape: ArrayShape;
  readonly version: "before" | "after";
  readonly source: Access;
  readonly subscripts: readonly Formula[];
  readonly needed: Handle<"set">[];
}

const MOST_PIECES = 24;

/** `group` rewritten to read snapshots, or undefined if it is not one nest whose cells each have one writer a step. */
export function takeSnapshots(model: Model, program: Program, group: readonly Statement[]): Snapshots | undefined {
  const main = deepest(group);
  const { counters } = main;
  if (counters.length < 2 || group.some((one) => sharedDepth([main, one]) < one.counters.length)) return undefined;
  const innermost = group.filter((one) => one.counters.length === counters.length);
  const owner = ownerIn(group, counters);
  const lastPosition = Math.max(...innermost.map(({ order }) => Number(order.at(-1))));
  const followsStep = (value: Formula): boolean => namesIn(value).every((name) => !counters.slice(1).includes(name));
  const copies = new Map<string, Copy>();
  const points = new Map<string, readonly Formula[]>();

  /** The cell of the snapshot that holds `read`, noting that `reader` needs it. */
  function snapshotCell(reader: Statement, read: Access, version: Copy["version"]): Access {
    const at = owner(read)!;
    const write = innermost.flatMap(writesOf).find(({ array }) => array === read.array)!;
    // A coordinate that follows from the step needs no dimension of its own.
    const axes = affineSubscripts(write).map((subscript) => counters.indexOf(namesIn(subscript)[0]));
    const dimensions = [...new Set(axes.map((axis) => (followsStep(at[axis]) ? 0 : axis)))];
    if (!dimensions.includes(0)) dimensions.unshift(0);
    const key = JSON.stringify([read.array, version, at.map((value) => (followsStep(value) ? value : null))]);
    if (!copies.has(key)) {
      const { element } = shapeOf(program, read.array);
      const name = `_${read.array}_${version}_${main.name}_${copies.size}`;
      const shape: ArrayShape = { name, element, rank: dimensions.length, origin: "local" };
      copies.set(key, {
        shape,
        version,
        source: write,
        subscripts: dimensions.map((axis) => counters[axis]),
        needed: [],
      });
    }
    const copy = copies.get(key)!;
    copy.needed.push(model.image(reader, at));
    return { array: copy.shape.name, subscripts: dimensions.map((axis) => at[axis]) };
  }

  /** `statement` cut into pieces, in each of which `read` always sees the same version. */
  function splitByVersion(statement: Statement, read: Access): { piece: Statement; version?: Copy["version"] }[] {
    const at = owner(read)!;
    const ownerOrder = main.order.map((entry, d) => {
      if (d % 2 === 0) return d === main.order.length - 1 ? lastPosition + 1 : entry;
      const axis = (d - 1) / 2;
      return sameFormula(entry, counters[axis]) ? at[axis] : difference(0, at[axis]);
    });
    const after = precedes(ownerOrder, statement.order);
    // Between two statements of one iteration, a cell is in neither version.
    const inFlux = innermost.length > 1 && statement.counters.length === counters.length;
    const own = inFlux ? apply("and", ...counters.map((counter, axis) => apply("==", counter, at[axis]))) : 0;
    const cases = [
      [after, "after"],
      [apply("and", apply("not", after), apply("not", own)), "before"],
      [own, undefined],
    ] as const;
    return cases
      .map(([condition, version]) => ({
        piece: { ...statement, domain: apply("and", statement.domain, condition) },
        version,
      }))
      .filter(({ piece }) => !model.isEmpty(piece));
  }

  const statements: Statement[] = [];
  for (const statement of group) {
    const home = accessesOf(statement).map(owner).find(Boolean);
    const point = counters.map((counter, axis) => (axis < statement.counters.length ? counter : home?.[axis]));
    if (!point.every((value) => value !== undefined)) return undefined;
    const fromAfar = readsOf(statement).filter((read) =>
      owner(read)?.some((value, axis) => !sameFormula(value, point[axis])),
    );
    // A copy of more than a row or a column for each step would be larger than the array.
    if (!fromAfar.every((read) => owner(read)!.slice(1).some(followsStep))) return undefined;
    let pieces = [{ piece: statement, versions: new Map<string, Copy["version"] | undefined>() }];
    for (const read of fromAfar) {
      pieces = pieces.flatMap(({ piece, versions }) =>
        splitByVersion(piece, read).map((part) => ({
          piece: part.piece,
          versions: new Map(versions).set(accessKey(read), part.version),
        })),
      );
      if (statements.length + pieces.length > MOST_PIECES) return undefined;
    }
    for (const [index, { piece, versions }] of pieces.entries()) {
      const domain = readCondition(model.isl, model.domain(piece), piece.counters);
      const named = { ...piece, domain, name: pieces.length > 1 ? `${piece.name}_${index}` : piece.name };
      const move = (access: Access): Access => {
        const version = versions.get(accessKey(access));
        return version ? snapshotCell(named, access, version) : access;
      };
      statements.push(redirect(named, move));
      points.set(named.name, point);
    }
  }
  if (copies.size === 0) return undefined;

  for (const [index, { shape, version, source, subscripts, needed }] of [...copies.values()].entries()) {
    const order =
      version === "before" ? main.order.with(2, -1000 - index) : main.order.with(-1, lastPosition + 1 + index);
    const domain = readCondition(model.isl, model.merge(needed), counters);
    const name = `${main.name}_${version}${index}`;
    const stores = [{ target: { array: shape.name, subscripts }, value: load(source) }];
    statements.push({ name, counters, domain, order, trips: main.trips, stores });
    points.set(name, counters);
  }
  return { arrays: [...program.arrays, ...[...copies.values()].map(({ shape }) => shape)], statements, points };
}

/** Owners exist for arrays that the group writes at one place only: the inner counters, in any order, plus constants. */
function ownerIn(group: readonly Statement[], counters: readonly string[]): Owner {
  return (cell) => {
    const writers = group.filter((statement) => writesOf(statement).some(({ array }) => array === cell.array));
    const writes = writers.flatMap(writesOf).filter(({ array }) => array === cell.array);
    const oneWrite =
      new Set(writes.map(accessKey)).size === 1 && writers.every((one) => one.counters.length === counters.length);
    if (!oneWrite || cell.subscripts.some(isData) || cell.subscripts.length !== counters.length - 1) return undefined;
    const at: (Formula | undefined)[] = counters.map((counter, axis) => (axis === 0 ? counter : undefined));
    for (const [d, subscript] of affineSubscripts(writes[0]).entries()) {
      const linear = toLinear(subscript);
      const [[name, times] = ["", 0], ...more] = linear?.terms ?? [];
      if (!linear || times !== 1 || more.length > 0 || counters.indexOf(name) < 1) return undefined;
      at[counters.indexOf(name)] = difference(affineSubscripts(cell)[d], linear.constant);
    }
    return at.every((value) => value !== undefined) ? at : undefined;
  };
}

/** The condition that `a` comes before `b` lexicographically. */
function precedes(a: readonly Formula[], b: readonly Formula[]): Formula {
  if (a.length === 0 || b.length === 0) return 0;
  const lead = difference(b[0], a[0]);
  return apply("or", apply("<", 0, lead), apply("and", apply("==", lead, 0), precedes(a.slice(1), b.slice(1))));
}
