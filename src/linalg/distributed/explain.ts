// Prints plans with one line for each node, so that what is shared is printed once.
import { describePartitioner } from "../../runtime/dataset/partitioner.js";
import { shapeText } from "../shape.js";
import type { Expression, Node } from "./expression.js";
import { SYMBOLS, type Operand } from "./operators/cell-program.js";
import { inputsFirst } from "./optimiser/graph.js";
import { optimise } from "./optimiser/optimise.js";
import { planExpression } from "./physical-plan.js";

/** A step that is used twice gets a name, since writing it out each time could double the text at every step. */
function formulaOf({ steps }: Node<"cells">, inputs: readonly string[]): string {
  const uses = steps.flatMap(({ operands }) => operands).filter(({ from }) => from === "step");
  const texts: string[] = [];
  const named: string[] = [];
  const textOf = ({ from, value }: Operand): string =>
    from === "scalar" ? String(value) : (from === "input" ? inputs : texts)[value];
  for (const [at, { operator, operands }] of steps.entries()) {
    const parts = operands.map(textOf);
    const text = operator === "map" ? `map(${parts[0]})` : parts.join(` ${SYMBOLS[operator]} `);
    const count = uses.filter(({ value }) => value === at).length;
    if (count > 1) texts.push(`t${named.push(`t${named.length + 1} = ${text}`)}`);
    else texts.push(count === 0 || operator === "map" ? text : `(${text})`);
  }
  return texts.at(-1)! + (named.length > 0 ? ` where ${named.join(", ")}` : "");
}

function operationText(node: Expression, inputs: readonly string[]): string {
  switch (node.kind) {
    case "source":
      return node.label;
    case "inCore":
      return node.matrix.rows * node.matrix.columns < node.rows * node.columns ? "in core, repeated" : "in core";
    case "transpose":
      return `${inputs[0]}ᵀ`;
    case "cells":
      return formulaOf(node, inputs);
    case "product": {
      const text = inputs.map((input, side) => (node.transposed[side] ? `${input}ᵀ` : input)).join(" @ ");
      return node.options.strategy ? `${text} by ${node.options.strategy}` : text;
    }
    case "slice": {
      const { rowStart, rowEnd, columnStart, columnEnd } = node.window;
      return `${inputs[0]}[${rowStart}:${rowEnd}, ${columnStart}:${columnEnd}]`;
    }
    case "bind":
      return `${node.axis[0]}bind(${inputs.join(", ")})`;
    case "mapBlock":
      return `mapBlock(${inputs[0]})`;
    case "convert":
      return `${node.conversion.label} of ${inputs[0]}`;
  }
}

function listing(root: Expression, describe: (node: Expression, inputs: string[]) => string): string[] {
  const names = new Map(inputsFirst(root).map((node, at) => [node, `%${at + 1}`]));
  return [...names].map(
    ([node, name]) =>
      `  ${name} = ${describe(
        node,
        node.inputs.map((input) => names.get(input)!),
      )}`,
  );
}

const logicalText = (node: Expression, inputs: string[]): string =>
  `${operationText(node, inputs)}  [${shapeText(node)}${node.sparse ? ", sparse" : ""}]`;

export function explainExpression(written: Expression, optimised: boolean): string {
  const rewrites = new Map<string, number>();
  const root = optimised ? optimise(written, (what) => rewrites.set(what, (rewrites.get(what) ?? 0) + 1)) : written;
  const { choices } = planExpression(root);
  function physicalText(node: Expression, inputs: string[]): string {
    const choice = choices.get(node)!;
    let text = inputs.length > 0 ? `${choice.operator} (${inputs.join(", ")})` : choice.operator;
    if ("blocks" in choice) {
      const { grid, data } = choice.blocks;
      const placement = data.partitioner ? describePartitioner(data.partitioner) : `${data.partitions} partitions`;
      text += `  [blocks of ${grid.blockRows} by ${grid.blockColumns}, ${placement}]`;
    }
    return choice.why ? `${text}\n       why: ${choice.why}` : text;
  }
  const notes = [...rewrites].map(([what, count]) => `  - ${what}${count > 1 ? ` (${count} times)` : ""}`);
  return [
    "logical plan",
    ...listing(written, logicalText),
    ...(optimised ? ["optimised plan", ...listing(root, logicalText), ...notes] : ["the optimiser is off"]),
    "physical plan",
    ...listing(root, physicalText),
  ].join("\n");
}
