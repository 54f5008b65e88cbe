// What `paths` tells the user about the distances.
import { FileError } from "../../system/errors.js";
import type { Graph, SparseRow } from "../../io/graph.js";
import { plural, printable } from "../report.js";
import { findNegativeCycle } from "./negative-cycle.js";

const MOST_NODES_NAMED = 50;

const rounded = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(6)));

/** `affected` are the nodes whose distance to themselves came out negative. */
export function refuseNegativeCycle(
  path: string,
  graph: Graph,
  edges: readonly SparseRow[],
  affected: readonly number[],
  undirected = false,
): void {
  if (affected.length === 0) return;
  const list = (nodes: readonly number[], separator: string): string => {
    const names = nodes.slice(0, MOST_NODES_NAMED).map((node) => printable(graph.nameOf(node)));
    return [...names, ...(nodes.length > names.length ? [`${nodes.length - names.length} more`] : [])].join(separator);
  };
  const cycle = findNegativeCycle(edges);
  const found = cycle
    ? `${list([...cycle.nodes, cycle.nodes[0]], " -> ")} is a negative cycle of weight ${rounded(cycle.weight)}`
    : `a negative cycle, perhaps from rounding alone, can be reached from and leads back to ${list(affected, ", ")}`;
  const help = undirected
    ? "with --undirected, any negative edge is such a cycle; leave the flag out, or correct the weight"
    : "correct the weights on that cycle, or pass --unweighted to count hops";
  throw new FileError({ path }, `${found}, so some distances have no least value`, help);
}

/** Takes the rows of distances in order, and keeps none. */
export class Summary {
  private rows = 0;
  private connected = 0;
  private total = 0;
  private longest = { distance: -Infinity, from: 0, to: 0 };

  async *watch(rows: Iterable<Float64Array> | AsyncIterable<Float64Array>): AsyncGenerator<Float64Array> {
    for await (const row of rows) {
      this.add(row);
      yield row;
    }
  }

  private add(row: Float64Array): void {
    const from = this.rows++;
    let { connected, total, longest } = this;
    for (let to = 0; to < row.length; to++) {
      if (to === from || row[to] === Infinity) continue;
      connected++;
      total += row[to];
      if (row[to] > longest.distance) longest = { distance: row[to], from, to };
    }
    Object.assign(this, { connected, total, longest });
  }

  describe(graph: Graph): string {
    const { rows: n, connected, total, longest } = this;
    if (connected === 0) return "no node reaches another";
    const [from, to] = [longest.from, longest.to].map((node) => printable(graph.nameOf(node)));
    return [
      `a path joins ${connected.toLocaleString("en")} of ${plural(n * (n - 1), "ordered pair")}`,
      `mean distance ${rounded(total / connected)}; longest ${rounded(longest.distance)}, from ${from} to ${to}`,
    ].join("\n");
  }
}
