// SNAP text, CSV and TSV: a row for each edge.
import type { DecodeOptions } from "./decode.js";
import { type ColumnOptions, type EdgeColumns, findEdgeColumns } from "./edge-columns.js";
import { FileError, quote } from "../system/errors.js";
import { checkWeight, type EdgeTarget, Graph, type GraphOptions, type MakeTarget, refuseIfTooLarge } from "./graph.js";
import { type DecimalMark, NumberReader } from "./numbers.js";
import { openTable, type Row, type Table, type TableOptions } from "./table.js";
import type { TextFile } from "./text-file.js";

export interface EdgeListOptions extends GraphOptions, ColumnOptions, TableOptions, DecodeOptions {
  readonly decimal?: DecimalMark;
}

/** So that a huge graph is refused long before its end. */
const EDGES_BETWEEN_SIZE_CHECKS = 500_000;

export function readEdgeList(file: TextFile, options: EdgeListOptions): Promise<Graph> {
  return readEdgeListInto(file, options, (nodes, place, labels) => new Graph(nodes, place, options, labels));
}

export async function readEdgeListInto<Target extends EdgeTarget>(
  file: TextFile,
  options: EdgeListOptions,
  make: MakeTarget<Target>,
): Promise<Target> {
  const { path } = file;
  const table = openTable(file, options);
  const noEdges = new FileError({ path }, "this file holds no edges", "add a line FROM TO WEIGHT for each edge");
  if (table.head.length === 0) throw noEdges;
  const columns = findEdgeColumns(table, options);
  const readWeight = weightReader(table, columns, options);
  const { header } = columns;

  const nodes = new Map<string, number>();
  const nodeAt = ({ line, cells }: Row, column: number): number => {
    if (!cells[column]) {
      const help = "name both ends of the edge, or remove the line";
      throw new FileError({ path, line, column: column + 1 }, `a node is missing from ${quote(cells.join(" "))}`, help);
    }
    const name = cells[column].normalize().replaceAll("\u00a0", " ");
    if (!nodes.has(name)) nodes.set(name, nodes.size);
    return nodes.get(name) as number;
  };
  const edges = { from: [] as number[], to: [] as number[], weight: [] as number[] };
  await table.forEachRow((row) => {
    if (header && row.line < header.line) return options.onNote?.(`${path}:${row.line} is skipped as a title`);
    // Joining files repeats their header.
    if (header?.cells.every((name, at) => row.cells[at] === name)) return;
    if (row.cells.length > columns.width) {
      const reason = `this row has ${row.cells.length} fields, where others have ${columns.width}`;
      throw new FileError({ path, line: row.line }, reason, "put quotes around a field that holds the separator");
    }
    edges.from.push(nodeAt(row, columns.source));
    edges.to.push(nodeAt(row, columns.target));
    if (edges.weight.push(readWeight(row)) % EDGES_BETWEEN_SIZE_CHECKS === 0) {
      refuseIfTooLarge(nodes.size, { path, line: row.line }, options, "has at least");
    }
  });
  if (nodes.size === 0) throw noEdges;

  const { labels, positions } = orderNodes([...nodes.keys()]);
  const graph = make(labels.length, { path }, labels);
  const alike = findLookalikes(labels);
  if (alike) options.onNote?.(`${alike.map(quote).join(" and ")} look alike, but count as two nodes`);
  if (!options.undirected && file.head.some(({ text }) => /^[#%].*\b(undirected|sym)\b/i.test(text))) {
    options.onNote?.("a comment calls this graph undirected, but edges run one way unless --undirected is passed");
  }
  edges.weight.forEach((weight, at) => graph.addEdge(positions[edges.from[at]], positions[edges.to[at]], weight));
  return graph;
}

function weightReader(
  table: Table,
  { weight, names, width }: EdgeColumns,
  options: EdgeListOptions,
): (row: Row) => number {
  if (weight === undefined) {
    if (width > 2 && !options.unweighted) options.onNote?.("no column holds weights, so every edge weighs 1");
    return () => 1;
  }
  const name = names[weight];
  if (options.weight === undefined) {
    options.onNote?.(`weights come from column ${name ? quote(name) : weight + 1}; --unweighted counts hops instead`);
  }
  const numbers = new NumberReader(options.decimal, table.delimiter === ";");
  for (const { cells } of table.head) numbers.learn(cells[weight] ?? "");
  return ({ line, cells }) => {
    const place = { path: table.path, line, column: weight + 1 };
    const text = cells[weight] ?? "";
    const value = numbers.read(text, place);
    if (value !== undefined) return checkWeight(value, place);
    const reason = text === "" ? "the weight is missing" : `the weight ${quote(text)} is not a number`;
    throw new FileError(place, reason, "correct it, choose another column with --weight, or pass --unweighted");
  };
}

/** Two names that differ only in case, width, spacing or a full stop, which is often a typing slip. */
function findLookalikes(names: readonly string[]): [string, string] | undefined {
  const seen = new Map<string, string>();
  for (const name of names) {
    const key = name
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[\s\p{Cf}]|\.$/gu, "");
    const other = seen.get(key);
    if (other !== undefined) return [other, name];
    seen.set(key, name);
  }
  return undefined;
}

/** Ascending when every name is an integer, else as they first appear. */
function orderNodes(names: readonly string[]): { labels: readonly string[]; positions: readonly number[] } {
  const values = names.map(integerValue);
  if (!values.every((value) => value !== undefined)) return { labels: names, positions: names.map((_, at) => at) };
  const ascending = [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));
  const rank = new Map(ascending.map((value, at) => [value, at]));
  const positions = values.map((value) => rank.get(value) as number);
  const labels = ascending.map(String);
  // Codes keep their leading zeros.
  names.forEach((name, at) => {
    if (/^0\d+$/.test(name)) labels[positions[at]] = name;
  });
  return { labels, positions };
}

/** pandas writes the integer 7 as `7.0`, and NumPy as `7.000e+00`. */
function integerValue(name: string): bigint | undefined {
  if (/^[+-]?\d+$/.test(name)) return BigInt(name);
  const whole = /^-?\d+\.(0+|\d+e\+\d+)$/.test(name) && Number.isSafeInteger(Number(name));
  return whole ? BigInt(Number(name)) : undefined;
}
