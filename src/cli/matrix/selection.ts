// `cx` and `cur`, which choose among the columns and rows of the input.
import { cur, cx, randomizedSvd, type RandomizedOptions } from "../../linalg/randomized/index.js";
import { checkCount, factorize, type Findings } from "./findings.js";
import type { SelectionOptions } from "./flags.js";
import type { Input } from "./input.js";
import { viewsOfSvd } from "./spectral.js";
import { figure, nameAt } from "./table.js";

type Names = readonly string[] | undefined;

const namesOf = (chosen: readonly number[], names: Names, noun: string): string[] =>
  chosen.map((index) => names?.[index] ?? `${noun} ${index}`);

function normalized(scores: readonly number[]): number[] {
  const total = scores.reduce((sum, score) => sum + score, 0);
  return scores.map((score) => score / total);
}

function choices(
  noun: "row" | "column",
  chosen: readonly number[],
  names: Names,
  leverage?: readonly number[],
): Findings["tables"][number] {
  const rows = chosen.map((index) => [
    nameAt(names, index, noun),
    String(index),
    ...(leverage ? [figure(leverage[index])] : []),
  ]);
  return { title: `Chosen ${noun}s`, headings: [noun, "index", ...(leverage ? ["leverage"] : [])], rows };
}

function columnFindings(
  { matrix, columnNames }: Input,
  settings: RandomizedOptions,
  { columns, relativeError }: { columns: readonly number[]; relativeError: number },
  leverage: readonly number[],
): Omit<Findings, "factors"> {
  return {
    json: {
      columns,
      columnNames: columnNames && namesOf(columns, columnNames, "column"),
      leverageScores: leverage,
      relativeError,
    },
    tables: [choices("column", columns, columnNames, leverage)],
    summary: `relative error ${figure(relativeError)}, in the Frobenius norm`,
    views: async () => ({
      ...viewsOfSvd(await randomizedSvd(matrix, { ...settings, onProgress: undefined })),
      leverage: normalized(leverage),
      chosen: columns,
    }),
  };
}

export function runCx(path: string, options: SelectionOptions): Promise<void> {
  return factorize(path, options, {
    title: "CX",
    factors: ["C", "X"],
    async compute(input, settings) {
      const { matrix, rowNames, columnNames } = input;
      checkCount(input, "--columns", options.columns, matrix.columns);
      const result = await cx(matrix, { ...settings, columns: options.columns, method: options.method });
      const chosen = namesOf(result.columns, columnNames, "column");
      return {
        ...columnFindings(input, settings, result, result.leverageScores.toArray()),
        factors: () => ({
          C: { matrix: result.C, rowNames, columnNames: chosen },
          X: { matrix: result.X, rowNames: chosen, columnNames },
        }),
      };
    },
  });
}

export function runCur(path: string, options: SelectionOptions): Promise<void> {
  return factorize(path, options, {
    title: "CUR",
    factors: ["C", "U", "R"],
    async compute(input, settings) {
      const { matrix, rowNames, columnNames } = input;
      checkCount(input, "--columns", options.columns, matrix.columns);
      checkCount(input, "--rows", options.rows, matrix.rows);
      const result = await cur(matrix, {
        ...settings,
        columns: options.columns,
        rows: options.rows,
        method: options.method,
      });
      const [columns, rows] = [namesOf(result.columns, columnNames, "column"), namesOf(result.rows, rowNames, "row")];
      const findings = columnFindings(input, settings, result, result.leverageScores.toArray());
      return {
        ...findings,
        json: { ...findings.json, rows: result.rows, rowNames: rowNames && rows },
        tables: [...findings.tables, choices("row", result.rows, rowNames)],
        factors: () => ({
          C: { matrix: result.C, rowNames, columnNames: columns },
          U: { matrix: result.U, rowNames: columns, columnNames: rows },
          R: { matrix: result.R, rowNames: rows, columnNames },
        }),
      };
    },
  });
}
