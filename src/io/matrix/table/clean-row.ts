// The fast way through a row of plain numbers and names. It refuses anything else, which the full reader then takes.
import { scanNumber } from "../scanner.js";

const [TAB, LF, CR, SPACE, QUOTE, HASH, PERCENT, ZERO] = [9, 10, 13, 32, 34, 35, 37, 48];

/** What a field is for. An index is a value of digits alone. */
export const Role = { value: 0, index: 1, name: 2, dropped: 3 } as const;

/** Plain data, so that it can be sent to executors. */
export interface RowPlan {
  /** A byte. A space means any blanks. */
  readonly delimiter: number;
  /** The byte of the decimal mark, or -1 while that is not known. */
  readonly mark: number;
  readonly roles: Uint8Array;
  /** How many of the fields are values. */
  readonly columns: number;
}

function afterBlanks(bytes: Buffer, start: number, delimiter: number): number {
  let at = start;
  while (bytes[at] === SPACE || (bytes[at] === TAB && delimiter !== TAB)) at++;
  return at;
}

/** Where the next line starts, if only empty cells remain on this one; otherwise -1. */
export function afterEmptyCells(bytes: Buffer, start: number, delimiter: number): number {
  let at = start;
  while (bytes[at] === delimiter || bytes[at] === SPACE || bytes[at] === TAB) at++;
  if (bytes[at] === CR) at++;
  return bytes[at] === LF ? at + 1 : -1;
}

function endOfText(bytes: Buffer, start: number, stop: number): number {
  for (let at = start; ; at++) {
    const byte = bytes[at];
    if (byte === stop || byte === LF || byte === CR || byte === QUOTE || (byte === TAB && stop === SPACE)) return at;
  }
}

/**
 * Stores the row's values from `into[first]` on, adds its name to `names`, and returns where the next line starts.
 * Returns -1 for a row that is not clean. `bytes` ends with a line feed.
 */
export function scanRow(
  bytes: Buffer,
  start: number,
  { delimiter, mark, roles }: RowPlan,
  into: Float64Array,
  first: number,
  names?: string[],
): number {
  let at = start;
  let slot = first;
  let name: string | undefined;
  for (let field = 0; field < roles.length; field++) {
    if (field > 0) {
      if (bytes[at] !== delimiter) {
        const next = afterBlanks(bytes, at, delimiter);
        if (delimiter === SPACE ? next === at : bytes[next] !== delimiter) return -1;
        at = delimiter === SPACE ? next - 1 : next;
      }
      at++;
    }
    if (bytes[at] <= SPACE) at = afterBlanks(bytes, at, delimiter);
    const quoted = bytes[at] === QUOTE;
    if (quoted) at++;
    const role = roles[field];
    if (role === Role.value) {
      at = scanNumber(bytes, at, mark, into, slot++);
      if (at < 0) return -1;
    } else if (role === Role.index) {
      const from = at;
      let index = 0;
      while (bytes[at] >= ZERO && bytes[at] <= ZERO + 9) index = index * 10 + (bytes[at++] - ZERO);
      if (at === from) return -1;
      into[slot++] = index;
    } else {
      if (field === 0 && !quoted && (bytes[at] === HASH || bytes[at] === PERCENT)) return -1;
      const end = endOfText(bytes, at, quoted ? QUOTE : delimiter);
      if (end === at && delimiter === SPACE) return -1;
      if (role === Role.name) name = bytes.toString("utf8", at, end).trim();
      at = end;
    }
    if (quoted && bytes[at++] !== QUOTE) return -1;
  }
  const next = afterEmptyCells(bytes, at, delimiter);
  if (next < 0 || name?.includes("\ufffd")) return -1;
  if (name !== undefined) names?.push(name);
  return next;
}
