// The archives of scipy.sparse.save_npz, and those of numpy.savez.
import { FileError, quote } from "../../../system/errors.js";
import { formatBytes, usableMemory } from "../../../system/memory.js";
import type { EntrySink, FormatReader, MatrixSink, Source, Summary } from "../source.js";
import { Archive } from "./archive.js";
import { itemsIn, type NpyHeader, readDenseArray } from "./npy.js";

/** Members are read side by side, so their runs must be equally long. */
const RUN_ITEMS = 1 << 15;

export const readNpz: FormatReader = async (source, sink) => {
  const { path, options, onNote } = source;
  const archive = await Archive.open(source);
  try {
    const { names } = archive;
    if (options.array === undefined && ["format", "shape", "data"].every((name) => names.includes(name))) {
      return await new SparseReader(archive, source).read(sink);
    }
    if (names.length === 0) {
      throw new FileError(
        { path },
        "this is a ZIP archive or an Excel workbook, with no NumPy array in it",
        "unpack it, or save the sheet as CSV",
      );
    }
    if (options.array === undefined && names.length > 1) {
      const help = `choose one with --array: ${names.slice(0, 12).map(quote).join(", ")}`;
      throw new FileError({ path }, `this archive holds ${names.length} arrays`, help);
    }
    return await readDenseArray(archive.member(options.array ?? names[0]), sink, onNote);
  } finally {
    archive.close();
  }
};

interface Member extends NpyHeader {
  readonly length: number;
  readonly runs: AsyncGenerator<Float64Array>;
}

class SparseReader {
  private rows = 0;
  private columns = 0;

  constructor(
    private readonly archive: Archive,
    private readonly source: Source,
  ) {}

  async read(sink: MatrixSink): Promise<Summary> {
    const format = await this.format();
    const shape = await this.open("shape");
    if (shape.length !== 2) this.refuse(`it has ${shape.length} dimensions, not 2`);
    const [rows, columns] = ([this.rows, this.columns] = await this.whole(shape));
    if (![rows, columns].every((size) => Number.isInteger(size) && size >= 0))
      this.refuse(`it is ${rows} by ${columns}`);
    const data = await this.open("data");
    const put = sink.sparse({ rows, columns, entries: data.length, place: { path: this.source.path } });
    const checked: EntrySink = (row, column, value) => {
      const inside = row >= 0 && row < rows && column >= 0 && column < columns;
      if (!inside || !Number.isInteger(row) || !Number.isInteger(column)) {
        this.refuse(`the entry (${row}, ${column}) is outside its ${rows} by ${columns} cells`);
      }
      put(row, column, value);
    };
    if (format === "csr") await this.compressed(data, rows, checked);
    else if (format === "csc")
      await this.compressed(data, columns, (column, row, value) => checked(row, column, value));
    else if (format === "coo") await this.coordinates(data, checked);
    else if (format === "bsr") await this.blocks(data, checked);
    else if (format === "dia") await this.diagonals(data, checked);
    else this.refuse(`its format ${quote(format)} is not csr, csc, coo, bsr or dia`);
    return { rows, columns };
  }

  private async compressed(data: Member, lines: number, put: EntrySink): Promise<void> {
    const starts = await this.starts(lines, data.length);
    let line = 0;
    let position = 0;
    for await (const [values, indices] of this.together(data, await this.open("indices"))) {
      for (let at = 0; at < values.length && position < starts[lines]; at++, position++) {
        while (position >= starts[line + 1]) line++;
        put(line, indices[at], values[at]);
      }
    }
  }

  private async coordinates(data: Member, put: EntrySink): Promise<void> {
    for await (const [values, rows, columns] of this.together(data, await this.open("row"), await this.open("col"))) {
      for (let at = 0; at < values.length; at++) put(rows[at], columns[at], values[at]);
    }
  }

