import { peek } from "./bytes.js";
import { type DecodeOptions, readText } from "./decode.js";
import { FileError, type Place } from "../system/errors.js";
import { LONGEST_LINE } from "./line-limit.js";

const HEAD_LINES = 1000;

export interface Line {
  /** From 1. */
  readonly number: number;
  readonly text: string;
}

/** A text file that is streamed once. */
export interface TextFile {
  readonly path: string;
  /** The first lines, from which a reader can tell the format. */
  readonly head: readonly Line[];
  /** Visits every line, from the first. */
  forEachLine(visit: (line: Line) => void): Promise<void>;
}

export async function openTextFile(
  path: string,
  options: DecodeOptions = {},
  bytes?: AsyncIterable<Buffer>,
): Promise<TextFile> {
  const { first, all } = await peek(
    lineBatches(path, readText(path, options, bytes)),
    (batches) => batches.flat().length >= HEAD_LINES,
  );
  const head = first.flat().slice(0, HEAD_LINES);
  if (head.length < HEAD_LINES && head.every(({ text }) => text.trim() === "")) {
    throw new FileError({ path }, "this file is empty", "check that it was saved or downloaded in full");
  }
  return {
    path,
    head,
    async forEachLine(visit) {
      for await (const batch of all) for (const line of batch) visit(line);
    },
  };
}

async function* lineBatches(path: string, chunks: AsyncIterable<string>): AsyncGenerator<Line[]> {
  let count = 0;
  let unfinished = "";
  // Joining files leaves byte-order marks at the start of later lines.
  const toLine = (text: string): Line => ({ number: ++count, text: text.replace(/^\ufeff+/, "") });
  for await (const chunk of chunks) {
    // A final CR waits for the next chunk, which may start with its LF.
    const lines = (unfinished + chunk).split(/\r{0,2}\n|\r(?!\r?$)/);
    unfinished = lines.pop() ?? "";
    yield lines.map(toLine);
    checkLineLength(unfinished, { path, line: count + 1 });
  }
  // DOS programs end a file with Ctrl-Z.
  const last = unfinished.replaceAll("\r", "").replaceAll("\x1a", "");
  if (last !== "") yield [toLine(last)];
}

export function checkLineLength(text: string, place: Place): void {
  if (text.length > LONGEST_LINE)
    throw new FileError(place, "this line is longer than 64 MiB", "put each row on its own line");
}

export const words = (text: string): string[] => text.trim().split(/\s+/);
