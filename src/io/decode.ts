// The one place where the bytes of a data file become text.
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { peekBytes, readBytes } from "./bytes.js";
import { FileError, quote } from "../system/errors.js";

export interface DecodeOptions {
  /** For a file without a byte-order mark. */
  readonly encoding?: string;
  /** Told of each assumption that the reader makes. */
  readonly onNote?: (note: string) => void;
}

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

/** UTF-32LE starts as UTF-16LE does, so it comes first. */
const BYTE_ORDER_MARKS: readonly (readonly [hex: string, encoding: string])[] = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
  ["efbbbf", "utf-8"],
];

const NOT_TEXT: readonly (readonly [hex: string, kind: string, help: string])[] = [
  ["504b0304", "a ZIP archive or an Excel workbook", "unpack it, or save the sheet as CSV"],
  ["d0cf11e0", "an Excel workbook", "save the sheet as CSV"],
  ["425a68", "bzip2 data", "unpack it with bunzip2"],
  ["fd377a585a", "xz data", "unpack it with unxz"],
  ["28b52ffd", "Zstandard data", "unpack it with unzstd"],
  ["934e554d5059", "an NPY array", "give a text file"],
  ["1f8b", "gzip data inside gzip", "unpack it once with gunzip"],
  ["5041523115", "a Parquet file", "export it as CSV or NPY"],
  ["89484446", "an HDF5 file", "export the array as CSV or NPY"],
];

/** Files that start as text, and that a reader could take for a table. */
const NOT_DATA: readonly (readonly [start: RegExp, kind: string, help: string])[] = [
  [/^version https:\/\/git-lfs\./, "a Git LFS pointer, not the data", "fetch the data with git lfs pull"],
  [/^\s*<(!doctype html|html[\s>])/i, "a web page, not the data", "download the raw file that the page links to"],
  [/^MATLAB \d\.\d MAT-file/, "a MATLAB file", "export the matrix as CSV or Matrix Market"],
];

export async function* readText(
  path: string,
  options: DecodeOptions,
  bytes: AsyncIterable<Buffer> = readBytes(path),
): AsyncGenerator<string> {
  const { start, all } = await peekBytes(bytes, 512);
  const decoder = chooseDecoder(path, start, options);
  for await (const chunk of all) yield decoder.write(chunk);
  yield decoder.end() ?? "";
}

function chooseDecoder(path: string, start: Buffer, options: DecodeOptions): Decoder {
  const hex = start.toString("hex", 0, 8);
  const [, kind, help] = NOT_TEXT.find(([magic]) => hex.startsWith(magic)) ?? [];
  if (help) throw new FileError({ path }, `this is ${kind}, not text`, help);
  const impostor = NOT_DATA.find(([pattern]) => pattern.test(start.toString("latin1", 0, 512)));
  if (impostor) throw new FileError({ path }, `this is ${impostor[1]}`, impostor[2]);
  if (start.toString("latin1", 257, 263) === "ustar\0" || start.toString("latin1", 257, 265) === "ustar  \0") {
    throw new FileError(
      { path },
      "this is a tar archive, not text",
      "unpack it with tar -xf, and name the file inside",
    );
  }
  const encoding =
    BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark))?.[1] ?? options.encoding ?? unmarkedUtf16(start);
  if (encoding === undefined) {
    if (start.includes(0)) throw new FileError({ path }, "this file is binary", "give a text file, or its --encoding");
    return utf8OrWestern(() =>
      options.onNote?.(`${path} is not UTF-8, so it is read as Windows-1252; --encoding names another code page`),
    );
  }
  const known: boolean = iconv.encodingExists(encoding);
  if (!known) {
    throw new FileError({ path }, `unknown encoding ${quote(encoding)}`, "give --encoding a name such as windows-1251");
  }
  return iconv.getDecoder(encoding as Parameters<typeof iconv.getDecoder>[0]);
}

/** Digits and separators leave a zero in every other byte of UTF-16. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const sample = start.subarray(0, 512);
  const [even, odd] = [0, 1].map((parity) => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.max(even, odd) <= sample.length / 8 || Math.min(even, odd) > sample.length / 32) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Decides line by line, since the first byte that is not ASCII may come late in a long stream. */
function utf8OrWestern(onWestern: () => void): Decoder {
  let held: Buffer = Buffer.alloc(0);
  let noted = false;
  const decodeLine = (line: string): string => {
    const bytes = Buffer.from(line, "latin1");
    if (isUtf8(bytes)) return bytes.toString();
    if (!noted) onWestern();
    noted = true;
    return iconv.decode(bytes, "windows-1252");
  };
  const decode = (bytes: Buffer): string =>
    isUtf8(bytes) ? bytes.toString() : bytes.toString("latin1").replace(/[^\r\n]+/g, decodeLine);
  return {
    write(chunk) {
      const bytes = Buffer.concat([held, chunk]);
      // A cut after an ASCII byte splits no character.
      const cut = bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
      held = bytes.subarray(cut);
      return decode(bytes.subarray(0, cut));
    },
    end: () => decode(held),
  };
}
