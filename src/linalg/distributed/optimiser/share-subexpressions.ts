// Makes one node of those that apply the same operation to the same inputs.
import type { Expression } from "../expression.js";
import type { UserFunction } from "../operators/user-function.js";
import { numbering, rewrite, type Report } from "./graph.js";

function partsOfFunction(user: UserFunction | undefined): unknown[] {
  return user ? [user.run, ...Object.entries(user.using).flat()] : [];
}

/** What sets a node apart from others of its kind. Objects count by identity. */
function parameters(node: Expression): unknown[] {
  switch (node.kind) {
    case "source":
      return [node.blocks];
    case "inCore":
      return [node.matrix, node.transposed];
    case "transpose":
      return [];
    case "cells":
      return node.steps.flatMap(({ operator, operands, user }) => [
        operator,
        ...operands.flatMap(({ from, value }) => [from, value]),
        ...partsOfFunction(user),
      ]);
    case "product":
      return [...node.transposed, ...Object.entries(node.options).flat()];
    case "slice":
      return [node.window.rowStart, node.window.columnStart];
    case "bind":
      return [node.axis];
    case "mapBlock":
      return [node.mapping.keys, ...partsOfFunction(node.mapping.user)];
    case "convert":
      return [node.conversion.label, ...node.conversion.parameters];
  }
}

export function shareSubexpressions(root: Expression, report: Report): Expression {
  const numberOf = numbering<unknown>();
  const known = new Map<string, Expression>();
  return rewrite(root, (node) => {
    const parts = [node.kind, node.rows, node.columns, node.sparse, ...node.inputs, ...parameters(node)];
    // A map takes -0 for 0.
    const signature = parts.map((part) => (Object.is(part, -0) ? "-0" : numberOf(part))).join();
    if (!known.has(signature)) known.set(signature, node);
    else if (node.inputs.length > 0) report("shared a repeated subexpression");
    return known.get(signature)!;
  });
}
