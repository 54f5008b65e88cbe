import { FileError, type Place } from "./errors.js";
import { formatBytes, usableMemory } from "./memory.js";

export interface GraphOptions {
  /** Every edge also runs the other way. */
  readonly undirected?: boolean;
  /** Every edge weighs 1. */
  readonly unweighted?: boolean;
  /** In bytes; by default, what the machine has free. */
  readonly memoryLimit?: number;
}

/** A weighted graph as a dense matrix. */
export class Graph {
  /** The lightest edge from row to column: Infinity for none, and at most 0 on the diagonal. */
  readonly weights: Float64Array[];
  /** As read, parallel edges and loops included. */
  edgeCount = 0;
  hasNegativeEdge = false;

  /** Without `labels`, the file numbers its nodes from 1. */
  constructor(
    nodeCount: number,
    place: Place,
    private readonly options: GraphOptions,
    readonly labels?: readonly string[],
  ) {
    if (nodeCount === 0) throw new FileError(place, "this graph has no nodes", "check that it is the right file");
    refuseIfTooLarge(nodeCount, place, options);
    this.weights = Array.from({ length: nodeCount }, (_, node) => {
      const row = new Float64Array(nodeCount).fill(Infinity);
      row[node] = 0;
      return row;
    });
  }

  addEdge(from: number, to: number, stated: number): void {
    const weight = this.options.unweighted ? 1 : stated;
    this.edgeCount++;
    this.hasNegativeEdge ||= weight < 0;
    if (weight < this.weights[from][to]) this.weights[from][to] = weight;
    if (this.options.undirected && weight < this.weights[to][from]) this.weights[to][from] = weight;
  }

  nameOf(node: number): string {
    return this.labels?.[node] ?? String(node + 1);
  }
}

/** Allows for the matrix and for the packed copy that kernels work on. */
export function refuseIfTooLarge(nodeCount: number, place: Place, options: GraphOptions, counted = "has"): void {
  const needed = 2 * nodeCount ** 2 * Float64Array.BYTES_PER_ELEMENT;
  const limit = options.memoryLimit ?? usableMemory();
  if (needed <= limit) return;
  const fitting = Math.floor(nodeCount * Math.sqrt(limit / needed));
  throw new FileError(
    place,
    `this graph ${counted} ${nodeCount.toLocaleString("en")} nodes, so its distances need ${formatBytes(needed)} of memory, and ${formatBytes(limit)} is free`,
    `use a part of the graph with at most ${fitting.toLocaleString("en")} nodes, or a machine with more memory`,
  );
}

/** A sum that meets both infinities has no value. */
export function checkWeight(weight: number, place: Place): number {
  if (weight !== -Infinity) return weight;
  throw new FileError(place, "an edge weighs minus infinity", "give it a finite weight, or remove it");
}
