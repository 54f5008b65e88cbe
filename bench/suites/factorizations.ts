// The randomized SVD against scikit-learn and MLlib, its growth in time and memory, and the speed of reading CSV.
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { streamNpy } from "../../src/io/npy.js";
import { writeOutputs } from "../../src/system/output.js";
import { installedSpark } from "../harness/cluster.js";
import { MIB } from "../harness/machine.js";
import { checkAgreement, measure, nodeSubject, ONCE, type Command, type Measured } from "../harness/measure.js";
import { once } from "../harness/once.js";
import { cachePath, ROOT } from "../harness/paths.js";
import type { Answer } from "../harness/subject.js";
import { trialsOf, type Result, type Suite, type Trial } from "../harness/suite.js";
import { pythonWith } from "../harness/tools.js";
import { threadVariables } from "../peers/catalogue.js";
import { submission } from "../peers/mllib.js";
import { csrOfOperand, sparseOperand, type SparseOperand } from "../sparse-operand.js";
import type { SvdJob, SvdReport } from "../subjects/randomized-svd.js";
import { random } from "../workloads.js";

const TABLE_COLUMNS = 100;
const FILE_TO_LIMIT = 4;
/** Our error may be this many times the peer's. */
const ERROR_MARGIN = 1.001;
const PRINT_PEAK = `import { isMainThread } from "node:worker_threads";
import { peakBytes } from ${JSON.stringify(new URL("../harness/resident.ts", import.meta.url).href)};
if (isMainThread) process.on("exit", () => console.log(peakBytes()));`;

const timeSvd = once((nonzeros: number, rank: number, where: SvdJob["where"]): Promise<Measured<SvdReport>> => {
  const job: SvdJob = { operand: sparseOperand(nonzeros), rank, where };
  return measure<SvdReport>(nodeSubject("randomized-svd", job), where === "in core" ? {} : ONCE);
});

