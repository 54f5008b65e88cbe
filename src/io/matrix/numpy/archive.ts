// The members of an .npz file, each as a stream.
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import zlib from "node:zlib";
import yauzl, { type Entry, type Options, type ZipFile } from "yauzl";
import { FileError, quote } from "../../../system/errors.js";
import { formatBytes, usableMemory } from "../../../system/memory.js";
import { DEFLATE_RATIO } from "../open.js";
import type { Source } from "../source.js";
import { NpyStream } from "./npy.js";

function damaged(path: string, error: unknown): FileError {
  if (error instanceof FileError) return error;
  const reason = `this archive is damaged or cut short: ${quote((error as Error).message)}`;
  return new FileError({ path }, reason, "fetch or save it again");
}

/** An archive's index is at its end, so one that cannot be read out of order is held in memory. */
async function openZip({ path, bytes, gzipped, mostBytes, options }: Source): Promise<ZipFile> {
  const settings = { autoClose: false, lazyEntries: true };
  if (!gzipped && mostBytes < Infinity) return promisify<string, Options, ZipFile>(yauzl.open)(path, settings);
  const limit = (options.memoryLimit ?? usableMemory()) / 2;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    chunks.push(chunk);
    if ((size += chunk.length) <= limit) continue;
    throw new FileError(
      { path },
      `this archive is larger than ${formatBytes(limit)}`,
      "unpack it into an .npz file first",
    );
  }
  return promisify<Buffer, Options, ZipFile>(yauzl.fromBuffer)(Buffer.concat(chunks), settings);
}

export class Archive {
  private readonly members = new Map<string, Entry>();
  private readonly streams: Readable[] = [];
  private bytesRead = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly source: Source,
  ) {}

  static async open(source: Source): Promise<Archive> {
    let archive: Archive | undefined;
    try {
      archive = new Archive(await openZip(source), source);
      await archive.list();
      return archive;
    } catch (error) {
      archive?.close();
      throw damaged(source.path, error);
    }
  }

  get names(): string[] {
    return [...this.members.keys()];
  }

  member(name: string): NpyStream {
    const { path } = this.source;
    const entry = this.members.get(name);
    if (!entry) {
      const help = `it holds ${this.names.slice(0, 12).map(quote).join(", ")}`;
      throw new FileError({ path }, `this archive has no array ${quote(name)}`, help);
    }
    const packed = Math.min(entry.compressedSize, this.zip.fileSize);
    const mostBytes = Math.min(entry.uncompressedSize, packed * (entry.compressionMethod === 0 ? 1 : DEFLATE_RATIO));
    return new NpyStream(this.bytesOf(entry), { path: `${path}[${quote(name)}]` }, mostBytes);
  }

  close(): void {
    for (const stream of this.streams) stream.destroy();
    this.zip.close();
  }

  private list(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.zip.on("error", reject).on("end", resolve);
      this.zip.on("entry", (entry: Entry) => {
        // Finder adds a member of attributes for each file that it compresses.
        const isArray = entry.fileName.endsWith(".npy") && !entry.fileName.startsWith("__MACOSX/");
        if (isArray) this.members.set(entry.fileName.slice(0, -".npy".length), entry);
        this.zip.readEntry();
      });
      this.zip.readEntry();
    });
  }

  /** yauzl stops a member that outgrows its stated size, but leaves the checksum to its caller. */
  private async *bytesOf(entry: Entry): AsyncGenerator<Buffer> {
    const { path, options, gzipped } = this.source;
    try {
      const stream = await promisify<Entry, Readable>(this.zip.openReadStream.bind(this.zip))(entry);
      this.streams.push(stream);
      let checksum: number | undefined = 0;
      for await (const chunk of stream) {
        // Node has this from 20.15.
        checksum = zlib.crc32?.(chunk, checksum);
        this.bytesRead += (chunk.length * entry.compressedSize) / entry.uncompressedSize;
        if (!gzipped) options.onProgress?.({ bytes: Math.floor(this.bytesRead), total: this.zip.fileSize });
        yield chunk;
      }
      if (checksum !== undefined && checksum !== entry.crc32) throw new Error(`wrong checksum in ${entry.fileName}`);
    } catch (error) {
      throw damaged(path, error);
    }
  }
}
