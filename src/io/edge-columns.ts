// Finds the header of an edge list, and which columns hold the ends and the weight of an edge.
import { FileError, quote } from "../system/errors.js";
import { isNumeric } from "./numbers.js";
import type { Row, Table } from "./table.js";

export interface ColumnOptions {
  readonly header?: boolean;
  /** Each is a name from the header, or a position from 1. */
  readonly source?: string;
  readonly target?: string;
  readonly weight?: string;
  readonly unweighted?: boolean;
}

export interface EdgeColumns {
  readonly header?: Row;
  /** Empty without a header. */
  readonly names: readonly string[];
  readonly width: number;
  readonly source: number;
  readonly target: number;
  readonly weight?: number;
}

const USUAL_NAMES = {
  source: /^(source|src|from|origin|start|tail|node1|id1)(node|vertex|station|airport)?(id|name|code)?$/,
  target: /^(target|tgt|dst|dest|destination|to|end|head|node2|id2)(node|vertex|station|airport)?(id|name|code)?$/,
  weight: /^(weight|cost|distance|dist|length)$/,
};
type Role = keyof typeof USUAL_NAMES;

const simplify = (name: string): string => name.toLowerCase().replace(/[\s_.:-]/g, "");
const usualColumns = (names: readonly string[], role: Role): number[] =>
  names.flatMap((name, at) => (USUAL_NAMES[role].test(simplify(name)) ? [at] : []));

export function findEdgeColumns(table: Table, options: ColumnOptions): EdgeColumns {
  const header = findHeader(table, options);
  const body = table.head.filter(({ line }) => line > (header?.line ?? 0));
  const names = header ? columnNames(table, header, body) : [];
  const width = Math.max(names.length, table.width);
  const place = { path: table.path, line: (header ?? table.head[0]).line };
  const find = (role: Role): number | undefined => {
    const wanted = options[role];
    if (wanted === undefined) {
      const usual = usualColumns(names, role);
      return usual.length === 1 ? usual[0] : undefined;
    }
    const named = names.findIndex((name) => simplify(name) === simplify(wanted));
    if (named >= 0) return named;
    if (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= width) return Number(wanted) - 1;
    const choices = [...names.map(quote), `a position from 1 to ${width}`].join(", ");
    throw new FileError(place, `there is no column ${quote(wanted)}`, `give --${role} one of: ${choices}`);
  };
  const found = { source: find("source"), target: find("target"), weight: find("weight") };
  // pandas and R write row numbers in a first column that has no name.
  const free = Array.from({ length: width }, (_, at) => at).filter(
    (at) => !Object.values(found).includes(at) && !(at === 0 && names[0] === "" && width > 2),
  );
  const source = found.source ?? free.shift();
  const target = found.target ?? free.shift();
  if (source === undefined || target === undefined || source === target) {
    const help = "write each edge as FROM TO or FROM TO WEIGHT, and name an unusual separator with --delimiter";
    throw new FileError(place, "an edge needs two columns, one for each end", help);
  }
  if (options.unweighted) return { header, names, width, source, target };
  const holding = (test: (cell: string) => boolean): number[] =>
    free.filter((at) => body.some(({ cells }) => test(cells[at] ?? "")));
  // A column such as "5 km" is still taken for weights, so that it is refused rather than ignored.
  const numeric = holding(isNumeric);
  const weights = numeric.length > 0 ? numeric : holding((cell) => /\d/.test(cell)).slice(0, 1);
  if (found.weight === undefined && weights.length > 1) {
    const candidates = weights.slice(0, 8).map((at) => (names[at] ? quote(names[at]) : at + 1));
    const help = "pass --weight COLUMN or --unweighted; --source and --target choose the ends of an edge";
    throw new FileError(place, `the weight could be in any of the columns ${candidates.join(", ")}`, help);
  }
  return { header, names, width, source, target, weight: found.weight ?? weights.at(0) };
}

function columnNames({ path, width }: Table, { line, cells }: Row, body: readonly Row[]): readonly string[] {
  if (cells.length >= width) return cells;
  // R's write.table numbers the rows, and gives that column no place in the header.
  if (cells.length + 1 === width && body.every((row, at) => row.cells[0] === String(at + 1))) return ["", ...cells];
  const reason = `the header names ${cells.length} columns, but the rows have ${width}`;
  throw new FileError(
    { path, line },
    reason,
    "name every column, and put quotes around a field that holds the separator",
  );
}

function findHeader(table: Table, options: ColumnOptions): Row | undefined {
  if (options.header === false || table.width < 2) return undefined;
  const namesBothEnds = ({ cells }: Row): boolean =>
    usualColumns(cells, "source").length > 0 && usualColumns(cells, "target").length > 0 && !cells.some(isNumeric);
  const titleLike = ({ cells }: Row): boolean => cells.length < table.width || !cells.some(isNumeric);
  const full = table.head.findIndex(({ cells }) => cells.length >= table.width);
  const named = table.head.slice(0, full + 3).findIndex(namesBothEnds);
  if (named >= 0 && table.head.slice(0, named).every(titleLike)) return table.head[named];

  const [first, ...rest] = table.head.slice(full);
  if (options.header) return first;
  if (rest.length === 0) return undefined;
  const mostlyNumeric = (column: number): boolean =>
    2 * rest.filter(({ cells }) => isNumeric(cells[column] ?? "")).length > rest.length;
  // pandas numbers the columns that have no name.
  if (/^,?0,1(,2)?$/.test(String(first.cells)) && (first.cells[0] === "" || !mostlyNumeric(0))) return first;
  if (first.cells.some(isNumeric)) return undefined;
  const recurs = rest.some(({ cells }) => cells.some((cell) => cell !== "" && first.cells.includes(cell)));
  if (recurs && !rest.some(({ cells }) => String(cells) === String(first.cells))) return undefined;
  if (first.cells.some((_, column) => mostlyNumeric(column))) return first;
  const reason = `${quote(first.cells.join(table.delimiter))} could be a header or an edge`;
  throw new FileError({ path: table.path, line: first.line }, reason, "pass --header or --no-header");
}
