// The rewrites, in order.
import type { Expression } from "../expression.js";
import { flipProducts } from "./flip-products.js";
import { fuseCells } from "./fuse-cells.js";
import type { Report } from "./graph.js";
import { orderChains } from "./order-chains.js";
import { removeTransposes } from "./remove-transposes.js";
import { shareSubexpressions } from "./share-subexpressions.js";

const REWRITES = [
  // Sharing comes first, so that the others see what is needed twice, and again after each that makes new nodes.
  shareSubexpressions,
  removeTransposes,
  shareSubexpressions,
  flipProducts,
  orderChains,
  shareSubexpressions,
  fuseCells,
];

export function optimise(root: Expression, report: Report = () => undefined): Expression {
  return REWRITES.reduce((expression, apply) => apply(expression, report), root);
}
