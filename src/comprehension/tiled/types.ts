// Tiles hold numbers, so their functions take only expressions that are known to give numbers or booleans.
import type { Expression } from "../language/syntax.js";
import type { Host } from "../query.js";
import { childrenOf } from "../rules/tree.js";

export type ScalarType = "number" | "boolean";

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];

const asScalar = (type: string | undefined): ScalarType | undefined =>
  type === "number" || type === "boolean" ? type : undefined;

/** Each free name must be an index or a cell. */
export function typeOf(node: Expression, hosts: readonly Host[]): ScalarType | undefined {
  const parts = childrenOf(node).map((child) => typeOf(child, hosts));
  if (parts.includes(undefined)) return undefined;
  const either = (left?: ScalarType, right?: ScalarType): ScalarType | undefined => (left === right ? left : undefined);
  switch (node.kind) {
    case "literal":
      return asScalar(typeof node.value);
    case "name":
    case "math":
      return "number";
    case "host": {
      const { storage } = hosts[node.host];
      return storage.kind === "scalar" ? asScalar(storage.type) : undefined;
    }
    case "unary":
      return node.operator === "!" ? "boolean" : "number";
    case "binary":
      if (node.operator === "&&" || node.operator === "||") return either(parts[0], parts[1]);
      return COMPARISONS.includes(node.operator) ? "boolean" : "number";
    case "conditional":
      return either(parts[1], parts[2]);
    case "call":
      return asScalar(/=> (\w+)$/.exec(hosts[node.host].type)?.[1]);
    default:
      return undefined;
  }
}

export function isMonoidOfNumbers({ type }: Host): boolean {
  return /\bMonoid<number>$|\bzero: number[;,]/.test(type);
}