async function inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(cachePath("factorizations-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function writeOperand(operand: SparseOperand, folder: string): object {
  const csr = csrOfOperand(operand);
  const files = { columnIndices: join(folder, "columns.i32"), values: join(folder, "values.f64") };
  writeFileSync(files.columnIndices, csr.columnIndices);
  writeFileSync(files.values, csr.values);
  return { ...operand, ...files };
}

function pythonPeer(library: string, job: object, threads: number): Command {
  const script = join(ROOT, "bench", "peers", "factorizations.py");
  return { file: pythonWith(library), args: [script, JSON.stringify(job)], env: threadVariables(threads) };
}

function compared(ours: Measured<SvdReport>, theirs: Measured<SvdReport>, peer: string, floor: number): Result {
  if (!(ours.error <= ERROR_MARGIN * theirs.error))
    throw new Error(`our error is ${ours.error}; ${peer}'s, ${theirs.error}`);
  const figures = {
    "ours s": ours.seconds,
    [`${peer} s`]: theirs.seconds,
    "our error": ours.error.toFixed(7),
    "their error": theirs.error.toFixed(7),
  };
  return { figures, value: theirs.seconds / ours.seconds, floor };
}

async function againstScikitLearn(nonzeros: number, rank: number, threads: number): Promise<Result> {
  const theirs = await inFolder((folder) => {
    const job = { name: "randomized_svd", rank, ...writeOperand(sparseOperand(nonzeros), folder) };
    return measure<SvdReport>(pythonPeer("sklearn", job, threads));
  });
  return compared(await timeSvd(nonzeros, rank, "in core"), theirs, "scikit-learn", 2);
}

async function againstMLlib(nonzeros: number, rank: number, master: string): Promise<Result> {
  await installedSpark();
  const ours = await timeSvd(nonzeros, rank, { master });
  const theirs = await inFolder(async (folder) => {
    const job = {
      master,
      blas: "JVM" as const,
      rank,
      error: ours.error,
      ...writeOperand(sparseOperand(nonzeros), folder),
    };
    return measure<SvdReport & { tolerance: number }>(await submission("MLlibSvdPeer", job, folder), ONCE);
  });
  const result = compared(ours, theirs, "MLlib", 3);
  return { ...result, figures: { ...result.figures, "their tolerance": String(theirs.tolerance) } };
}

async function growth(nonzeros: number, least: number): Promise<Result> {
  const [first, { seconds }] = [await timeSvd(least, 16, "threads"), await timeSvd(nonzeros, 16, "threads")];
  const figures = { s: seconds, "ns per nonzero": (1e9 * seconds) / nonzeros };
  return { figures, value: seconds / nonzeros / (first.seconds / least) };
}

function* tableRows(rows: number): Generator<Float64Array> {
  for (let i = 0; i < rows; i++) {
    const row = new Float64Array(TABLE_COLUMNS);
    for (let j = 0; j < row.length; j++) row[j] = (1000 * random(1, i, j)) / (j + 1);
    yield row;
  }
}

async function peakOfPca(folder: string, fileMiB: number, limitMiB: number): Promise<number> {
  const [path, rows] = [join(folder, "table.npy"), Math.ceil((fileMiB * MIB) / (8 * TABLE_COLUMNS))];
  await writeOutputs([{ path, content: streamNpy([rows, TABLE_COLUMNS], tableRows(rows)) }], []);
  const node = ["--import=tsx", `--import=data:text/javascript,${encodeURIComponent(PRINT_PEAK)}`];
  const command = [
    join(ROOT, "dist", "src", "cli", "main.js"),
    "pca",
    path,
    "--rank",
    "5",
    "--memory-limit",
    `${limitMiB}M`,
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...node, ...command], {
    cwd: ROOT,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  return Number(stdout.trim().split("\n").at(-1)) / MIB;
}

async function memoryOfPca(folder: string, limit: number): Promise<Result> {
  const [own, peak] = [await peakOfPca(folder, 1, limit), await peakOfPca(folder, FILE_TO_LIMIT * limit, limit)];
  const figures = { "file MiB": FILE_TO_LIMIT * limit, "limit MiB": limit, "own MiB": own, "peak MiB": peak };
  return { figures, value: (100 * (peak - own)) / limit, limit: 100 };
}

async function againstLoadtxt(folder: string, rows: number, digits: number): Promise<Result> {
  const path = join(folder, "table.csv");
  for (const row of tableRows(rows))
    appendFileSync(path, `${Array.from(row, (cell) => cell.toPrecision(digits)).join(",")}\n`);
  const ours = await measure<Answer>(nodeSubject("read-table", { path }));
  const theirs = await measure<Answer>(pythonPeer("numpy", { name: "loadtxt", path }, 1));
  const figures = { "ours s": ours.seconds, "loadtxt s": theirs.seconds, answer: checkAgreement(ours, theirs) };
  return { figures, value: theirs.seconds / ours.seconds, floor: 1 };
}

export const factorizations: Suite = ({ sizes, quick, threads }) => {
  const [n] = sizes([20_000_000], [200_000]);
  const atRanks = (name: string, compare: (rank: number) => Promise<Result>): Trial[] =>
    (quick ? [16] : [16, 32]).map((rank) => ({ name, n, variant: `k = ${rank}`, measure: () => compare(rank) }));
  const tableLength = quick ? 2000 : 30_000;
  return [
    {
      title: "the whole SVD against scikit-learn's randomized_svd",
      note: "n counts nonzeros. Both have their default settings. Errors are of rank k, relative, in the Frobenius norm.",
      heading: "speed-up",
      unit: "x",
      trials: atRanks("scikit-learn", (rank) => againstScikitLearn(n, rank, threads)),
    },
    {
      title: "the whole SVD on Spark against MLlib's computeSVD",
      note: "From cached rows, with U. MLlib has the loosest tolerance, from 0.1 down, at which its error is at most ours.",
      heading: "speed-up",
      unit: "x",
      trials: atRanks("mllib", (rank) => againstMLlib(n, rank, `local[${threads}]`)),
    },
    {
      title: "growth of the SVD's time on the threads engine, k = 16",
      note: "The executors make the rows. Linear growth keeps the time for a nonzero at 1.",
      heading: "time for a nonzero",
      unit: "",
      trials: trialsOf(["growth"], [n, Math.round(3.15 * n), 10 * n], (_, nonzeros) => growth(nonzeros, n)),
    },
    {
      title: "peak memory of the pca command, on a file larger than the limit",
      note: "What the command takes for a file of 1 MiB is its own, and is not counted.",
      heading: "of the limit",
      unit: "%",
      trials: [{ name: "pca-memory", measure: () => inFolder((folder) => memoryOfPca(folder, quick ? 8 : 256)) }],
    },
    {
      title: `reading n rows of ${TABLE_COLUMNS} numbers from CSV, against numpy.loadtxt`,
      heading: "speed-up",
      unit: "x",
      trials: [6, 17].map((digits) => ({
        name: "csv",
        n: tableLength,
        variant: `${digits} digits`,
        measure: () => inFolder((folder) => againstLoadtxt(folder, tableLength, digits)),
      })),
    },
  ];
};
