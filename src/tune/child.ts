// The process that tunes one export's nests. It can be stopped at the deadline, whatever users' code is doing.
import { once } from "node:events";
import { register } from "node:module";
import { bandsOf } from "../ir/bands.js";
import { reasonOf } from "../runtime/outcome.js";
import { chosenThreads, threadCount } from "../runtime/settings.js";
import { chooseTiling } from "../runtime/tiling.js";
import type { Tuning, TuningKey } from "../runtime/tuning-file.js";
import { configure } from "../runtime/v1.js";
import { sendToParent } from "../verify/channel.js";
import type { Export } from "../verify/exports.js";
import type { Callable } from "../verify/trials.js";
import { type NestRuns, now, timeCall } from "./calls.js";
import { chooseInput, type Input } from "./inputs.js";
import { search, type Standing } from "./search.js";
import { digestOf } from "./values.js";

export interface Job extends Export {
  readonly size: number | undefined;
  readonly deadline: number;
  /** The fingerprints of nests that are tuned already. */
  readonly done: readonly string[];
}

/** What a tuning amounts to for one nest. Sizes are those of its main band. */
export interface Shape {
  readonly r: number;
  readonly base: number;
  readonly task: number;
  readonly threads: number;
}

export interface NestReport {
  readonly key: TuningKey;
  readonly n: number;
  /** The default's time. */
  readonly seconds: number;
  readonly rows: readonly (Standing & Shape)[];
}

export type Message =
  { readonly nestCount: number } | { readonly report: NestReport } | { readonly end: true; readonly failure?: string };

const send = sendToParent<Message>;

async function tuneNest(entry: Callable, input: Input, nest: NestRuns, digest: string, until: number): Promise<void> {
  const { key, plan } = nest;
  const bands = bandsOf(plan.steps).sort((a, b) => b.axes.length - a.axes.length);
  const usualThreads = threadCount();
  const fewer = [1, usualThreads >> 2, usualThreads >> 1].filter((count) => count >= 1 && count < usualThreads);
  const shapeOf = (tuning: Tuning): Shape => {
    const { r, base, leaf } = chooseTiling(bands[0], {}, undefined, tuning);
    return { r, base, task: leaf, threads: tuning.threads ?? usualThreads };
  };
  const checked = new Set<Tuning>();
  let poolSize = usualThreads;

  async function measure(tuning: Tuning): Promise<number> {
    const { r, base, task, threads } = shapeOf(tuning);
    const trial = { fingerprint: key.fingerprint, tuning };
    const former = configure({ threads });
    if (threads > 1 && threads !== poolSize) {
      // Starting workers is no part of a call's usual time.
      await timeCall(entry, input.values, trial);
      poolSize = threads;
    }
    const call = await timeCall(entry, input.values, trial);
    configure(former);
    if (!checked.has(tuning) && digestOf(call.values) !== digest) {
      const where = `r = ${r}, base ${base}, task ${task} and ${threads} threads`;
      throw new Error(`${key.nest} gave different bits with ${where}; please report this as a bug`);
    }
    checked.add(tuning);
    const runs = call.nests.get(key.fingerprint);
    if (runs && runs.key.backend !== key.backend) {
      throw new Error(`${key.nest} moved from ${key.backend} to ${runs.key.backend} during the search; tune it again`);
    }
    // With fewer threads, the runtime may prefer the source loop.
    return (runs ?? call).seconds;
  }

  // Another band's sizes can differ where the main one's do not, but they matter too little to time.
  const identify = (tuning: Tuning): string => JSON.stringify(shapeOf(tuning));
  const experiment = { measure, identify, now, threads: chosenThreads() === undefined ? fewer : [] };
  for await (const { seconds, standings } of search(experiment, until)) {
    const rows = standings.map((standing) => ({ ...standing, ...shapeOf(standing.tuning) }));
    await send({ report: { key, n: input.n, seconds, rows } });
  }
}

async function run({ modules, generatedUrl, signature, size, deadline, done }: Job): Promise<void> {
  register("../verify/loader.js", import.meta.url, { data: modules });
  const entry = ((await import(`${generatedUrl}?generated`)) as Record<string, Callable>)[signature.name];
  configure({ force: false });
  const input = await chooseInput(entry, signature.parameters, size, deadline - now());
  const digest = digestOf((await timeCall(entry, input.values)).values);
  const { nests, values, fallback = "small input" } = await timeCall(entry, input.values);
  if (nests.size === 0) throw new Error(`at n = ${input.n} the source loop runs (${fallback}); try a larger --size`);
  if (digestOf(values) !== digest) throw new Error("two equal calls give different results, so none can be checked");
  const pending = [...nests.values()].filter(({ key }) => !done.includes(key.fingerprint));
  await send({ nestCount: pending.length });
  for (const [at, nest] of pending.entries()) {
    await tuneNest(entry, input, nest, digest, now() + (deadline - now()) / (pending.length - at));
  }
}

const [job] = (await once(process, "message")) as [Job];
process.on("disconnect", () => process.exit());
await send({ end: true, failure: await run(job).then(() => undefined, reasonOf) });
