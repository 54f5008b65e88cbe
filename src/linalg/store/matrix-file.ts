// Reading a saved matrix. No byte is used before its checksum has been checked.
import { explainSystemError, FileError } from "../../system/errors.js";
import type { Pair } from "../../runtime/dataset/keys.js";
import { required } from "../../runtime/host.js";
import { checkCsr } from "../core/csr.js";
import type { Block, BlockKey, Grid, RowKey } from "../distributed/blocks.js";
import { blockShape } from "../distributed/grid.js";
import { isSparseBlock } from "../distributed/layouts/pieces.js";
import { problemWithIndex } from "./check-index.js";
import { checkLittleEndian, checkPath, decodeBlock, entriesInSection, sha256, viewOf } from "./format.js";
import { MAGIC, PREAMBLE_BYTES, TRAILER_BYTES, VERSION, type Index, type Section } from "./format.js";

export interface PlacedSection extends Section {
  readonly offset: number;
}

/** Node reads less than 2 GiB at a time. */
const READ_BYTES = 2 ** 30;
const RESTORE = "copy it again from its source, or save the matrix again";

const startsMagic = (bytes: Uint8Array): boolean => bytes.every((byte, at) => byte === MAGIC[at]);
const isRowKey = (key: unknown): boolean => typeof key === "string" || typeof key === "number";

/** A lazy matrix holds its file open, so that a later save to the same path does not change it. */
const abandoned = new FinalizationRegistry<number>((descriptor) => required("node:fs").close(descriptor, () => {}));

export class MatrixFile {
  readonly grid: Grid;
  readonly blocks: readonly PlacedSection[];
  /** In order of rows. */
  readonly rowKeys: readonly PlacedSection[] | undefined;
  private readonly descriptor: number;

  /** Reads and checks all but the sections. */
  constructor(readonly path: string) {
    checkPath(path);
    checkLittleEndian();
    const fs = required("node:fs");
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    this.descriptor = this.attempt(() => fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
    abandoned.register(this, this.descriptor, this);
    try {
      const stats = fs.fstatSync(this.descriptor);
      if (!stats.isFile()) throw new FileError({ path }, "this is a folder or a device", "name a saved matrix");
      this.checkPreamble(stats.size);
      const [index, start] = this.readIndex(stats.size);
      let end = PREAMBLE_BYTES;
      const sections = index.sections.map((section) => ({
        ...section,
        offset: (end += section.bytes) - section.bytes,
      }));
      if (end !== start) throw this.damaged(`its sections should end at byte ${end}, but end at ${start}`);
      this.blocks = sections.filter(({ kind }) => kind === "block");
      const runs = sections.filter(({ kind }) => kind === "rowKeys").sort((a, b) => a.row - b.row);
      this.rowKeys = index.hasRowKeys ? runs : undefined;
      this.grid = gridOf(index, this.blocks);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  readBlock(section: PlacedSection): Pair<BlockKey, Block> {
    const key = [section.row, section.column] as const;
    const name = `block (${key.join(", ")})`;
    const block = decodeBlock(this.readSection(section, name), ...blockShape(this.grid, key), this.grid.sparse);
    try {
      if (isSparseBlock(block)) checkCsr(block);
    } catch (error) {
      throw this.damaged(`in ${name}, ${(error as Error).message}`);
    }
    return [key, block];
  }

  readRowKeys(section: PlacedSection): Pair<BlockKey, readonly RowKey[]> {
    const key = [section.row, 0] as const;
    const name = `the list of keys from row ${section.row * this.grid.blockRows}`;
    const keys = this.parse(this.readSection(section, name), name);
    if (!Array.isArray(keys) || keys.length !== blockShape(this.grid, key)[0] || !keys.every(isRowKey)) {
      throw this.damaged(`${name} does not fit the matrix`);
    }
    return [key, keys];
  }

  close(): void {
    if (abandoned.unregister(this)) required("node:fs").closeSync(this.descriptor);
  }

  private checkPreamble(size: number): void {
    const { path } = this;
    const bytes = this.read(0, Math.min(size, PREAMBLE_BYTES));
    if (!startsMagic(bytes.subarray(0, MAGIC.length))) {
      throw new FileError({ path }, "this is not a saved matrix", "name a file that save() or saveMatrix() wrote");
    }
    if (size < PREAMBLE_BYTES) throw this.truncated(size);
    const version = viewOf(bytes).getUint32(8, true);
    if (version === 0 || viewOf(bytes).getUint32(12, true) !== ~version >>> 0) throw this.damaged("it has no version");
    if (version > VERSION) {
      const reason = `this saved matrix has format version ${version}, and this release reads up to version ${VERSION}`;
      throw new FileError({ path }, reason, "upgrade tilewright");
    }
  }

  private readIndex(size: number): [index: Index, start: number] {
    if (size < PREAMBLE_BYTES + TRAILER_BYTES) throw this.truncated(size);
    const trailer = this.read(size - TRAILER_BYTES, TRAILER_BYTES);
    if (!startsMagic(trailer.subarray(-MAGIC.length))) throw this.truncated(size);
    const bytes = Number(viewOf(trailer).getBigUint64(0, true));
    const offset = size - TRAILER_BYTES - bytes;
    if (offset < PREAMBLE_BYTES || bytes > READ_BYTES) throw this.damaged("its index has an impossible length");
    const checksum = Buffer.from(trailer.subarray(8, -MAGIC.length)).toString("hex");
    const index = this.parse(this.readSection({ offset, bytes, sha256: checksum }, "its index"), "its index") as Index;
    const problem = problemWithIndex({ ...index });
    if (problem) throw this.damaged(problem);
    return [index, offset];
  }

  private readSection(section: Pick<PlacedSection, "offset" | "bytes" | "sha256">, name: string): ArrayBuffer {
    const bytes = this.read(section.offset, section.bytes);
    if (sha256([bytes]).toString("hex") !== section.sha256) throw this.damaged(`${name} does not match its checksum`);
    return bytes.buffer;
  }

  private read(offset: number, length: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const part = bytes.subarray(done, done + READ_BYTES);
      const count = this.attempt(() =>
        required("node:fs").readSync(this.descriptor, part, 0, part.length, offset + done),
      );
      if (count === 0) throw this.truncated(required("node:fs").fstatSync(this.descriptor).size);
      done += count;
    }
    return bytes;
  }

  private parse(text: ArrayBuffer, name: string): unknown {
    try {
      return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(text));
    } catch {
      throw this.damaged(`${name} is not JSON`);
    }
  }

  private attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw explainSystemError(error, this.path, "read");
    }
  }

  private truncated(size: number): FileError {
    const reason = `this saved matrix is truncated: it stops after ${size} bytes, without its end mark`;
    return new FileError({ path: this.path }, reason, RESTORE);
  }

  private damaged(problem: string): FileError {
    return new FileError({ path: this.path }, `this saved matrix is damaged: ${problem}`, RESTORE);
  }
}

function gridOf({ rows, columns, blockRows, blockColumns, sparse, layout }: Index, blocks: readonly Section[]): Grid {
  const grid = { rows, columns, blockRows, blockColumns, sparse, layout, entries: rows * columns };
  if (!sparse) return grid;
  const counts = blocks.map(({ row, column, bytes }) => entriesInSection(bytes, blockShape(grid, [row, column])[0]));
  return { ...grid, entries: counts.reduce((sum, count) => sum + count, 0) };
}
