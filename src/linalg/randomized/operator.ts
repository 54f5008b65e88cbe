// What the algorithms ask of a matrix. Column means are taken off in the products, so sparse bands stay sparse.
import { exponentOf } from "../decompositions/scaling.js";
import { blockOfMatrix, matrixOfBlock } from "../distributed/block-matrix.js";
import { Matrix } from "../matrix.js";
import type { Vector } from "../vector.js";
import type { Bands } from "./bands.js";
import type { Survey } from "./passes.js";
import type { Steps } from "./steps.js";

/** Within 2 to this power either way, the fourth powers that orthogonalisation forms are in range. */
const SAFE_EXPONENT = 100;

/** Z = A - 1 · meanᵀ, where `mean` is that of A's columns or is left out. */
export class Operator {
  readonly entries: number;

  constructor(
    readonly bands: Bands,
    survey: Survey,
    private readonly mean?: Vector,
  ) {
    this.entries = survey.stored.reduce((sum, count) => sum + count, 0);
  }

  /** ZᵀZB */
  *gramian(right: Matrix): Steps<Matrix> {
    const product = matrixOfBlock(yield* this.bands.fold("gramian", blockOfMatrix(right)));
    return this.mean ? product.sub(Matrix.outer(this.mean, this.mean.mmul(right).mul(this.bands.rows))) : product;
  }

  /** The R of ZB = QR. Unlike the Gramian, it keeps the digits of small singular values. */
  *triangle(right: Matrix): Steps<Matrix> {
    const offset = this.mean?.mmul(right).cells() ?? null;
    return matrixOfBlock(yield* this.bands.fold("triangle", { right: blockOfMatrix(right), offset }));
  }

  /** ZB, in core only. */
  times(right: Matrix): Matrix {
    const product = this.bands.inCore!.mmul(right);
    return this.mean ? product.subInPlace(this.mean.mmul(right)) : product;
  }

  /** ZᵀY, in core only. */
  transposedTimes(right: Matrix): Matrix {
    const product = this.bands.inCore!.T.mmul(right);
    return this.mean ? product.subInPlace(Matrix.outer(this.mean, right.sum("column"))) : product;
  }
}

/** The matrix in units of a power of two, which is 1 unless the cells are huge or tiny. */
export function plainOperator(bands: Bands, survey: Survey): { operator: Operator; unit: number } {
  const exponent = exponentOf(survey.max.reduce((most, max, at) => Math.max(most, max, -survey.min[at]), 0));
  if (Math.abs(exponent) <= SAFE_EXPONENT) return { operator: new Operator(bands, survey), unit: 1 };
  const shift = new Float64Array(bands.columns);
  const scaled = bands.adjusted({ shift, weight: shift.map(() => 2 ** -exponent) });
  return { operator: new Operator(scaled, survey), unit: 2 ** exponent };
}
