// Where a table's data starts, and which row names its columns.
import { FileError, quote } from "../../../system/errors.js";
import { isNumeric } from "../../numbers.js";
import { commonest, type Row } from "../../table.js";
import type { Source } from "../source.js";

const MISSING = /^(?:|[-+]?nan|na|n\/a|<na>|null|none|#n\/a|#div\/0!|#value!|#num!|[-?.–—])$/i;
const HEADER_HELP = "pass --header if it names the columns, or --no-header if it is data";

export const isMissing = (cell = ""): boolean => MISSING.test(cell);
const isText = (cell = ""): boolean => !isNumeric(cell) && !isMissing(cell);
const isWhole = (cell = ""): boolean => /^\d+$/.test(cell);

export const countsUp = (cells: readonly string[]): boolean =>
  cells.every((cell, at) => isWhole(cell) && (at === 0 || Number(cell) > Number(cells[at - 1])));

export function isTextColumn(rows: readonly Row[], field: number): boolean {
  const cells = rows.map((row) => row.cells[field]).filter((cell) => !isMissing(cell));
  return 2 * cells.filter((cell) => isText(cell)).length > cells.length;
}

export interface Top {
  readonly header?: Row;
  /** The first rows of data. */
  readonly body: readonly Row[];
  readonly width: number;
}

/** Such as `150,4,setosa,versicolor,virginica`: the sizes, and then the names of classes. */
const statesSizes = ({ cells }: Row, width: number): boolean =>
  isWhole(cells[0]) &&
  cells[1] === String(width - 1) &&
  cells.length > 2 &&
  cells.slice(2).every((cell) => isText(cell));

/** Such as `,(kg),(m)` or `name,-,-`, below the names. */
const holdsUnits = ({ cells }: Row): boolean =>
  cells.length > 1 && cells.slice(1).every((cell) => /^(?:[-–]?|\(.*\)|\[.*\])$/.test(cell));

/** Whether a row that holds numbers, and is as wide as the data, names the columns all the same. */
function namesColumns(row: Row, below: readonly Row[], path: string): boolean {
  const { cells, line } = row;
  if (below.length === 0) return false;
  const first = cells.findIndex((cell, field) => cell !== "" || below.some((other) => other.cells[field]));
  const named = isTextColumn(below, first);
  const rest = cells.slice(first + 1);
  if (cells[first] === "" && (named || countsUp(rest) || rest.some((cell) => isText(cell)))) return true;
  const odd = cells.flatMap((cell, field) => (isText(cell) && !isTextColumn(below, field) ? [field] : []));
  if (2 * odd.length >= cells.length - first || (odd[0] === first && countsUp(rest))) return true;
  if (odd.length > 0) {
    const reason = `${quote(cells[odd[0]])} is not a number, but most of its row is`;
    throw new FileError({ path, line, column: odd[0] + 1 }, reason, `correct it; or ${HEADER_HELP}`);
  }
  const labels = named ? rest : cells.slice(first);
  const rising = ({ cells: other }: Row): boolean => countsUp(other.slice(-labels.length));
  const years = labels.every((cell) => /^(19|20)\d\d$/.test(cell));
  const positions = labels.length > 2 && labels.every((cell, at) => cell === String(at));
  const unlike = years ? !below.some(({ cells: other }) => /^(19|20)\d\d$/.test(other.at(-1)!)) : !below.some(rising);
  if (labels.length < 2 || !countsUp(labels) || !unlike || !(years || positions || (named && labels.length > 4)))
    return false;
  throw new FileError(
    { path, line, column: first + 1 },
    `${quote(cells.join(" "))} could be names or data`,
    HEADER_HELP,
  );
}

export function findTop(head: readonly Row[], { path, options, onNote }: Source): Top {
  const numeric = head.filter(({ cells }) => cells.some(isNumeric));
  if (numeric.length === 0) {
    const reason = "no numbers were found in the first rows";
    throw new FileError(
      { path, line: head[0]?.line },
      reason,
      "check the file, or name its --delimiter or --skip-rows",
    );
  }
  const width = commonest(numeric.map(({ cells }) => cells.length)).value;
  // A row of another width is a title, unless it looks like data: then it is ragged, and is refused later.
  const isData = (row: Row): boolean => {
    const texts = row.cells.filter((cell) => isText(cell)).length;
    if (statesSizes(row, width) || !row.cells.some(isNumeric)) return false;
    const numbers = row.cells.filter(isNumeric).length;
    return row.cells.length === width || texts === 0 || (texts === 1 && numbers > 1);
  };
  let start = head.findIndex(isData);
  if (start < 0) start = head.indexOf(numeric[0]);
  const above = start > 0 && !statesSizes(head[start - 1], width) ? head[start - 1] : undefined;
  const filled = above?.cells.filter((cell) => cell !== "").length ?? 0;
  const isTitle =
    filled === 1 && width > 1 && above!.cells.length < width && !(width === 2 && isTextColumn(numeric, 0));
  let header: Row | undefined;
  if (options.header === false) {
    if (above?.cells.length === width) start--;
  } else if (above && !isTitle && above.cells.length >= width - 1) {
    const higher = head[start - 2];
    header = higher?.cells.length >= above.cells.length && holdsUnits(above) ? higher : above;
  } else if (
    options.header ||
    (head[start].cells.length === width && namesColumns(head[start], head.slice(start + 1), path))
  ) {
    header = head[start++];
  }
  const skipped = head.slice(0, start).filter((row) => row !== header);
  for (const { line, cells } of skipped) {
    if (cells.length === width && !holdsUnits({ line, cells }) && cells.every((cell) => isMissing(cell))) {
      throw new FileError(
        { path, line, column: 1 },
        "every value of this row is missing",
        "remove it, or pass --skip-rows",
      );
    }
    onNote(`${path}:${line}: skipped ${quote(cells.join(" "))}, which is neither data nor the names of the columns`);
  }
  const body = head.slice(start);
  if (body.length === 0)
    throw new FileError(
      { path, line: header?.line },
      "no rows follow the header",
      "check the file, or pass --no-header",
    );
  // Empty cells at the ends of rows hide the last columns, which a header or a full row shows.
  return { header, body, width: Math.max(width, header?.cells.length ?? 0) };
}
