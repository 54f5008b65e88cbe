// Lifts transposes towards the root, until they cancel or a product absorbs them.
import { flipped, product, slice, transpose, type Expression } from "../expression.js";
import { rewrite, type Report } from "./graph.js";

const isTranspose = (node: Expression): boolean => node.kind === "transpose";
const transposed = (node: Expression): Expression => (isTranspose(node) ? node.inputs[0] : transpose(node));

export function removeTransposes(root: Expression, report: Report): Expression {
  return rewrite(root, (node) => {
    const { inputs } = node;
    if (!inputs.some(isTranspose)) return node;
    if (node.kind === "transpose") {
      report("cancelled two transposes");
      return transposed(inputs[0]);
    }
    if (node.kind === "product") {
      report("moved a transpose into a product");
      const [left, right] = inputs.map((input) => (isTranspose(input) ? transposed(input) : input));
      const [flipLeft, flipRight] = inputs.map((input, side) => isTranspose(input) !== node.transposed[side]);
      return product(left, right, [flipLeft, flipRight], node.options);
    }
    if (node.kind === "cells" && inputs.every((input) => isTranspose(input) || input.kind === "inCore")) {
      report("moved a transpose past an elementwise operation");
      return transpose({ ...node, ...flipped(node), inputs: inputs.map(transposed) });
    }
    if (node.kind === "slice") {
      report("moved a transpose past a slice");
      const { rowStart, rowEnd, columnStart, columnEnd } = node.window;
      const window = { rowStart: columnStart, rowEnd: columnEnd, columnStart: rowStart, columnEnd: rowEnd };
      return transpose(slice(transposed(inputs[0]), window));
    }
    return node;
  });
}
