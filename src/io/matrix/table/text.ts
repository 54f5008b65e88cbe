// A table's text in runs of whole lines, and its first rows.
import { peek } from "../../bytes.js";
import { readText } from "../../decode.js";
import { FileError, quote } from "../../../system/errors.js";
import { openTable, type Row } from "../../table.js";
import type { Source } from "../source.js";
import { LONGEST_LINE } from "../../line-limit.js";

const HEAD_LINES = 300;
/** Of long lines, fewer are enough. */
const [FEWEST_HEAD_LINES, HEAD_CHARACTERS] = [20, 1 << 18];
const NAMED_DELIMITERS = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["space", " "],
]);

export interface TableText {
  readonly delimiter: string;
  readonly head: readonly Row[];
  /** The whole text. Each run ends with a line feed, and holds no other kind of line end. */
  readonly runs: AsyncIterable<string>;
}

async function* wholeLines(path: string, chunks: AsyncIterable<string>): AsyncGenerator<string> {
  const tidy = (text: string): string => text.replace(/\r{1,2}\n|\r/g, "\n").replaceAll("\ufeff", "");
  let rest = "";
  for await (const chunk of chunks) {
    // A carriage return near the end may yet be followed by its line feed.
    const cut = chunk.lastIndexOf("\n") + 1 || chunk.slice(0, -2).lastIndexOf("\r") + 1;
    if (cut > 0) yield tidy(rest + chunk.slice(0, cut));
    rest = cut > 0 ? chunk.slice(cut) : rest + chunk;
    if (rest.length > LONGEST_LINE) {
      throw new FileError({ path }, "a line is longer than 64 MiB", "put each row on its own line");
    }
  }
  // DOS programs end a file with Ctrl-Z.
  if (rest !== "") yield tidy(`${rest.replaceAll("\x1a", "")}\n`);
}

function givenDelimiter({ path, options }: Source): string | undefined {
  const { delimiter = options.format === "tsv" ? "\t" : undefined } = options;
  if (delimiter === undefined) return undefined;
  const character = NAMED_DELIMITERS.get(delimiter) ?? delimiter;
  if (/^[\t -~]$/.test(character) && !/["\d.eE+-]/.test(character)) return character;
  throw new FileError(
    { path },
    `${quote(delimiter)} cannot separate cells`,
    'give --delimiter one character such as ";", or "tab"',
  );
}

export async function openTableText(source: Source): Promise<TableText> {
  const { path, options, onNote } = source;
  const { skipRows = 0, encoding, comments } = options;
  if (!Number.isInteger(skipRows) || skipRows < 0) {
    throw new FileError({ path }, `cannot skip ${skipRows} rows`, "give --skip-rows a whole number, 0 or more");
  }
  const lines: { number: number; text: string }[] = [];
  let [number, characters] = [0, 0];
  const enough = (): boolean => lines.length >= (characters < HEAD_CHARACTERS ? HEAD_LINES : FEWEST_HEAD_LINES);
  const { all } = await peek(wholeLines(path, readText(path, { encoding, onNote }, source.bytes)), (runs) => {
    for (const text of runs.at(-1)?.split("\n").slice(0, -1) ?? []) {
      if (++number <= skipRows || enough() || text.trim() === "") continue;
      lines.push({ number, text });
      // Comments are kept, since they may be rows, but a long preamble must not fill the head.
      if (lines.length > FEWEST_HEAD_LINES && /^[#%]\s/.test(text) && comments !== false) lines.pop();
      else characters += text.length;
    }
    return enough();
  });
  if (lines.length === 0) throw new FileError({ path }, "this file has no rows", "check the file, and --skip-rows");
  const file = { path, head: lines, forEachLine: async () => undefined };
  const { delimiter, head } = openTable(file, { delimiter: givenDelimiter(source), comments });
  for (const line of lines) {
    if (line.number > (head[0]?.line ?? 0) || comments !== undefined) break;
    if (line.number === head[0].line || !/^[#%][^\s#%]/.test(line.text) || !line.text.includes(delimiter)) continue;
    onNote(`${path}:${line.number}: skipped ${quote(line.text)} as a comment; --no-comments reads it`);
  }
  return { delimiter, head, runs: all };
}
