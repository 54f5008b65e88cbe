// Which directions of a statement's loop space are still free once some rows are held fixed.
import { slope } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";
import type { Statement } from "../ir/program.js";
import { readConstraints } from "./isl/read.js";
import type { Model } from "./model.js";

export type Vector = readonly number[];

export const dot = (a: Vector, b: Vector): number => a.reduce((total, value, d) => total + value * b[d], 0);

/** The coefficients of the statement's counters in `formula`. */
export const gradient = ({ counters }: Statement, formula: Formula): Vector =>
  counters.map((counter) => slope(formula, counter) ?? NaN);

/** A basis of those directions of `free` along which `row` stays the same. */
export function holding(free: readonly Vector[], row: Vector): Vector[] {
  const pivot = free.findLast((direction) => dot(direction, row) !== 0);
  if (!pivot) return [...free];
  const rise = dot(pivot, row);
  return free
    .filter((direction) => direction !== pivot)
    .map((direction) => direction.map((value, d) => value * rise - pivot[d] * dot(direction, row)));
}

export const moves = (free: readonly Vector[], row: Vector): boolean =>
  free.some((direction) => dot(direction, row) !== 0);

/** A basis of the directions in which the statement's domain extends. */
export function freeDirections(model: Model, statement: Statement): Vector[] {
  const hull = model.isl.set_affine_hull(model.domain(statement));
  const units = statement.counters.map((_, axis) => statement.counters.map((_, d) => Number(d === axis)));
  return readConstraints(model.isl, hull).reduce<Vector[]>(
    (free, { coefficients }) => holding(free, coefficients),
    units,
  );
}
