// Principal components. A mean can dwarf the spread only in a column with no absent cell. Such a column is shifted
// cell by cell, which fills nothing in; what is left of any mean is small, and is taken off in the products.
import { exponentOf } from "../decompositions/scaling.js";
import { matrixOfBlock } from "../distributed/block-matrix.js";
import { Matrix } from "../matrix.js";
import { Vector } from "../vector.js";
import { checkedMatrix, withBands, type AnyMatrix, type Bands } from "./bands.js";
import { Operator } from "./operator.js";
import { checkOptions, type RandomizedOptions } from "./options.js";
import type { Survey } from "./passes.js";
import { selector } from "./selection.js";
import { runFor, type Eventually, type Input, type Steps, type Tall } from "./steps.js";
import { leadingVectors } from "./subspace.js";
import { times } from "./svd.js";

export interface PcaOptions extends RandomizedOptions {
  /** Divides each column by its standard deviation. A constant column stays 0. */
  readonly scale?: boolean;
}

export interface Pca {
  /** One in each row: rank by n. The largest cell of each is positive. */
  readonly components: Matrix;
  /** With the divisor rows - 1. */
  readonly explainedVariance: Vector;
  readonly explainedVarianceRatio: Vector;
  readonly singularValues: Vector;
  readonly mean: Vector;
  /** What each column was divided by: 1 without `scale`, and for a constant column. */
  readonly scale: Vector;
  /** The scores of these rows. Those of a distributed matrix are distributed, and lazy. */
  transform<A extends Input>(rows: A): Tall<A>;
}

/** Each mean is `shift + rest`, which keeps the digits that a large mean would round away. */
interface Centre {
  readonly shift: Vector;
  readonly rest: Vector;
}

function* measure(bands: Bands, { min, max, mean, stored }: Survey): Steps<Centre & { deviation: Vector }> {
  const { rows } = bands;
  const shift = mean.map((value, at) => (stored[at] === rows ? Math.min(max[at], Math.max(min[at], value)) : 0));
  const weight = shift.map((origin, at) => 2 ** -exponentOf(Math.max(0, max[at] - origin, origin - min[at])));
  const moments = matrixOfBlock(yield* bands.adjusted({ shift, weight }).fold("moments", null));
  const rest = moments.row(0).div(rows);
  const squares = moments.row(1).sub(rest.mul(moments.row(0)));
  const deviation = squares.map((sum) => Math.sqrt(Math.max(sum, 0) / (rows - 1)));
  return { shift: Vector.from(shift), rest: rest.div(weight), deviation: deviation.div(weight) };
}

function scores(input: Input, { shift, rest }: Centre, loadings: Matrix): AnyMatrix {
  const matrix = checkedMatrix("transform", input);
  if (matrix.columns !== loadings.rows)
    throw new RangeError(
      `transform: the components have ${loadings.rows} columns, but the rows have ${matrix.columns}`,
    );
  const offset = rest.mmul(loadings);
  if (!matrix.isSparse) return times(matrix.sub(shift), loadings).sub(offset);
  const shifted = shift.toArray().flatMap((value, column) => (value === 0 ? [] : [column]));
  const others = times(matrix, loadings.mul(Matrix.columnVector(shift.map((value) => Number(value === 0))))).sub(
    offset,
  );
  if (shifted.length === 0) return others;
  const picker = selector(matrix.columns, shifted);
  const centred = times(matrix, picker)
    .toDense()
    .sub(shifted.map((column) => shift.get(column)));
  // Both terms are of the input's kind.
  return times(centred, picker.T.mmul(loadings)).add(others as Matrix);
}

function* pcaSteps(input: Input, options: PcaOptions): Steps<Pca> {
  const matrix = checkedMatrix("pca", input);
  if (matrix.rows < 2) throw new RangeError(`pca needs at least 2 rows to measure variance, not ${matrix.rows}`);
  checkOptions("pca", matrix, options);
  return yield* withBands("pca", matrix, function* (bands, survey): Steps<Pca> {
    const { shift, rest, deviation } = yield* measure(bands, survey);
    const scale = deviation.map((value) => (options.scale && value > 0 ? value : 1));
    const spread = deviation.div(scale);
    if (!Number.isFinite(spread.max() ** 2)) throw new RangeError("pca: a variance overflows; scale the matrix down");
    const unit = 2 ** exponentOf(spread.max());
    const weight = scale.mul(unit).rdiv(1);
    const adjusted = bands.adjusted({ shift: shift.cells(), weight: weight.cells() });
    const { S, V } = yield* leadingVectors(new Operator(adjusted, survey, rest.mul(weight)), options);
    const variance = S.mul(S).div(matrix.rows - 1);
    const loadings = V.div(Matrix.columnVector(scale));
    return {
      components: V.T.clone(),
      explainedVariance: variance.mul(unit).mul(unit),
      explainedVarianceRatio: variance.div(spread.div(unit).norm() ** 2 || 1),
      singularValues: S.mul(unit),
      mean: shift.add(rest),
      scale,
      transform: (rows) => scores(rows, { shift, rest }, loadings) as Tall<typeof rows>,
    };
  });
}

/** The leading principal components of a table with one observation in each row. */
export function pca<A extends Input>(matrix: A, options: PcaOptions): Eventually<A, Pca> {
  return runFor(matrix, pcaSteps(matrix, options));
}
