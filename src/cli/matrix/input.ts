// Reads a command's matrices in core, or on an engine if one is named or they are too large.
import { statSync } from "node:fs";
import { explainSystemError } from "../../system/errors.js";
import { readMatrix, type MatrixFile } from "../../io/matrix/read.js";
import { formatBytes, usableMemory } from "../../system/memory.js";
import type { DistributedMatrix } from "../../linalg/distributed/distributed-matrix.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { Engine } from "../../runtime/dataset/engine.js";
import { withEngine } from "../engine.js";
import { withProgress } from "../progress.js";
import { note, printable } from "../report.js";
import type { InputOptions } from "./flags.js";

export type AnyMatrix = Matrix | DistributedMatrix;

export interface Input extends Omit<MatrixFile, "matrix"> {
  readonly path: string;
  readonly matrix: AnyMatrix;
}

/** The bytes of memory that a byte of a file may need: a cell of two characters takes 8, and is copied once. */
const GROWTH = 8;
const COMPRESSION = 5;

function memoryFor(path: string): number {
  try {
    return statSync(path).size * GROWTH * (/\.(gz|npz)$/i.test(path) ? COMPRESSION : 1);
  } catch (error) {
    throw explainSystemError(error, path, "read");
  }
}

async function readOne(path: string, options: InputOptions, engine?: Engine): Promise<Input> {
  const file = await withProgress(`reading ${printable(path)}`, async (update) => {
    // The flag's limit is for what the engine holds, and is no limit on the matrix.
    const reading: InputOptions = {
      ...options,
      memoryLimit: undefined,
      onProgress: ({ bytes, total }) => update(total ? bytes / total : 0),
    };
    if (!engine) return readMatrix(path, reading);
    const { readDistributed } = await import("../../io/matrix/distributed.js");
    return readDistributed(path, { ...reading, engine });
  });
  for (const text of file.notes) note(printable(text));
  return { ...file, path };
}

export async function withInputs<T>(
  paths: readonly string[],
  options: InputOptions,
  work: (inputs: Input[]) => Promise<T>,
): Promise<T> {
  async function run(engine?: Engine): Promise<T> {
    const inputs: Input[] = [];
    for (const path of paths) inputs.push(await readOne(path, options, engine));
    return work(inputs);
  }
  const [needed, free] = [paths.reduce((sum, path) => sum + memoryFor(path), 0), usableMemory()];
  if (options.engine) return withEngine(options, run);
  if (needed <= free) return run();
  note(
    `the input may not fit in the ${formatBytes(free)} that is free, so the threads engine reads it, and spills to disk`,
  );
  return withEngine(options, run);
}

export function describeMatrix({ rows, columns, isSparse }: AnyMatrix): string {
  return `${rows.toLocaleString("en")} by ${columns.toLocaleString("en")}${isSparse ? ", sparse" : ""}`;
}
