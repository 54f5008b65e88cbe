// Walks over an expression. None recurses and each visits a node once, since loops build deep, shared graphs.
import type { Expression } from "../expression.js";

/** Every node, after its inputs. */
export function inputsFirst(root: Expression): Expression[] {
  const done = new Set<Expression>();
  const pending = [root];
  while (pending.length > 0) {
    const node = pending.at(-1)!;
    const waiting = node.inputs.filter((input) => !done.has(input));
    if (waiting.length === 0) done.add(pending.pop()!);
    for (const input of waiting.reverse()) pending.push(input);
  }
  return [...done];
}

/** The nodes that read each node. One that reads it twice is listed once. */
export function readersIn(root: Expression): Map<Expression, Expression[]> {
  const readers = new Map<Expression, Expression[]>();
  for (const node of inputsFirst(root)) {
    readers.set(node, []);
    for (const input of new Set(node.inputs)) readers.get(input)!.push(node);
  }
  return readers;
}

/** The nodes whose value is needed at one place only, so that rewriting that place repeats no work. */
export function readOnce(root: Expression): Set<Expression> {
  const reads = new Map<Expression, number>();
  for (const node of inputsFirst(root)) for (const input of node.inputs) reads.set(input, (reads.get(input) ?? 0) + 1);
  return new Set([...reads.keys()].filter((node) => reads.get(node) === 1));
}

export type Rewritten = (original: Expression) => Expression;

/** Rebuilds from the leaves. `rule` is given a node whose inputs are rewritten already, and the node that it was. */
export function rewrite(
  root: Expression,
  rule: (node: Expression, original: Expression, rewritten: Rewritten) => Expression,
): Expression {
  const results = new Map<Expression, Expression>();
  const rewritten: Rewritten = (original) => results.get(original)!;
  for (const original of inputsFirst(root)) {
    const inputs = original.inputs.map(rewritten);
    const unchanged = inputs.every((input, at) => input === original.inputs[at]);
    results.set(original, rule(unchanged ? original : { ...original, inputs }, original, rewritten));
  }
  return rewritten(root);
}

/** Numbers things by identity, in order of first sight. */
export function numbering<T>(): (thing: T) => number {
  const numbers = new Map<T, number>();
  return (thing) => {
    if (!numbers.has(thing)) numbers.set(thing, numbers.size);
    return numbers.get(thing)!;
  };
}

/** How a rewrite tells `explain` what it did. */
export type Report = (what: string) => void;
