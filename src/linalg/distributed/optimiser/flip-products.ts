// (AᵀB)ᵀ is BᵀA, and (ABᵀ)ᵀ is BAᵀ: the same kind of product, with no transpose after it.
import { product, type Expression } from "../expression.js";
import { readOnce, rewrite, type Report } from "./graph.js";

export function flipProducts(root: Expression, report: Report): Expression {
  const single = readOnce(root);
  return rewrite(root, (node, original) => {
    const [inner] = node.inputs;
    if (node.kind !== "transpose" || inner.kind !== "product") return node;
    const [left, right] = inner.inputs;
    const [flipLeft, flipRight] = inner.transposed;
    if (left === right && flipLeft !== flipRight) {
      report("dropped the transpose of a symmetric product");
      return inner;
    }
    // Flipping a plain AB would trade one transpose for two.
    if (!single.has(original.inputs[0]) || !(flipLeft || flipRight)) return node;
    report("flipped a transposed product");
    return product(right, left, [!flipRight, !flipLeft], inner.options);
  });
}
