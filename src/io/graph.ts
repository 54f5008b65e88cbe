import { FileError, type Place } from "../system/errors.js";
import { formatBytes, usableMemory } from "../system/memory.js";

export interface GraphOptions {
  /** Every edge also runs the other way. */
  readonly undirected?: boolean;
  /** Every edge weighs 1. */
  readonly unweighted?: boolean;
  /** In bytes; by default, what the machine has free. */
  readonly memoryLimit?: number;
  /** With this, only the edges are kept, and the matrix need only fit in so many bytes of disk. */
  readonly diskLimit?: number;
}

/** The finite entries of a row of weights, by ascending column. */
export interface SparseRow {
  readonly targets: Int32Array;
  readonly weights: Float64Array;
}

/** What the readers of graph files fill. */
export interface EdgeTarget {
  readonly nodeCount: number;
  readonly edgeCount: number;
  addEdge(from: number, to: number, weight: number): void;
}

export type MakeTarget<Target> = (nodeCount: number, place: Place, labels?: readonly string[]) => Target;

/** A weighted graph: as a dense matrix or, given a `diskLimit`, as its edges. */
export class Graph {
  /** The lightest edge from row to column: Infinity for none, and at most 0 on the diagonal. Empty if only the edges are kept. */
  readonly weights: Float64Array[] = [];
  private readonly edges?: Map<number, number>[];
  /** As read, parallel edges and loops included. */
  edgeCount = 0;
  hasNegativeEdge = false;

  /** Without `labels`, the file numbers its nodes from 1. */
  constructor(
    readonly nodeCount: number,
    place: Place,
    private readonly options: GraphOptions,
    readonly labels?: readonly string[],
  ) {
    if (nodeCount === 0) throw new FileError(place, "this graph has no nodes", "check that it is the right file");
    refuseIfTooLarge(nodeCount, place, options);
    if (options.diskLimit !== undefined) {
      this.edges = Array.from({ length: nodeCount }, (_, node) => new Map([[node, 0]]));
      return;
    }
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
    this.keepLighter(from, to, weight);
    if (this.options.undirected) this.keepLighter(to, from, weight);
  }

  /** A copy, which solving does not overwrite. */
  sparseRows(): SparseRow[] {
    if (this.edges) {
      return this.edges.map((row) => {
        const targets = Int32Array.from(row.keys()).sort();
        return { targets, weights: Float64Array.from(targets, (node) => row.get(node)!) };
      });
    }
    const everyNode = Int32Array.from(this.weights.keys());
    return this.weights.map((row) => ({
      targets: everyNode.filter((node) => row[node] < Infinity),
      weights: row.filter((weight) => weight < Infinity),
    }));
  }

  nameOf(node: number): string {
    return this.labels?.[node] ?? String(node + 1);
  }

  private keepLighter(from: number, to: number, weight: number): void {
    if (this.edges) {
      if (weight < (this.edges[from].get(to) ?? Infinity)) this.edges[from].set(to, weight);
    } else if (weight < this.weights[from][to]) this.weights[from][to] = weight;
  }
}

/** In memory, allows for the matrix and for the packed copy that kernels work on. */
export function refuseIfTooLarge(nodeCount: number, place: Place, options: GraphOptions, counted = "has"): void {
  const inCore = options.diskLimit === undefined;
  const needed = (inCore ? 2 : 1) * nodeCount ** 2 * Float64Array.BYTES_PER_ELEMENT;
  const limit = options.diskLimit ?? options.memoryLimit ?? usableMemory();
  if (needed <= limit) return;
  const fitting = Math.floor(nodeCount * Math.sqrt(limit / needed));
  const fix = inCore
    ? "pass --engine threads or --engine spark, which keep them on disk or on a cluster"
    : "write to a larger disk";
  throw new FileError(
    place,
    `this graph ${counted} ${nodeCount.toLocaleString("en")} nodes, so its distances need ${formatBytes(needed)} of ${inCore ? "memory" : "disk"}, and ${formatBytes(limit)} is free`,
    `${fix}, or use a part of the graph with at most ${fitting.toLocaleString("en")} nodes`,
  );
}

/** A sum that meets both infinities has no value. */
export function checkWeight(weight: number, place: Place): number {
  if (weight !== -Infinity) return weight;
  throw new FileError(place, "an edge weighs minus infinity", "give it a finite weight, or remove it");
}
