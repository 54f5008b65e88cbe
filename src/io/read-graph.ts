import { isDimacs, readDimacs } from "./dimacs.js";
import { type EdgeListOptions, readEdgeList } from "./edge-list.js";
import { FileError } from "../system/errors.js";
import { checkWeight, Graph } from "./graph.js";
import { isMatrixMarket, readMatrixMarket } from "./matrix-market.js";
import { openTextFile, type TextFile } from "./text-file.js";

export type ReadGraphOptions = EdgeListOptions;

/** Reads a Matrix Market, DIMACS or edge-list file, whichever its first lines show it to be. */
export async function readGraph(path: string, options: ReadGraphOptions = {}): Promise<Graph> {
  const file = await openTextFile(path, options);
  if (isMatrixMarket(file)) return readAdjacencyMatrix(file, options);
  return isDimacs(file) ? readDimacs(file, options) : readEdgeList(file, options);
}

async function readAdjacencyMatrix(file: TextFile, options: ReadGraphOptions): Promise<Graph> {
  let graph!: Graph;
  await readMatrixMarket(
    file,
    ({ rows, columns, layout, place }) => {
      if (rows !== columns) {
        const help = "give an adjacency matrix, with a row and a column for each node";
        throw new FileError(place, `this matrix is ${rows} by ${columns}, but a graph's is square`, help);
      }
      graph = new Graph(rows, place, options);
      return (from, to, weight, entry) => {
        // As in SciPy, a stored zero is an edge in a sparse matrix, and the lack of one in a dense matrix.
        const absent = weight === Infinity || (weight === 0 && layout === "array");
        if (!absent) graph.addEdge(from, to, checkWeight(weight, entry));
      };
    },
    options.decimal,
  );
  return graph;
}
