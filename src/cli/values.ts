// Parsers of the values of options.
import { InvalidArgumentError } from "commander";

const DELIMITER_NAMES = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["space", " "],
]);

export function parseDelimiter(text: string): string {
  const delimiter = DELIMITER_NAMES.get(text) ?? text;
  if (!/^[^"\r\n]$/.test(delimiter)) throw new InvalidArgumentError('Give one character, "tab" or "space".');
  return delimiter;
}

export function wholeNumber(least: number, most?: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : NaN;
    if (value >= least && value <= (most ?? Number.MAX_SAFE_INTEGER)) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least}${most === undefined ? "" : ` to ${most}`}.`);
  };
}
