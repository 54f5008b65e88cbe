// A subject is one side of a comparison, in a process of its own. It reads a command on each line of its standard
// input (prepare, run or finish) and answers each with a line of JSON. This is the half that runs in that process.
import { createHash } from "node:crypto";
import { createInterface } from "node:readline";

export interface Answer {
  /** SHA-256 of the cells as float64, in row-major order. */
  readonly digest: string;
  /** Every `SAMPLE_STRIDE`th cell, for sides that need only agree within a tolerance. */
  readonly sample: readonly number[];
}

export interface Subject<Report> {
  /** Restores the input. It is not timed. */
  prepare?(): void;
  run(): void | Promise<void>;
  finish(): Report | Promise<Report>;
}

export const SAMPLE_STRIDE = 251;

export function answerOf(rows: Iterable<ArrayLike<number | boolean>>): Answer {
  const hash = createHash("sha256");
  const sample: number[] = [];
  let next = 0;
  for (const row of rows) {
    const cells = row instanceof Float64Array ? row : Float64Array.from(row, Number);
    hash.update(cells);
    for (; next < cells.length; next += SAMPLE_STRIDE) sample.push(cells[next]);
    next -= cells.length;
  }
  return { digest: hash.digest("hex"), sample };
}

export function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

export async function serve<Job, Report>(
  create: (job: Job) => Subject<Report> | Promise<Subject<Report>>,
): Promise<void> {
  const subject = await create(JSON.parse(process.argv[2]) as Job);
  for await (const command of createInterface({ input: process.stdin })) {
    if (command === "prepare") {
      subject.prepare?.();
      console.log("null");
    } else if (command === "run") {
      const start = performance.now();
      await subject.run();
      console.log((performance.now() - start) / 1000);
    } else {
      console.log(JSON.stringify(await subject.finish()));
    }
  }
}
