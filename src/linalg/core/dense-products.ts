// Products of panels, on the generated kernels.
import { addProduct, addProductLeftTransposed, addProductRightTransposed } from "../../../generated/dense.js";
import { checkProduct } from "../shape.js";
import { byRows, clonePanel, overlap, strideOf, transposePanel, type Panel } from "./panel.js";

const sizeOf = (panel: Panel): number => panel.rows * panel.columns;

/**
 * C += A·B. Any of the three may be strided or transposed, and an operand that overlaps C is copied first.
 * Each cell takes its terms in ascending order, so the layout never changes the bits.
 */
export function multiplyAdd(c: Panel, a: Panel, b: Panel): void {
  checkProduct(a, b, c);
  if (sizeOf(c) === 0 || a.columns === 0) return;
  if (c.transposed) return multiplyAdd(transposePanel(c), transposePanel(b), transposePanel(a));
  if (overlap(c, a)) a = clonePanel(a);
  if (overlap(c, b)) b = clonePanel(b);
  // A single column is cheap to copy, and faster to read that way.
  if (b.columns === 1) b = byRows(b);
  if (a.transposed && b.transposed) {
    if (sizeOf(a) < sizeOf(b)) a = clonePanel(a);
    else b = clonePanel(b);
  }
  const kernel = a.transposed ? addProductLeftTransposed : b.transposed ? addProductRightTransposed : addProduct;
  kernel(c.cells, strideOf(c), a.cells, strideOf(a), b.cells, strideOf(b), c.rows, a.columns, c.columns);
}
