// The loops that scan one tile, in the order chosen for it and before vectors and addresses are made explicit.
import { affineSubscripts, nodesOf, printExpression } from "./expression.js";
import { mentions, printFormula, substitute } from "./formula.js";
import type { Access, Expression, Formula } from "./nest.js";
import type { Statement } from "./program.js";
import { indent } from "./indent.js";

/** Iterations of a `vector` loop, and of a `jam` loop directly around one, are independent and may run in step. */
export type Role = "serial" | "jam" | "vector";

export interface TileLoop {
  readonly kind: "loop";
  readonly counter: string;
  readonly from: Formula;
  readonly below: Formula;
  readonly step: number;
  readonly role: Role;
  /** Cells that hold the loop's real `from` and `below`, each of which must lie from 0 to `below`. */
  readonly ends?: readonly [Expression, Expression];
  readonly body: readonly TileNode[];
}

export interface TileBranch {
  readonly kind: "branch";
  readonly condition: Formula;
  readonly consequent: readonly TileNode[];
  readonly alternative: readonly TileNode[];
}

/** What is known of a statement's loads within one tile, by `accessKey`. */
export interface Aliasing {
  /** Loads of cells that nothing in the tile writes. */
  readonly stable: ReadonlySet<string>;
  /** Loads of a cell that is never one which the same run of the statement stores to. */
  readonly apart: ReadonlySet<string>;
}

export interface TileRun extends Aliasing {
  readonly kind: "run";
  readonly statement: Statement;
  /** The statement's counters in terms of the enclosing loops. */
  readonly counters: ReadonlyMap<string, Formula>;
  /** Counters that have no loop: each is the value of a cell, which must lie from 0 to below `below`. */
  readonly picks?: readonly { readonly counter: string; readonly value: Expression; readonly below: Formula }[];
}

export type TileNode = TileLoop | TileBranch | TileRun;

const bodyOf = (node: TileNode): readonly TileNode[] =>
  node.kind === "loop" ? node.body : node.kind === "branch" ? [...node.consequent, ...node.alternative] : [];

export const descendants = (nodes: readonly TileNode[]): TileNode[] =>
  nodes.flatMap((node) => [node, ...descendants(bodyOf(node))]);

export const runsIn = (nodes: readonly TileNode[]): TileRun[] =>
  descendants(nodes).filter((node) => node.kind === "run");

/** The subscripts of `access` in terms of the tile's loops. */
export const subscriptsIn = (run: TileRun, access: Access): Formula[] =>
  affineSubscripts(access).map((subscript) => substitute(subscript, run.counters));

/** Whether the value of `node` can change with the loop over `counter`, stores aside. */
export const follows = (run: TileRun, node: Expression, counter: string): boolean =>
  nodesOf([node]).some((part) => {
    if (part.kind === "index") return mentions(run.counters.get(part.name) ?? 0, counter);
    return part.kind === "load" && subscriptsIn(run, part.access).some((subscript) => mentions(subscript, counter));
  });

export function substituteIn(node: TileNode, values: ReadonlyMap<string, Formula>): TileNode {
  const formula = (old: Formula): Formula => substitute(old, values);
  const nodes = (old: readonly TileNode[]): TileNode[] => old.map((child) => substituteIn(child, values));
  switch (node.kind) {
    case "loop":
      return { ...node, from: formula(node.from), below: formula(node.below), body: nodes(node.body) };
    case "branch":
      return {
        ...node,
        condition: formula(node.condition),
        consequent: nodes(node.consequent),
        alternative: nodes(node.alternative),
      };
    case "run":
      return { ...node, counters: new Map([...node.counters].map(([name, value]) => [name, formula(value)])) };
  }
}

export function printTileCode(nodes: readonly TileNode[]): string[] {
  const indented = (body: readonly TileNode[]): string[] => indent(printTileCode(body));
  return nodes.flatMap((node) => {
    if (node.kind === "run") {
      return [`${node.statement.name}(${[...node.counters.values()].map((at) => printFormula(at)).join(", ")})`];
    }
    if (node.kind === "branch") {
      const otherwise = node.alternative.length > 0 ? ["else", ...indented(node.alternative)] : [];
      return [`if ${printFormula(node.condition)}`, ...indented(node.consequent), ...otherwise];
    }
    const ends = node.ends?.map((end) => printExpression(end)) ?? [printFormula(node.from), printFormula(node.below)];
    const range = `${ends.join(" until ")}${node.step > 1 ? ` by ${node.step}` : ""}`;
    return [`${node.role === "serial" ? "" : `${node.role} `}for ${node.counter} in ${range}`, ...indented(node.body)];
  });
}
