// A product or a decomposition, by Tilewright or by ml-matrix. Each computes all its factors, and reports one.
import { cholesky, DenseMatrix, eigh, qr, solve, svd, type Matrix, type Vector } from "../../src/index.js";
import { answerOf, serve, type Answer, type Subject } from "../harness/subject.js";
import { linalgInput, type LinalgCase } from "../linalg-cases.js";

function subjectOf<Result>(compute: () => Result, cellsOf: (result: Result) => number[]): Subject<Answer> {
  let result: Result;
  return { run: () => void (result = compute()), finish: () => answerOf([cellsOf(result)]) };
}

function tilewright(name: LinalgCase, n: number): Subject<Answer> {
  const [a, b] = linalgInput(name, n).map((cells) => new DenseMatrix(n, n, cells));
  const cases: Record<LinalgCase, () => Matrix | Vector> = {
    product: () => a.mmul(b),
    solve: () => solve(a, b.row(0)),
    "solve-many": () => solve(a, b),
    cholesky: () => cholesky(a).L,
    qr: () => qr(a).R,
    eigen: () => eigh(a).values,
    svd: () => svd(a).S,
  };
  return subjectOf(cases[name], (result) => result.toArray().flat());
}

async function mlMatrix(name: LinalgCase, n: number): Promise<Subject<Answer>> {
  const ml = await import("ml-matrix");
  const [a, b] = linalgInput(name, n).map((cells) => ml.Matrix.from1DArray(n, n, cells));
  const cases: Record<LinalgCase, () => InstanceType<typeof ml.Matrix> | number[]> = {
    product: () => a.mmul(b),
    solve: () => ml.solve(a, ml.Matrix.columnVector(b.getRow(0))),
    "solve-many": () => ml.solve(a, b),
    cholesky: () => new ml.CholeskyDecomposition(a).lowerTriangularMatrix,
    qr() {
      const factors = new ml.QrDecomposition(a);
      return [factors.orthogonalMatrix, factors.upperTriangularMatrix][1];
    },
    eigen: () => new ml.EigenvalueDecomposition(a, { assumeSymmetric: true }).realEigenvalues,
    svd: () => new ml.SingularValueDecomposition(a).diagonal,
  };
  return subjectOf(cases[name], (result) => (Array.isArray(result) ? result : result.to1DArray()));
}

await serve(({ library, name, n }: { library: string; name: LinalgCase; n: number }) =>
  library === "ml-matrix" ? mlMatrix(name, n) : tilewright(name, n),
);
