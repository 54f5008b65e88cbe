// Chooses an operator for each node of an expression. It runs no job.
import type { Dataset } from "../../runtime/dataset/dataset.js";
import type { Matrix } from "../matrix.js";
import type { Blocks } from "./blocks.js";
import type { Expression, Node } from "./expression.js";
import { convertBlocks } from "./layouts/regrid.js";
import { planCells } from "./operators/cells.js";
import { planMapBlock } from "./operators/map-block.js";
import { planBind, planSlice, planTranspose } from "./operators/rearrange.js";
import { cachedCopy } from "./operators/stored.js";
import { readersIn } from "./optimiser/graph.js";
import { planProduct } from "./products/plan.js";

export type Value = { readonly blocks: Blocks } | { readonly inCore: Matrix };

interface Choice {
  readonly operator: string;
  readonly why: string;
}

export type Planned = Choice & Value;

/** What is cached only because one plan reads it twice. */
export type Temporaries = Set<Dataset<unknown>>;

export interface PhysicalPlan {
  readonly blocks: Blocks;
  readonly choices: ReadonlyMap<Expression, Planned>;
  readonly temporaries: Temporaries;
}

/** Only products and elementwise operations have in-core operands. */
const blocksOf = (value: Value): Blocks => (value as { blocks: Blocks }).blocks;

function planMultiplication(
  { transposed, options, sparse }: Node<"product">,
  [left, right]: readonly Value[],
): Planned {
  if ("inCore" in left && "inCore" in right) {
    const [a, b] = [left, right].map(({ inCore }, side) => (transposed[side] ? inCore.T : inCore));
    return { inCore: a.mmul(b), operator: "in-core product", why: "both operands are on the driver" };
  }
  const planned = planProduct({ ...left, transposed: transposed[0] }, { ...right, transposed: transposed[1] }, options);
  const { grid, data } = planned.blocks;
  return { ...planned, blocks: grid.sparse === sparse ? { grid, data } : convertBlocks({ grid, data }, { sparse }) };
}

function planNode(node: Expression, values: readonly Value[]): Planned {
  switch (node.kind) {
    case "source":
      return { blocks: { grid: node.blocks.grid, data: node.blocks.data }, operator: node.label, why: "" };
    case "inCore":
      return { inCore: node.transposed ? node.matrix.T : node.matrix, operator: "in core", why: "" };
    case "transpose":
      return planTranspose(blocksOf(values[0]));
    case "cells":
      return planCells(node, values);
    case "product":
      return planMultiplication(node, values);
    case "slice":
      return planSlice(node, blocksOf(values[0]));
    case "bind":
      return planBind(node, values.map(blocksOf));
    case "mapBlock":
      return planMapBlock(node, blocksOf(values[0]));
    case "convert":
      return { blocks: node.conversion.apply(blocksOf(values[0])), operator: node.conversion.label, why: "" };
  }
}

/** Whether the node's blocks would be computed more than once. */
function isRepeated(node: Expression, value: Value, readers: readonly Expression[]): boolean {
  if (readers.length !== 1) return readers.length > 1;
  const [reader] = readers;
  if (reader.inputs.indexOf(node) === reader.inputs.lastIndexOf(node)) return false;
  return reader.kind !== "product" || planMultiplication(reader, [value, value]).operator !== "AᵀA in one pass";
}

export function planExpression(root: Expression): PhysicalPlan {
  const choices = new Map<Expression, Planned>();
  const temporaries: Temporaries = new Set();
  for (const [node, readers] of readersIn(root)) {
    let planned = planNode(
      node,
      node.inputs.map((input) => choices.get(input)!),
    );
    if (node.kind === "source") {
      for (const temporary of node.temporaries ?? []) temporaries.add(temporary);
    } else if ("blocks" in planned && isRepeated(node, planned, readers)) {
      const why = [planned.why, "it is read more than once, so it is kept until the action ends"].filter(Boolean);
      planned = { ...planned, blocks: cachedCopy(planned.blocks), why: why.join("; ") };
      temporaries.add(planned.blocks.data);
    }
    choices.set(node, planned);
  }
  return { blocks: blocksOf(choices.get(root)!), choices, temporaries };
}
