// Starts subjects (see subject.ts), and decides how often they run.
import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { ROOT } from "./paths.js";
import type { Answer } from "./subject.js";

export interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
}

export interface Rounds {
  /** After this many, rounds stop once they have used `BUDGET_SECONDS`. */
  readonly least?: number;
  readonly most?: number;
  /** How many processes run at once, starting each round together. */
  readonly copies?: number;
}

/** `seconds` is the best round's; of several copies, the harmonic mean, so that their rates add up. */
export type Measured<Report> = Report & { readonly seconds: number };

export const ONCE = { most: 1 };

const BUDGET_SECONDS = 2;
/** These would change what is measured, or stop OpenBLAS from detecting the CPU. */
const UNSET = ["TILEWRIGHT_FORCE", "TILEWRIGHT_TRACE", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"];

export function nodeSubject(name: string, job: object, flags: readonly string[] = []): Command {
  const script = join(ROOT, "bench", "subjects", `${name}.ts`);
  return { file: process.execPath, args: [...flags, "--import=tsx", script, JSON.stringify(job)] };
}

function start({ file, args, env }: Command): { ask<Reply>(command: string): Promise<Reply>; stop(): Promise<void> } {
  const inherited = Object.entries(process.env).filter(([name]) => !UNSET.includes(name));
  const child = spawn(file, args, { cwd: ROOT, env: { ...Object.fromEntries(inherited), ...env } });
  let complaints = "";
  child.stderr.on("data", (text) => (complaints += text));
  for (const emitter of [child, child.stdin]) emitter.on("error", (error: Error) => (complaints ||= error.message));
  const closed = new Promise<string>((done) => child.on("close", (code, signal) => done(signal ?? `status ${code}`)));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask<Reply>(command: string) {
      child.stdin.write(`${command}\n`);
      const line = await lines.next();
      if (!line.done) return JSON.parse(line.value) as Reply;
      const ending = await closed;
      throw new Error(complaints.trim() || `the process ended with ${ending}`);
    },
    async stop() {
      child.kill();
      await closed;
    },
  };
}

export async function measure<Report>(command: Command, rounds: Rounds = {}): Promise<Measured<Report>> {
  const { least = 1, most = 5, copies = 1 } = rounds;
  const subjects = Array.from({ length: copies }, () => start(command));
  const askAll = <Reply>(text: string): Promise<Reply[]> => Promise.all(subjects.map(({ ask }) => ask<Reply>(text)));
  try {
    let [best, spent] = [Infinity, 0];
    for (let round = 0; round < least || (round < most && spent < BUDGET_SECONDS); round++) {
      await askAll("prepare");
      const times = await askAll<number>("run");
      const seconds = copies / times.reduce((sum, time) => sum + 1 / time, 0);
      best = Math.min(best, seconds);
      spent += seconds;
    }
    const [report] = await askAll<Report>("finish");
    return { ...report, seconds: best };
  } finally {
    await Promise.all(subjects.map(({ stop }) => stop()));
  }
}

/** Throws unless two sides have the same bits or, given a relative tolerance, samples that are within it. */
export function checkAgreement(one: Answer, other: Answer, tolerance = 0): string {
  if (one.digest === other.digest) return "same bits";
  if (tolerance === 0) throw new Error("the two sides computed different bits");
  const isClose = (cell: number, index: number): boolean =>
    Math.abs(cell - other.sample[index]) <= tolerance * Math.abs(cell);
  if (one.sample.length === other.sample.length && one.sample.every(isClose)) return `within ${tolerance}`;
  throw new Error(`the two sides differ by more than ${tolerance}`);
}
