// Expressions share subtrees, so every walk here visits a node once.
import { createHash } from "node:crypto";
import { printFormula, sum } from "./formula.js";
import type { Access, DataSubscript, Expression, Formula, Subscript } from "./nest.js";

export const isData = (subscript: Subscript): subscript is DataSubscript =>
  typeof subscript === "object" && "data" in subscript;

/** The subscripts of a store, or of a load known not to depend on data. */
export const affineSubscripts = (access: Access): Formula[] =>
  access.subscripts.filter((subscript): subscript is Formula => !isData(subscript));

export const load = (access: Access): Expression => ({ kind: "load", access });

export function childrenOf(expression: Expression): readonly Expression[] {
  if (expression.kind === "load") {
    return expression.access.subscripts.filter(isData).flatMap(({ data, when }) => (when ? [data, when] : [data]));
  }
  return "operands" in expression ? expression.operands : [];
}

/** Every distinct node, operands before their users. */
export function nodesOf(roots: readonly Expression[]): Expression[] {
  const seen = new Set<Expression>();
  const visit = (node: Expression): void => {
    if (seen.has(node)) return;
    childrenOf(node).forEach(visit);
    seen.add(node);
  };
  roots.forEach(visit);
  return [...seen];
}

/** The distinct cells that `roots` read. */
export function loadsIn(roots: readonly Expression[]): Access[] {
  const accesses = nodesOf(roots).flatMap((node) => (node.kind === "load" ? [node.access] : []));
  return [...new Map(accesses.map((access) => [accessKey(access), access])).values()];
}

/** A function that rebuilds expressions with each load replaced, keeping what they share. */
export function loadReplacer(replace: (access: Access) => Expression): (expression: Expression) => Expression {
  const rebuild = memoised((node: Expression): Expression => {
    if (node.kind === "load") {
      const subscripts = node.access.subscripts.map((subscript) =>
        isData(subscript)
          ? { data: rebuild(subscript.data), when: subscript.when && rebuild(subscript.when) }
          : subscript,
      );
      return replace({ array: node.access.array, subscripts });
    }
    // Mapping keeps the number of operands, which the type system cannot see.
    return "operands" in node ? ({ ...node, operands: node.operands.map(rebuild) } as Expression) : node;
  });
  return rebuild;
}

export function memoised<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}

/** Equal for expressions that are written the same. */
export const fingerprint: (expression: Expression) => string = memoised((expression: Expression) =>
  createHash("sha1").update(printNode(expression, fingerprint)).digest("base64url"),
);

export const accessKey = (access: Access): string => printAccess(access, fingerprint);

export function printAccess(access: Access, print: (part: Expression) => string = printExpression): string {
  const subscripts = access.subscripts.map((subscript) =>
    isData(subscript)
      ? `[${print(subscript.data)}${subscript.when ? ` if ${print(subscript.when)}` : ""}]`
      : `[${printFormula(sum(subscript))}]`,
  );
  return access.array + subscripts.join("");
}

const PRINTED_DEPTH = 8;

export function printExpression(expression: Expression, depth = 0): string {
  if (depth > PRINTED_DEPTH) return "…";
  const text = printNode(expression, (part) => printExpression(part, depth + 1));
  return depth > 0 && (expression.kind === "binary" || expression.kind === "select") ? `(${text})` : text;
}

function printNode(node: Expression, print: (part: Expression) => string): string {
  switch (node.kind) {
    case "constant":
      return Object.is(node.value, -0) ? "-0" : String(node.value);
    case "index":
      return node.name;
    case "load":
      return printAccess(node.access, print);
    case "unary":
      return `${{ "-": "-", not: "!", truthy: "!!" }[node.operator]}${print(node.operands[0])}`;
    case "binary":
      return node.operands.map((operand) => print(operand)).join(` ${node.operator} `);
    case "select":
      return `${print(node.operands[0])} ? ${print(node.operands[1])} : ${print(node.operands[2])}`;
    case "math":
      return `Math.${node.name}(${node.operands.map((operand) => print(operand)).join(", ")})`;
    case "stored":
      return `as_${node.element}(${print(node.operands[0])})`;
  }
}
