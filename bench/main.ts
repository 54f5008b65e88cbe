// `npm run bench`. To add a suite, write a file in suites/ and list it here.
import { existsSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { BACKENDS, type Backend } from "../src/compile.js";
import { threadCount } from "../src/runtime/settings.js";
import { drawChart } from "./harness/chart.js";
import { describeMachine } from "./harness/machine.js";
import { formatProgress, formatReport, runTrial, type Report, type Row } from "./harness/report.js";
import type { Context, Suite } from "./harness/suite.js";
import { build } from "./suites/build.js";
import { cluster } from "./suites/cluster.js";
import { clusterModel } from "./suites/cluster-model.js";
import { comprehensions } from "./suites/comprehensions.js";
import { factorizations } from "./suites/factorizations.js";
import { imports } from "./suites/import.js";
import { linalg } from "./suites/linalg.js";
import { sparse } from "./suites/sparse.js";
import { loops } from "./suites/loops.js";
import { memory } from "./suites/memory.js";
import { peers } from "./suites/peers.js";
import { products } from "./suites/products.js";
import { recursion } from "./suites/recursion.js";
import { shuffle } from "./suites/shuffle.js";
import { small } from "./suites/small.js";
import { threads } from "./suites/threads.js";
import { tuning } from "./suites/tuning.js";

const SUITES: Record<string, Suite> = {
  loops,
  threads,
  small,
  memory,
  build,
  import: imports,
  peers,
  recursion,
  tuning,
  shuffle,
  cluster,
  "cluster-model": clusterModel,
  comprehensions,
  linalg,
  sparse,
  products,
  factorizations,
};

interface Options {
  readonly backend: Backend;
  readonly sizes?: number[];
  readonly cases?: string[];
  readonly quick?: boolean;
  readonly json?: string;
  readonly chart?: string;
}

function parseSizes(text: string): number[] {
  const sizes = text.split(",").map(Number);
  if (sizes.every((n) => Number.isInteger(n) && n >= 2)) return sizes;
  throw new InvalidArgumentError("Give integers from 2 up, such as 500,1000.");
}

function parseOutput(text: string): string {
  // npm runs scripts from the package's root, wherever it was called.
  const path = resolve(process.env.INIT_CWD ?? ".", text);
  if (existsSync(dirname(path))) return path;
  throw new InvalidArgumentError("Its folder does not exist.");
}

const program = new Command("npm run bench --")
  .description("Times generated code. Exits 1 if answers differ or a call falls back, but not for a missed floor.")
  .addArgument(new Argument("[suites...]", "all by default").choices(Object.keys(SUITES)))
  .addOption(new Option("--backend <name>", "the back end to time").choices(BACKENDS).default("wasm"))
  .option("--sizes <a,b>", "values of n, in place of each suite's own", parseSizes)
  .option("--cases <a,b>", "only these cases, such as jacobi,elimination", (text) => text.split(","))
  .option("--quick", "small sizes, to check that the benchmark works")
  .option("--json <file>", "also write the figures as JSON", parseOutput)
  .option("--chart <file>", "also draw the ratios as SVG", parseOutput)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();
const { backend, sizes, cases, quick = false, json, chart } = program.opts<Options>();

// Every figure is for the defaults, whatever this user has tuned.
process.env.TILEWRIGHT_TUNING = "off";

const context: Context = {
  backend,
  quick,
  threads: threadCount(),
  sizes: (full, few) => sizes ?? (quick ? few : full),
};
const names = program.args.length > 0 ? [...new Set(program.args)] : Object.keys(SUITES);
const tables = names.flatMap((suite) => SUITES[suite](context).map((table) => ({ suite, ...table })));
const known = new Set(tables.flatMap(({ trials }) => trials.map(({ name }) => name)));
const unknown = cases?.find((name) => !known.has(name));
if (unknown !== undefined) program.error(`error: no case "${unknown}" here; choose from ${[...known].join(", ")}`);

const machine = describeMachine();
const setting = `back end: ${backend}, threads: ${context.threads}`;
console.log(
  `${machine}\n${setting}\nEach side runs in its own process. Times are the best of a few calls, or of one if it is slow.`,
);
if (quick || sizes) console.log("Floors, goals and limits are set for the default sizes, not for these.");

const reports: Report[] = [];
for (const { trials, ...table } of tables) {
  const rows: Row[] = [];
  for (const trial of trials.filter(({ name }) => !cases || cases.includes(name))) {
    rows.push(await runTrial(trial));
    console.error(formatProgress(rows.at(-1)!, table));
  }
  if (rows.length === 0) continue;
  const report = { ...table, rows };
  reports.push(report);
  console.log(formatReport(report));
  if (rows.some(({ status }) => status === "FAILED")) process.exitCode = 1;
}

if (json)
  writeFileSync(json, `${JSON.stringify({ machine, backend, threads: context.threads, quick, reports }, null, 2)}\n`);
if (chart) {
  const svg = drawChart(reports, `${machine}; ${setting}`);
  if (svg) writeFileSync(chart, svg);
  else console.error(`warning: ${chart} is not written, since this run measured no ratio`);
}
