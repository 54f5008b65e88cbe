// What all factorizations do around their arithmetic: check, read, save and print.
import { basename, join } from "node:path";
import { FileError } from "../../system/errors.js";
import { checkMatrixOutput, matrixOutput } from "../../io/matrix/write.js";
import { checkOutput, type Output, writeOutputs } from "../../system/output.js";
import type { RandomizedOptions } from "../../linalg/randomized/index.js";
import { withProgress } from "../progress.js";
import { printable } from "../report.js";
import type { FactorOptions } from "./flags.js";
import { type AnyMatrix, describeMatrix, type Input, withInputs } from "./input.js";
import { formatTable, type Table } from "./table.js";

/** What the report draws. */
export interface Views {
  readonly spectrum: ArrayLike<number>;
  readonly spectrumTitle: string;
  /** The rows, along the first one or two components. */
  readonly scores: AnyMatrix;
  /** For each column; they sum to 1. */
  readonly leverage: ArrayLike<number>;
  readonly chosen?: readonly number[];
}

export interface Factor {
  readonly matrix: AnyMatrix;
  readonly rowNames?: readonly string[];
  readonly columnNames?: readonly string[];
}

export interface Findings<Name extends string = string> {
  readonly json: object;
  readonly tables: readonly (Table & { readonly title: string })[];
  readonly summary?: string;
  factors(): Record<Name, Factor> | Promise<Record<Name, Factor>>;
  views(): Views | Promise<Views>;
}

export interface Factorization<Name extends string> {
  readonly title: string;
  /** Known beforehand, so that their files are checked before the work. */
  readonly factors: readonly Name[];
  compute(input: Input, settings: RandomizedOptions): Promise<Findings<Name>>;
}

export function checkCount({ path, matrix }: Input, flag: string, count: number | undefined, most: number): void {
  if (count === undefined || count <= most) return;
  const help = most > 0 ? `give ${flag} ${most} or less` : "give a file with at least one row and one column";
  throw new FileError({ path }, `${flag} ${count} is too large for a matrix that is ${describeMatrix(matrix)}`, help);
}

/** The library starts the message with the function's name when it refuses a matrix. */
function blameFile(error: unknown, path: string): unknown {
  const reason = error instanceof RangeError && /^(?:randomizedSvd|pca|cx|cur):? (.*)/s.exec(error.message)?.[1];
  return reason ? new FileError({ path }, reason, "correct the file, or see --help for how it is read") : error;
}

/** For formats that have no place for names. */
function nameLists(folder: string, { rowNames, columnNames }: Input): Output[] {
  return Object.entries({ rows: rowNames, columns: columnNames }).flatMap(([side, names]) =>
    names
      ? [{ path: join(folder, `${side}.labels.txt`), content: names.map((name) => `${printable(name)}\n`).join("") }]
      : [],
  );
}

export async function factorize<Name extends string>(
  path: string,
  options: FactorOptions,
  method: Factorization<Name>,
): Promise<void> {
  const { rank, seed, oversampling, powerIterations, out, outFormat, report } = options;
  const files = out ? method.factors.map((name) => ({ name, file: join(out, `${name}.${outFormat}`) })) : [];
  for (const { file } of files) checkMatrixOutput(file, [path]);
  if (report) checkOutput(report, [path]);

  await withInputs([path], options, async ([input]) => {
    const { rows, columns } = input.matrix;
    checkCount(input, "--rank", rank, Math.min(rows, columns));
    const findings = await withProgress(method.title, (update) => {
      // An engine shows its own progress.
      const onProgress = "engine" in input.matrix ? undefined : update;
      return method.compute(input, { rank, seed, oversampling, powerIterations, onProgress });
    }).catch((error: unknown) => Promise.reject(blameFile(error, path)));
    const heading = `${describeMatrix(input.matrix)}, at rank ${rank}`;
    const summary = findings.summary ? [findings.summary] : [];

    const outputs: Output[] = [];
    if (out) {
      const factors = await findings.factors();
      outputs.push(...files.map(({ name, file }) => matrixOutput(file, factors[name].matrix, factors[name])));
      if (outFormat !== "csv" && outFormat !== "tsv") outputs.push(...nameLists(out, input));
    }
    if (report) {
      const { reportPage } = await import("../html/page.js");
      const content = await reportPage(`${method.title} of ${basename(path)}`, [heading, ...summary], findings, input);
      outputs.push({ path: report, content });
    }
    await writeOutputs(outputs, [path]);

    if (options.json) console.log(JSON.stringify({ shape: [rows, columns], rank, ...findings.json }));
    else console.log([`${printable(path)}: ${heading}`, ...findings.tables.map(formatTable), ...summary].join("\n\n"));
    for (const output of outputs) console.error(`wrote ${printable(output.path)}`);
  });
}
