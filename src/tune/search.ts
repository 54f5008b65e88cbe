// The search itself. Equal runs can differ twofold, so every time is taken relative to the default's in the same round.
import type { Tuning } from "../runtime/tuning-file.js";

export const DEFAULT_TUNING: Tuning = { r: 2, baseScale: 1, taskScale: 1 };

export interface Experiment {
  /** The seconds that one call takes. */
  measure(tuning: Tuning): Promise<number>;
  /** Equal for tunings that run alike. */
  identify(tuning: Tuning): string;
  /** Thread counts to try besides the default. */
  readonly threads: readonly number[];
  /** Seconds on the clock of the deadline. */
  now(): number;
}

export interface Standing {
  readonly tuning: Tuning;
  /** The median of its time over the default's. */
  readonly ratio: number;
  readonly rounds: number;
  /** Whether the figures come from the final, which is timed afresh so that early luck does not count. */
  readonly finalist: boolean;
  readonly isDefault: boolean;
  readonly chosen: boolean;
}

export interface Findings {
  /** The default's median time. */
  readonly seconds: number;
  /** Finalists first, and then the fastest first. */
  readonly standings: readonly Standing[];
}

interface Candidate {
  readonly tuning: Tuning;
  ratios: number[];
}

const SCALES = [0.5, 2, 1, 0.25, 4];
const SPLITS = [4, 3, 8];
const SCREENING_SHARE = 0.6;
const MOST_ROUNDS = { screening: 7, final: 25 };
const CHALLENGERS = 2;
/** A smaller gain is not worth leaving the default for. */
const WORTHWHILE_RATIO = 0.97;

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const byRatio = (a: Candidate, b: Candidate): number => median(a.ratios) - median(b.ratios);

/** A sign test: its wins must exceed its losses by more than two standard deviations of a fair coin. */
function isReliablyBetter({ ratios }: Candidate): boolean {
  const lead = ratios.reduce((sum, ratio) => sum + Math.sign(1 - ratio), 0);
  return lead > 2 * Math.sqrt(ratios.length) && median(ratios) <= WORTHWHILE_RATIO;
}

/** Varies one setting at a time, then holds a final. Yields the findings so far after each round. */
export async function* search(experiment: Experiment, deadline: number): AsyncGenerator<Findings> {
  const usual: Candidate = { tuning: DEFAULT_TUNING, ratios: [] };
  const known = new Map([[experiment.identify(usual.tuning), usual]]);
  const usualTimes: number[] = [];
  let finalists = [usual];
  let callSeconds = 0;

  const ranked = (): Candidate[] => [...known.values()].filter(({ ratios }) => ratios.length > 0).sort(byRatio);

  function candidateFor(tuning: Tuning): Candidate {
    const identity = experiment.identify(tuning);
    if (!known.has(identity)) known.set(identity, { tuning, ratios: [] });
    return known.get(identity)!;
  }

  function findings(): Findings {
    const all = ranked();
    const first = all.filter((each) => finalists.includes(each));
    const chosen = first.find(isReliablyBetter) ?? usual;
    const standings = [...new Set([...first, ...all])].map((each) => ({
      tuning: each.tuning,
      ratio: median(each.ratios),
      rounds: each.ratios.length,
      finalist: first.includes(each),
      isDefault: each === usual,
      chosen: each === chosen,
    }));
    return { seconds: median(usualTimes), standings };
  }

  /** Rounds go on while another fits before `until`. A first one need only fit before the deadline. */
  async function* race(rivals: readonly Candidate[], most: number, until: number): AsyncGenerator<Findings> {
    const field = [...new Set([usual, ...rivals])];
    for (let round = 0; round < most; round++) {
      const start = experiment.now();
      if (start + callSeconds * field.length > (round === 0 ? deadline : until)) return;
      const times: number[] = [];
      for (let turn = 0; turn < field.length; turn++) {
        const at = (turn + round) % field.length;
        times[at] = await experiment.measure(field[at].tuning);
      }
      callSeconds = (experiment.now() - start) / field.length;
      usualTimes.push(times[0]);
      field.forEach(({ ratios }, at) => ratios.push(times[at] / times[0]));
      yield findings();
    }
  }

  const variations: Partial<Tuning>[][] = [
    SCALES.map((taskScale) => ({ taskScale })),
    SCALES.map((baseScale) => ({ baseScale })),
    experiment.threads.map((threads) => ({ threads })),
    SPLITS.map((r) => ({ r })),
  ].filter((changes) => changes.length > 0);
  const start = experiment.now();
  for (const [step, changes] of variations.entries()) {
    const leader = ranked()[0] ?? usual;
    const rivals = changes.map((change) => candidateFor({ ...leader.tuning, ...change }));
    const until = start + ((deadline - start) * SCREENING_SHARE * (step + 1)) / variations.length;
    yield* race([leader, ...rivals], MOST_ROUNDS.screening, until);
  }

  const challengers = ranked().filter((each) => each !== usual);
  finalists = [usual, ...challengers.slice(0, CHALLENGERS)];
  for (const finalist of finalists) finalist.ratios = [];
  yield* race(finalists, MOST_ROUNDS.final, deadline);
}
