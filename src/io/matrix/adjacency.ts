// Graph files as adjacency matrices: a cell is the sum of the weights of the edges from its row to its column.
import { readDimacsInto } from "../dimacs.js";
import { readEdgeListInto } from "../edge-list.js";
import type { Place } from "../../system/errors.js";
import type { EdgeTarget } from "../graph.js";
import { openTextFile } from "../text-file.js";
import type { ReadOptions } from "./options.js";
import type { EntrySink, FormatReader, MatrixSink, Summary } from "./source.js";

class Adjacency implements EdgeTarget {
  edgeCount = 0;
  private readonly put: EntrySink;

  constructor(
    readonly nodeCount: number,
    place: Place,
    sink: MatrixSink,
    private readonly options: ReadOptions,
    private readonly labels?: readonly string[],
  ) {
    this.put = sink.sparse({ rows: nodeCount, columns: nodeCount, place });
  }

  addEdge(from: number, to: number, stated: number): void {
    const weight = this.options.unweighted ? 1 : stated;
    this.edgeCount++;
    this.put(from, to, weight);
    if (this.options.undirected && from !== to) this.put(to, from, weight);
  }

  summary(): Summary {
    const { nodeCount, labels } = this;
    return { rows: nodeCount, columns: nodeCount, rowNames: labels?.slice(), columnNames: labels?.slice() };
  }
}

const NOTE = "is read as a graph: a cell is the sum of the weights of the edges from its row to its column";

export const readArcs: FormatReader = async ({ path, bytes, options, onNote }, sink) => {
  const file = await openTextFile(path, { ...options, onNote }, bytes);
  onNote(`${path} ${NOTE}`);
  return (await readDimacsInto(file, options, (nodes, place) => new Adjacency(nodes, place, sink, options))).summary();
};

export const readEdges: FormatReader = async ({ path, bytes, options, onNote }, sink) => {
  // The limit on nodes is for dense distances, and the sink has its own.
  const settings = { ...options, onNote, memoryLimit: Infinity };
  const file = await openTextFile(path, settings, bytes);
  onNote(`${path} ${NOTE}`);
  const graph = await readEdgeListInto(
    file,
    settings,
    (nodes, place, labels) => new Adjacency(nodes, place, sink, options, labels),
  );
  return graph.summary();
};
