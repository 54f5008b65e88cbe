// Numbers as people and programs write them.
import { FileError, type Place, quote } from "../system/errors.js";

export type DecimalMark = "." | ",";

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}(?:[,\s'’]\d{3})+(?:\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}(?:[.\s'’]\d{3})+(?:,\d*)?$/,
};

/** The value of `text`, or undefined if it is not a number with this decimal mark. NaN counts as no number. */
export function parseNumber(text: string, mark: DecimalMark = "."): number | undefined {
  if (mark === "." && PLAIN.test(text)) return Number(text);
  // Typeset minus signs, and Fortran's 1D-3.
  let plain = text.replace("−", "-").replace(/(?<=[\d.])d(?=[+-]?\d)/i, "e");
  if (/^[+-]?(?:inf|infinity|∞)$/i.test(plain)) return plain.startsWith("-") ? -Infinity : Infinity;
  if (GROUPED[mark].test(plain)) plain = plain.replace(mark === "." ? /[,\s'’]/g : /[.\s'’]/g, "");
  if (mark === ",") plain = plain.includes(".") ? "" : plain.replace(",", ".");
  return PLAIN.test(plain) ? Number(plain) : undefined;
}

export const isNumeric = (text: string): boolean => (parseNumber(text, ".") ?? parseNumber(text, ",")) !== undefined;

/** Reads the numbers of one table, which all use one decimal mark. */
export class NumberReader {
  /** `commaLikely`: the table comes from a place where `1.234` may well be a thousand and more. */
  constructor(
    public mark: DecimalMark | undefined,
    private readonly commaLikely: boolean,
  ) {}

  /** Settles the mark if `text` is a number with only one of them. */
  learn(text: string): void {
    if (this.mark !== undefined) return;
    const [point, comma] = [parseNumber(text, "."), parseNumber(text, ",")];
    if ((point === undefined) !== (comma === undefined)) this.mark = point === undefined ? "," : ".";
  }

  /** Undefined if `text` is no number at all; throws if its value depends on a guess. */
  read(text: string, place: Place): number | undefined {
    this.learn(text);
    const value = parseNumber(text, this.mark);
    if (value === undefined && isNumeric(text)) {
      const reason = `${quote(text)} does not use the decimal mark "${this.mark}" of this file`;
      throw new FileError(place, reason, "write every number with the same mark, and name it with --decimal");
    }
    if (this.mark === undefined && value !== undefined && (this.commaLikely || text.includes(","))) {
      const other = parseNumber(text, ",");
      if (other !== value) {
        const help = "pass --decimal . for the first or --decimal , for the second";
        throw new FileError(place, `${quote(text)} could be ${value} or ${other}`, help);
      }
    }
    return value;
  }
}

export function parseCount(text: string, what: string, place: Place): number {
  if (/^\+?\d+$/.test(text)) return Number(text);
  throw new FileError(place, `${what} is ${quote(text)}`, "write it as a whole number, 0 or more");
}

/** A position that the file counts from 1, returned as counted from 0. */
export function parseIndex(text: string, what: string, count: number, place: Place): number {
  const index = parseCount(text, `the ${what}`, place);
  if (index >= 1 && index <= count) return index - 1;
  const help = index === 0 ? "this format counts from 1" : "correct this line, or the size in the header";
  throw new FileError(place, `${what} ${text} is outside 1 to ${count}`, help);
}
