// Opens a file as a source, and tells its format.
import { stat } from "node:fs/promises";
import { Readable } from "node:stream";
import { MAGIC } from "../../linalg/store/format.js";
import { peekBytes, readBytes } from "../bytes.js";
import { isDimacs } from "../dimacs.js";
import { explainSystemError, FileError, quote } from "../../system/errors.js";
import { isMatrixMarket } from "../matrix-market.js";
import { openTextFile } from "../text-file.js";
import { type Format, FORMATS, type ReadOptions } from "./options.js";
import type { Source } from "./source.js";

const EDGE_HEADER = /^(source|src|from|origin)[,;]?(target|dst|to|dest|destination)([,;]?\w+)?$/i;
const START_BYTES = 1 << 16;
/** No deflate stream unpacks to more than this many times its size. */
export const DEFLATE_RATIO = 1032;

export async function openSource(path: string, options: ReadOptions, onNote: Source["onNote"]): Promise<Source> {
  if (typeof path !== "string" || path === "") throw new TypeError("a matrix file needs a path, as a string");
  const stats = await stat(path).catch((error) => Promise.reject(explainSystemError(error, path, "read")));
  const total = stats.isFile() ? stats.size : undefined;
  let gzipped = false;
  const content = readBytes(path, (bytes, packed) => {
    gzipped = packed;
    options.onProgress?.({ bytes, total });
  });
  const { start, all } = await peekBytes(content, START_BYTES);
  const mostBytes = (total ?? Infinity) * (gzipped ? DEFLATE_RATIO : 1);
  const iterator = all[Symbol.asyncIterator]();
  const close = async (): Promise<IteratorResult<Buffer>> => content.return(undefined);
  const bytes = { [Symbol.asyncIterator]: () => ({ next: () => iterator.next(), return: close }) };
  return { path, bytes, start, gzipped, mostBytes, options, onNote };
}

/** Lets go of the file, however much of it was read. */
export async function closeSource({ bytes }: Source): Promise<void> {
  await bytes[Symbol.asyncIterator]().return?.();
}

/** Every table counts as "csv" here, since the reader of tables finds the separator. */
export async function formatOf({ path, start, options }: Source): Promise<Format> {
  const { format, encoding, triplets } = options;
  if (format !== undefined) {
    if (FORMATS.includes(format)) return format;
    throw new FileError({ path }, `unknown format ${quote(String(format))}`, `use one of ${FORMATS.join(", ")}`);
  }
  const magic = start.toString("latin1", 0, 8);
  if (magic.startsWith("\x93NUMPY")) return "npy";
  if (magic.startsWith("PK\x03\x04") || magic.startsWith("PK\x05\x06")) return "npz";
  // The rest of the magic is line ends, which a copy in text mode changes.
  if (start.subarray(0, 4).equals(MAGIC.subarray(0, 4))) return "saved";
  if (start[0] === 0x80 && start[1] >= 2 && start[1] <= 5) {
    const help = "save the matrix with numpy.save or scipy.sparse.save_npz";
    throw new FileError({ path }, "this is a Python pickle, which can run code and is never read", help);
  }
  const named = /\.(np[yz])(\.gz)?$/i.exec(path)?.[1].toLowerCase() as "npy" | "npz" | undefined;
  if (named && start.includes(0)) return named;
  const text = await openTextFile(path, { encoding }, Readable.from([start]));
  if (isMatrixMarket(text)) return "mtx";
  if (named) return named;
  if (triplets) return "triplets";
  if (isDimacs(text)) return "dimacs";
  const snap = text.head.some((line) => /^#\s*(FromNodeId\b|Nodes: \d+ Edges: \d+)/i.test(line.text));
  const namesEnds = EDGE_HEADER.test(text.head[0].text.replace(/["\s]/g, ""));
  return snap || namesEnds || options.undirected || /\.(edges|edgelist|el)(\.gz)?$/i.test(path) ? "edges" : "csv";
}
