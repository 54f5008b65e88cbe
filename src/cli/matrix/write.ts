// `convert` and `multiply`, whose result is one matrix.
import { FileError } from "../../system/errors.js";
import { checkMatrixOutput, writeMatrix } from "../../io/matrix/write.js";
import { DistributedMatrix } from "../../linalg/distributed/distributed-matrix.js";
import { note, plural, printable } from "../report.js";
import type { InputOptions } from "./flags.js";
import { type AnyMatrix, describeMatrix, type Input, withInputs } from "./input.js";

type Named = Pick<Input, "matrix" | "rowNames" | "columnNames">;

async function writeResult(
  paths: readonly string[],
  out: string,
  options: InputOptions,
  compute: (inputs: Input[]) => Named,
): Promise<void> {
  checkMatrixOutput(out, paths);
  await withInputs(paths, options, async (inputs) => {
    const { matrix, rowNames, columnNames } = compute(inputs);
    await writeMatrix(out, matrix, { rowNames, columnNames, inputs: paths });
    if ((rowNames || columnNames) && !/\.[ct]sv(\.gz)?$/i.test(out))
      note("this format has no place for names; .csv and .tsv keep them");
    console.log(`wrote ${printable(out)}: ${describeMatrix(matrix)}`);
  });
}

export function runConvert(path: string, out: string, options: InputOptions): Promise<void> {
  return writeResult([path], out, options, ([input]) => input);
}

function product(a: AnyMatrix, b: AnyMatrix): AnyMatrix {
  if (a instanceof DistributedMatrix) return a.mmul(b);
  return b instanceof DistributedMatrix ? b.premultiply(a) : a.mmul(b);
}

export function runMultiply(paths: readonly [string, string], out: string, options: InputOptions): Promise<void> {
  return writeResult(paths, out, options, ([a, b]) => {
    if (a.matrix.columns !== b.matrix.rows) {
      const reason = `it is ${describeMatrix(b.matrix)}, and ${a.path} is ${describeMatrix(a.matrix)}`;
      const help = `the right factor needs ${plural(a.matrix.columns, "row")}; "tilewright convert --transpose" turns a matrix`;
      throw new FileError({ path: b.path }, reason, help);
    }
    if (a.columnNames && b.rowNames?.some((name, at) => name !== a.columnNames![at])) {
      note(`the columns of ${a.path} and the rows of ${b.path} have different names; they meet by position`);
    }
    return { matrix: product(a.matrix, b.matrix), rowNames: a.rowNames, columnNames: b.columnNames };
  });
}
