// Joins elementwise operations into one program, which makes one pass over each block.
import type { Expression, Node } from "../expression.js";
import type { Operand, Step } from "../operators/cell-program.js";
import { readersIn, rewrite, type Report } from "./graph.js";

/** Keeps a program small enough for the JavaScript engine to optimise, and bounds the blocks that a task holds. */
const MOST_OPERATIONS = 32;

/** The members of each group, last first, under its last. A node joins the group that all its readers are in. */
function findGroups(root: Expression): Map<Expression, Node<"cells">[]> {
  const groups = new Map<Expression, Node<"cells">[]>();
  const groupOf = new Map<Expression, Node<"cells">[]>();
  for (const [node, readers] of [...readersIn(root)].reverse()) {
    if (node.kind !== "cells") continue;
    let group = groupOf.get(readers[0]);
    if (!group || group.length === MOST_OPERATIONS || readers.some((reader) => groupOf.get(reader) !== group)) {
      groups.set(node, (group = []));
    }
    group.push(node);
    groupOf.set(node, group);
  }
  return groups;
}

export function fuseCells(root: Expression, report: Report): Expression {
  const groups = findGroups(root);
  return rewrite(root, (node, original, rewritten) => {
    const group = groups.get(original);
    if (!group || group.length === 1) return node;
    const inputs: Expression[] = [];
    const steps: Step[] = [];
    const places = new Map<Expression, Operand>();
    function placeOf(input: Expression): Operand {
      if (!places.has(input)) places.set(input, { from: "input", value: inputs.push(rewritten(input)) - 1 });
      return places.get(input)!;
    }
    for (const member of group.reverse()) {
      const first = steps.length;
      const moved = ({ from, value }: Operand): Operand =>
        from === "input" ? placeOf(member.inputs[value]) : { from, value: from === "step" ? first + value : value };
      for (const step of member.steps) steps.push({ ...step, operands: step.operands.map(moved) });
      places.set(member, { from: "step", value: steps.length - 1 });
    }
    report(`fused ${steps.length} elementwise operations`);
    return { ...group.at(-1)!, steps, inputs };
  });
}
