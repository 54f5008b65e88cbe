// Aᵀ(AB) for a sparse A, by the library or by the plain loops that its kernels are compiled from.
import { addSparseProduct, addSparseProductTransposed } from "../../kernels/sparse.js";
import { newPanel } from "../../src/linalg/core/panel.js";
import { addSparseGramianTimesDense } from "../../src/linalg/core/sparse-products.js";
import { answerOf, serve } from "../harness/subject.js";
import { cellsOf } from "../operands.js";
import { csrOfOperand, sparseOperand } from "../sparse-operand.js";

await serve(({ plain, nonzeros, k }: { plain: boolean; nonzeros: number; k: number }) => {
  const a = csrOfOperand(sparseOperand(nonzeros));
  const shape = { rows: a.columns, columns: k };
  const b = { ...shape, cells: cellsOf({ ...shape, seed: 3 }) };
  let result = newPanel(a.columns, k);
  return {
    run(): void {
      result = newPanel(a.columns, k);
      if (!plain) return addSparseGramianTimesDense(result, a, b);
      const image = new Float64Array(a.rows * k);
      addSparseProduct(image, k, a.rowStarts, a.columnIndices, a.values, b.cells, k, a.rows, k);
      addSparseProductTransposed(result.cells, k, a.rowStarts, a.columnIndices, a.values, image, k, a.rows, k);
    },
    finish: () => answerOf([result.cells]),
  };
});
