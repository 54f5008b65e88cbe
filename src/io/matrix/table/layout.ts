// What each field of a table is for, from its first rows and the user's options.
import { FileError, quote } from "../../../system/errors.js";
import { NumberReader } from "../../numbers.js";
import type { Source } from "../source.js";
import { Role, type RowPlan } from "./clean-row.js";
import { countsUp, findTop, isTextColumn, type Top } from "./header.js";
import type { TableText } from "./text.js";

export interface Layout extends Top {
  readonly delimiter: string;
  readonly roles: Uint8Array;
  /** A name for each field, if there is a header. */
  readonly fieldNames?: readonly string[];
  readonly columnNames?: string[];
  readonly numbers: NumberReader;
  /** Of triplets: the fields of the row, the column and the value. */
  readonly triplets?: readonly number[];
}

const TRIPLET_NAMES = /^(?:row\w*,col\w*|i,j),(?:val\w*|v|x|data|weight|count|entry)$/i;

/** The three fields as row, column and value, if the header names them so in any order. */
function tripletsByName(fields: readonly number[], names: readonly string[] | undefined): number[] | undefined {
  if (!names || fields.length !== 3) return undefined;
  return fields
    .flatMap((row) => fields.flatMap((column) => fields.map((value) => [row, column, value])))
    .find((order) => TRIPLET_NAMES.test(order.map((field) => names[field]).join()));
}

function refuseLibsvm({ head, delimiter }: TableText, { path, options }: Source): void {
  const isPair = (cell: string): boolean => /^\d+:[-+\d.e]+$/i.test(cell);
  if (delimiter !== " " || options.dropColumns?.length || !head.some(({ cells }) => cells.length > 2)) return;
  if (!head.every(({ cells }) => cells.slice(1).every(isPair))) return;
  const help = "convert it with scikit-learn's load_svmlight_file and scipy.sparse.save_npz";
  throw new FileError({ path, line: head[0].line }, "this looks like LIBSVM's format, which is not read", help);
}

/** R leaves out the header's cell above the row names. */
function fieldNamesOf({ header, body, width }: Top, { path, options }: Source): readonly string[] | undefined {
  if (!header || header.cells.length === width) return header?.cells;
  const named = options.rowNames ?? (isTextColumn(body, 0) || countsUp(body.map(({ cells }) => cells[0])));
  if (named && header.cells.length === width - 1) return ["", ...header.cells];
  const place = { path, line: header.line, column: header.cells.length + 1 };
  const help = `pass --row-names if the first column names the rows, or --skip-rows ${header.line} to ignore this line`;
  throw new FileError(place, `the header has ${header.cells.length} names for ${width} columns`, help);
}

function fieldsToDrop(names: readonly string[] | undefined, width: number, { path, options }: Source): number[] {
  return (options.dropColumns ?? []).flatMap((column) => {
    const matches = names?.flatMap((name, field) => (name === column ? [field] : [])) ?? [];
    if (matches.length > 0) return matches;
    if (/^[1-9]\d*$/.test(String(column)) && Number(column) <= width) return [Number(column) - 1];
    const help = `give --drop-columns names from the header, or positions from 1 to ${width}`;
    throw new FileError({ path }, `there is no column ${quote(String(column))}`, help);
  });
}

function numberReader(cells: readonly string[], delimiter: string, { options }: Source): NumberReader {
  const numbers = new NumberReader(options.decimal, delimiter === ";");
  for (const cell of cells) numbers.learn(cell);
  if (delimiter !== ";" && !cells.some((cell) => cell.includes(","))) numbers.mark ??= ".";
  return numbers;
}

export function layOut(text: TableText, source: Source): Layout {
  const { head, delimiter } = text;
  const { path, options, onNote } = source;
  refuseLibsvm(text, source);
  const top = findTop(head, source);
  const { body, width } = top;
  const fieldNames = fieldNamesOf(top, source);
  const roles = new Uint8Array(width).fill(Role.value);
  const fieldsOf = (role: number): number[] => [...roles.keys()].filter((field) => roles[field] === role);
  // A sheet's table need not start in its first column.
  for (let field = 0; field < width && !fieldNames?.[field] && body.every(({ cells }) => !cells[field]); field++) {
    roles[field] = Role.dropped;
    onNote(`${path}: skipped column ${field + 1}, which is empty`);
  }
  const first = roles.indexOf(Role.value);
  for (const field of fieldsToDrop(fieldNames, width, source)) roles[field] = Role.dropped;
  const keptNames = (): string[] | undefined => fieldNames && fieldsOf(Role.value).map((field) => fieldNames[field]);
  const triplets = options.triplets ?? (options.format === "triplets" || TRIPLET_NAMES.test(keptNames()?.join() ?? ""));
  if (!triplets && roles[first] === Role.value) {
    if (options.rowNames ?? (fieldNames?.[first] === "" || isTextColumn(body, first))) roles[first] = Role.name;
  }
  const values = fieldsOf(Role.value);
  const place = { path, line: body[0].line };
  if (values.length === 0)
    throw new FileError(place, "no column of numbers is left", "check --delimiter, --row-names and --drop-columns");
  if (triplets && values.length !== 3) {
    throw new FileError(
      place,
      `triplets have 3 columns, not ${values.length}`,
      "leave out the others with --drop-columns",
    );
  }
  const byName = tripletsByName(values, fieldNames);
  if (!triplets && options.triplets === undefined && values.length === 3) {
    const indices =
      !fieldNames && width === 3 && body.every(({ cells }) => /^\d+,\d+$/.test(`${cells[0]},${cells[1]}`));
    if (indices || byName)
      onNote(`${path} is read as a table of 3 columns; pass --triplets if they are row, column and value`);
  }
  const order = triplets ? (byName ?? values) : undefined;
  const cells = body.flatMap((row) => (order?.slice(2) ?? values).map((field) => row.cells[field] ?? ""));
  const numbers = numberReader(cells, delimiter, source);
  return { ...top, delimiter, roles, fieldNames, columnNames: keptNames(), numbers, triplets: order };
}

export function planOf({ delimiter, roles, numbers }: Layout): RowPlan {
  const columns = roles.filter((role) => role === Role.value || role === Role.index).length;
  // A comma that separates cells is a decimal mark only within quotes, which is left to the full reader.
  const mark = numbers.mark === undefined || numbers.mark === delimiter ? -1 : numbers.mark.charCodeAt(0);
  return { delimiter: delimiter.charCodeAt(0), mark, roles, columns };
}
