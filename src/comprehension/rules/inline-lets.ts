// Lets take no part in the other rules: tuples are taken apart, aliases and offsets inlined, and unused lets dropped.
import type { Comprehension, Expression, Pattern, Qualifier } from "../language/syntax.js";
import { printPattern } from "../language/print.js";
import { linear } from "./linear.js";
import type { Scope } from "./scope.js";
import * as tree from "./tree.js";

function isCheap(value: Expression, scope: Scope): boolean {
  if (value.kind === "name" || value.kind === "literal") return true;
  if (value.kind === "tuple") return value.items.every((item) => isCheap(item, scope));
  // The limit on size keeps a chain of lets from doubling at each link.
  if (!scope.isInteger(value) || tree.descendants(value).length > 15) return false;
  return linear(value).terms.every(({ atom }) => atom.kind === "name" || atom.kind === "extent");
}

export function inlineLets(node: Comprehension, scope: Scope): Comprehension {
  const values = new Map<string, Expression>();
  const kept: Qualifier[] = [];
  const match = (pattern: Pattern, value: Expression): void => {
    if (pattern.kind === "tuple" && value.kind === "tuple" && pattern.items.length === value.items.length)
      return pattern.items.forEach((item, at) => match(item, value.items[at]));
    if (pattern.kind !== "name" || !isCheap(value, scope.after(kept))) return void kept.push(tree.bind(pattern, value));
    if (value.kind === "name" && value.name === pattern.name) return;
    values.set(pattern.name, value);
    scope.context.fired("inline-let", `${printPattern(pattern)} is replaced by its value`);
  };
  for (const original of node.qualifiers) {
    const qualifier = tree.mapQualifier(original, (operand) => tree.substitute(operand, values));
    if (qualifier.kind === "let") match(qualifier.pattern, qualifier.value);
    else kept.push(qualifier);
  }
  return dropUnusedLets(tree.comprehension(tree.substitute(node.head, values), kept));
}

export function dropUnusedLets(node: Comprehension): Comprehension {
  const used = tree.freeNames(node.head);
  const qualifiers = node.qualifiers.toReversed().filter((qualifier) => {
    if (qualifier.kind === "let" && !tree.boundNames([qualifier]).some((bound) => used.has(bound))) return false;
    for (const free of tree.freeNames(tree.operandOf(qualifier))) used.add(free);
    return true;
  });
  return { ...node, qualifiers: qualifiers.reverse() };
}

/** Reads each cell just before its first use, so that loops nest with nothing between them. */
export function sinkReads(node: Comprehension): Comprehension {
  let waiting: Qualifier[] = [];
  const qualifiers: Qualifier[] = [];
  const release = (user: Expression): void => {
    const needed = waiting.filter((read) => tree.mentions(user, tree.boundNames([read])));
    waiting = waiting.filter((read) => !needed.includes(read));
    for (const read of needed) {
      release(tree.operandOf(read));
      qualifiers.push(read);
    }
  };
  for (const qualifier of node.qualifiers) {
    if (qualifier.kind === "let" && qualifier.value.kind === "cell") {
      waiting.push(qualifier);
      continue;
    }
    release(tree.operandOf(qualifier));
    qualifiers.push(qualifier);
  }
  release(node.head);
  return { ...node, qualifiers };
}
