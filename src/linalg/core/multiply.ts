// Picks the product for two kinds of storage.
import { checkProduct } from "../shape.js";
import { positionIn } from "./csr.js";
import { multiplyAdd } from "./dense-products.js";
import { newPanel, stepsOf } from "./panel.js";
import {
  addDenseTimesSparse,
  addDenseTimesSparseTransposed,
  addSparseTimesDense,
  addSparseTransposedTimesDense,
  sparseTimesSparse,
} from "./sparse-products.js";
import { SparseView } from "./sparse-view.js";
import { getCell, isSparse, type Storage } from "./storage.js";

/** Sparse if both are. */
export function multiply(a: Storage, b: Storage): Storage {
  checkProduct(a, b);
  if (isSparse(a)) {
    if (isSparse(b)) return SparseView.of(sparseTimesSparse(a.csr, b.csr));
    const result = newPanel(a.rows, b.columns);
    (a.transposed ? addSparseTransposedTimesDense : addSparseTimesDense)(result, a.asStored(), b);
    return result;
  }
  const result = newPanel(a.rows, b.columns);
  if (isSparse(b)) (b.transposed ? addDenseTimesSparseTransposed : addDenseTimesSparse)(result, a, b.asStored());
  else multiplyAdd(result, a, b);
  return result;
}

/** Of two rows of one length. */
export function dot(a: Storage, b: Storage): number {
  let sum = 0;
  if (isSparse(a)) {
    const { columnIndices, values } = a.csr;
    const other = isSparse(b) ? b.csr : undefined;
    for (let at = 0; at < values.length; at++) {
      const column = columnIndices[at];
      if (!other || positionIn(other, 0, column) >= 0) sum += values[at] * getCell(b, 0, column);
    }
    return sum;
  }
  if (isSparse(b)) return dot(b, a);
  const [aStep, bStep] = [stepsOf(a)[1], stepsOf(b)[1]];
  for (let at = 0; at < a.columns; at++) sum += a.cells[at * aStep] * b.cells[at * bStep];
  return sum;
}
