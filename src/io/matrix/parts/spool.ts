// A sink that writes raw numbers to a temporary file, for what only one stream can read.
import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Engine } from "../../../runtime/dataset/engine.js";
import { explainSystemError } from "../../../system/errors.js";
import { checkShape } from "../collect.js";
import type { CellSink, Declared, EntrySink, MatrixSink, Summary } from "../source.js";
import { chunksOf, rangesOf, startOfPart } from "./ranges.js";
import type { Content } from "./split.js";
import { type Batch, BATCH_NUMBERS } from "./tasks.js";

export class Spool implements MatrixSink {
  private readonly folder = mkdtempSync(join(tmpdir(), "tilewright-read-"));
  private readonly path = join(this.folder, "numbers");
  private readonly held = new Float64Array(BATCH_NUMBERS);
  private filled = 0;
  private bytes = 0;
  private isSparse = false;
  private byColumn?: boolean;

  dense({ rows = 0, columns, byColumn, place }: Declared & { readonly byColumn?: boolean }): CellSink {
    checkShape(rows, columns ?? 0, place);
    this.byColumn = byColumn;
    return (cells) => {
      if (this.filled + cells.length > BATCH_NUMBERS) this.flush();
      if (cells.length > BATCH_NUMBERS) return this.append(cells);
      this.held.set(cells, this.filled);
      this.filled += cells.length;
    };
  }

  sparse({ rows = 0, columns = 0, place }: Declared): EntrySink {
    checkShape(rows, columns, place);
    this.isSparse = true;
    return (row, column, value) => {
      if (value === 0) return;
      if (this.filled === BATCH_NUMBERS) this.flush();
      this.held[this.filled++] = row;
      this.held[this.filled++] = column;
      this.held[this.filled++] = value;
    };
  }

  finish(summary: Summary, engine: Engine): Content {
    this.flush();
    const ranges = rangesOf(this.path, 0, this.bytes);
    const unit = this.isSparse ? 24 : 8;
    const batches = engine.fromDriver(ranges.count, function* (part): Iterable<Batch> {
      const start = startOfPart(ranges, part, unit);
      let first = start / 8;
      for (const chunk of chunksOf(ranges.path, start, startOfPart(ranges, part + 1, unit), 8 * BATCH_NUMBERS)) {
        yield { first, numbers: new Float64Array(chunk.buffer) };
        first += chunk.length / 8;
      }
    });
    return { ...summary, batches, byColumn: this.byColumn, entries: this.isSparse ? this.bytes / unit : undefined };
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private flush(): void {
    this.append(this.held.subarray(0, this.filled));
    this.filled = 0;
  }

  private append(numbers: Float64Array): void {
    try {
      appendFileSync(this.path, new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength));
    } catch (error) {
      throw explainSystemError(error, this.path, "write");
    }
    this.bytes += numbers.byteLength;
  }
}