  private async blocks(data: Member, put: EntrySink): Promise<void> {
    const [count, height, width] = data.shape;
    if (data.shape.length !== 3 || this.rows % height !== 0) this.refuse("its blocks do not tile it");
    const starts = await this.starts(this.rows / height, count);
    const indices = await this.whole(await this.open("indices"));
    if (indices.length !== count) this.refuse(`it has ${count} blocks and ${indices.length} indices`);
    const values = await this.whole(data);
    const [step, down, across] = data.fortranOrder ? [1, count, count * height] : [height * width, width, 1];
    for (let band = 0; band + 1 < starts.length; band++) {
      for (let block = starts[band]; block < starts[band + 1]; block++) {
        for (let i = 0; i < height; i++) {
          for (let j = 0; j < width; j++)
            put(band * height + i, indices[block] * width + j, values[block * step + i * down + j * across]);
        }
      }
    }
  }

  private async diagonals(data: Member, put: EntrySink): Promise<void> {
    const [count, length] = data.shape;
    const offsets = await this.whole(await this.open("offsets"));
    if (data.shape.length !== 2 || offsets.length !== count) this.refuse("it needs one offset for each diagonal");
    const values = await this.whole(data);
    const [step, along] = data.fortranOrder ? [1, count] : [length, 1];
    offsets.forEach((offset, diagonal) => {
      const end = Math.min(length, this.columns, this.rows + offset);
      for (let column = Math.max(0, offset); column < end; column++)
        put(column - offset, column, values[diagonal * step + column * along]);
    });
  }

  private async starts(lines: number, entries: number): Promise<Float64Array> {
    const member = await this.open("indptr");
    if (member.length !== lines + 1) this.refuse(`indptr has ${member.length} offsets, not ${lines + 1}`);
    const starts = await this.whole(member);
    const rising = starts.every(
      (start, at) => Number.isInteger(start) && (at === 0 ? start === 0 : start >= starts[at - 1]),
    );
    if (!rising || starts[lines] > entries) this.refuse(`indptr does not rise from 0 to at most ${entries}`);
    return starts;
  }

  private async *together(...members: Member[]): AsyncGenerator<Float64Array[]> {
    if (members.some(({ length }) => length !== members[0].length))
      this.refuse("its values and indices differ in number");
    for (;;) {
      const steps = await Promise.all(members.map(({ runs }) => runs.next()));
      if (steps[0].done) return;
      yield steps.map(({ value }) => value);
    }
  }

  private async format(): Promise<string> {
    const stream = this.archive.member("format");
    const { descr } = await stream.header();
    if (!/^[<>|][SU]3$/.test(String(descr))) this.refuse(`its format has the type ${quote(String(descr))}`);
    return (await stream.take(String(descr).includes("U") ? 12 : 3)).toString("latin1").replaceAll("\0", "");
  }

  private async open(name: string): Promise<Member> {
    const stream = this.archive.member(name);
    const header = await stream.header();
    const dtype = stream.check(header);
    if (dtype.structured) this.refuse(`${name} holds records`);
    return { ...header, length: itemsIn(header.shape), runs: stream.values(header, dtype, RUN_ITEMS) };
  }

  private async whole({ length, runs }: Member): Promise<Float64Array> {
    const { path, options } = this.source;
    const [needed, limit] = [length * Float64Array.BYTES_PER_ELEMENT, options.memoryLimit ?? usableMemory()];
    if (needed > limit) {
      const reason = `an array of this archive needs ${formatBytes(needed)}, and the limit is ${formatBytes(limit)}`;
      throw new FileError({ path }, reason, "save the matrix with .tocoo(), which is read in parts");
    }
    const values = new Float64Array(length);
    let at = 0;
    for await (const run of runs) {
      values.set(run, at);
      at += run.length;
    }
    return values;
  }

  private refuse(why: string): never {
    const help = "save a two-dimensional matrix with scipy.sparse.save_npz";
    throw new FileError({ path: this.source.path }, `cannot read this sparse matrix: ${why}`, help);
  }
}
