// The process that compiles and runs cases, apart from the campaign so that a crash or a hang is a result too.
// It runs the built compiler, since workers are started from the text of the runtime's functions.
import { compile, type Backend, type Output } from "../../dist/src/compile.js";
import { threads } from "../../dist/src/index.js";
import { liveIslObjects } from "../../dist/src/polyhedral/isl/session.js";
import * as runtime from "../../dist/src/runtime/v1.js";
import { firstDifference, recordOrigins, type Observation } from "../../dist/src/verify/compare.js";
import { load } from "../load.js";
import { makeInputs, tunablesFor, type Trial } from "./inputs.js";
import { printProgram } from "./print.js";
import type { Case } from "./shrink.js";
import type { Program } from "./syntax.js";

export interface Job extends Case {
  readonly backend: Backend;
  /** Whether to call the async form, on the threads engine. */
  readonly distributed?: boolean;
}

export interface Failure {
  /** Shrinking keeps to one kind. */
  readonly kind: "crash" | "hang" | "internal error" | "rejected" | "leak" | "trap" | "difference";
  readonly message: string;
  readonly trial?: Trial;
}

export interface Result {
  readonly failure?: Failure;
  /** Why the program does not count as optimised. It does when all of it ran in kernels on most of its trials. */
  readonly unoptimised?: string;
  /** Whether, from finite inputs, the source left mostly finite numbers. Others hide wrong operands. */
  readonly staysFinite?: boolean;
  readonly milliseconds?: { readonly compile: number; readonly load: number; readonly run: number };
}

type Subject = (...values: unknown[]) => unknown;

const NAME = "subject";
/** What the runtime's own guards say. Any other reason for a fallback is an exception that it caught. */
const GUARDS = /aliased$|^a subscript|^the rows of|declared shape$|invalid length$|^too many shared buffers/;

const engine = threads({ threads: 1 });

async function observe(subject: Subject, program: Program, trial: Trial): Promise<Observation> {
  const inputs = makeInputs(program, trial);
  const origins = recordOrigins(inputs);
  let result: unknown;
  let thrown: unknown;
  try {
    result = await subject(...inputs.map(([, value]) => value));
  } catch (error) {
    thrown = error;
  }
  return { origins, values: [["the thrown error", thrown], ...inputs, ["result", result]] };
}

function isMostlyFinite(value: unknown): boolean {
  const numbersIn = (part: unknown): unknown[] =>
    Array.isArray(part) ? part.flatMap(numbersIn) : ArrayBuffer.isView(part) ? [...(part as Float64Array)] : [part];
  const numbers = numbersIn(value).filter((each) => typeof each === "number");
  return 2 * numbers.filter(Number.isFinite).length >= numbers.length;
}

async function runTrials(job: Job, source: Subject, generated: Subject, output: Output): Promise<Result> {
  const { program, trials, backend, distributed } = job;
  const planGuards = output.nests.flatMap(({ plan }) => plan.guards.map(({ otherwise }) => otherwise));
  const fallbacks: string[] = [];
  let staysFinite = true;
  for (const trial of trials) {
    const reasons: string[] = [];
    let runs = 0;
    runtime.configure({ ...trial.settings, force: true });
    const stop = runtime.observeRuns((outcome) => {
      if (!outcome.optimised) reasons.push(outcome.reason);
      else if (outcome.backend !== backend) reasons.push(`it ran on ${outcome.backend}`);
      else if (distributed && !outcome.cluster) reasons.push("it did not run on the engine");
      else runs++;
    });
    const subject = distributed ? generated.bind(undefined, { engine, ...tunablesFor(trial) }) : generated;
    const [want, got] = [await observe(source, program, trial), await observe(subject, program, trial)];
    stop();
    const difference = firstDifference(want, got);
    if (difference) return { failure: { kind: "difference", message: difference, trial } };
    const trap = reasons.find((reason) => !GUARDS.test(reason) && !planGuards.includes(reason));
    if (trap) return { failure: { kind: "trap", message: trap, trial } };
    if (reasons.length > 0 || runs === 0) fallbacks.push(reasons[0] ?? "no call reached a nest");
    if (trial.flavour === "signed" && !trial.defect)
      staysFinite &&= want.values.every(([, value]) => isMostlyFinite(value));
  }
  return { staysFinite, unoptimised: 2 * fallbacks.length > trials.length ? fallbacks[0] : undefined };
}

async function check(job: Job): Promise<Result> {
  const text = printProgram(job.program, NAME);
  const start = performance.now();
  const heldBefore = liveIslObjects();
  const output = await compile(`${NAME}.ts`, { outDir: "out", backend: job.backend, text });
  const compiled = performance.now();
  const leaked = liveIslObjects() - heldBefore;
  if (leaked !== 0) return { failure: { kind: "leak", message: `${leaked} isl objects were not freed` } };
  for (const { code, severity, message } of output.diagnostics) {
    if (code === "TW203") return { failure: { kind: "internal error", message } };
    if (severity === "error") return { failure: { kind: "rejected", message: `${code} ${message}` } };
  }

  const source = load([{ path: `${NAME}.ts`, text }], NAME, runtime)[NAME] as Subject;
  const entry = job.distributed && output.nests.length > 0 ? `${NAME}Async` : NAME;
  const generated = load(output.files, NAME, runtime)[entry] as Subject;
  const loaded = performance.now();
  const result = await runTrials({ ...job, distributed: entry !== NAME }, source, generated, output);
  const warning = output.diagnostics.find(({ severity }) => severity === "warning");
  return {
    ...result,
    ...(warning && { unoptimised: `${warning.code} ${warning.message}` }),
    milliseconds: { compile: compiled - start, load: loaded - compiled, run: performance.now() - loaded },
  };
}

process.on("message", async (job: Job) => {
  const crashed = (error: unknown): Result => ({
    failure: { kind: "crash", message: (error as Error).stack ?? String(error) },
  });
  process.send!(await check(job).catch(crashed));
});
