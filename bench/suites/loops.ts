// Generated code against its source loop, and against what the machine can do.
import { freemem } from "node:os";
import { ceiling, flavourOf, shareOfCeiling } from "../harness/ceilings.js";
import { timeGenerated, timeSource } from "../harness/examples.js";
import { lastLevelCacheBytes, MIB } from "../harness/machine.js";
import { checkAgreement } from "../harness/measure.js";
import { trialsOf, type Context, type Result, type Suite, type Table } from "../harness/suite.js";
import { CUBIC_CASES, JACOBI_STEPS, rateOf, WORKLOADS, type Case } from "../workloads.js";

const TARGETS: Record<Case, Pick<Result, "floor" | "goal">> = {
  "floyd-warshall": { floor: 15 },
  "matrix-product": { floor: 30 },
  elimination: { floor: 3 },
  "transitive-closure": { floor: 1, goal: 12 },
  jacobi: { floor: 10 },
  "edit-distance": { floor: 1, goal: 5 },
};
/** In per cent, of a ceiling or of the rate at a smaller size. */
const NEARLY_ALL = 85;

function againstSource({ backend, threads, sizes }: Context): Table {
  async function measure(name: Case, n: number): Promise<Result> {
    const generated = await timeGenerated(backend, name, n);
    const source = await timeSource(name, n);
    const rate = rateOf(name, n, generated.seconds);
    const figures = {
      answer: checkAgreement(source, generated),
      "source s": source.seconds,
      "generated s": generated.seconds,
      "G updates/s": rate,
      ...(await shareOfCeiling(flavourOf(backend), name, rate, threads)),
    };
    return { figures, value: source.seconds / generated.seconds, ...TARGETS[name] };
  }
  return {
    title: "generated code against its source",
    note: `Whole calls on plain arrays, copies included. Jacobi takes ${JACOBI_STEPS} steps of two sweeps.`,
    heading: "speed-up",
    unit: "x",
    trials: [
      ...trialsOf([...CUBIC_CASES, "jacobi"], sizes([1000, 2000], [300]), measure),
      ...trialsOf(["transitive-closure"], sizes([1000], [300]), measure),
      ...trialsOf(["edit-distance"], sizes([2000, 8000], [2000]), measure),
    ],
  };
}

function againstCeiling({ backend, threads, sizes }: Context): Table {
  const flavour = flavourOf(backend);
  return {
    title: `rates against the ${flavour} microkernel`,
    note: "The ceiling is the sum over one process for each thread. No source loop runs, so answers are not compared.",
    heading: "share",
    unit: "%",
    trials: trialsOf(CUBIC_CASES, sizes([1000, 1024, 2000, 4000], [512]), async (name, n) => {
      const rate = rateOf(name, n, (await timeGenerated(backend, name, n)).seconds);
      const most = await ceiling(flavour, WORKLOADS[name].ceiling!, threads);
      return { figures: { "G updates/s": rate, ceiling: most }, value: (100 * rate) / most, goal: NEARLY_ALL };
    }),
  };
}

function pastTheCache({ backend, quick, sizes }: Context): Table {
  const reported = lastLevelCacheBytes();
  const cache = reported ?? 64 * MIB;
  // Two buffers, and a packed copy of each.
  const limits: [gridBytes: number, why: string][] = [
    [10 * cache, "ten times the cache"],
    [(0.7 * freemem()) / 4, "the largest that fits in free memory"],
    [quick ? 8 * MIB : Infinity, "kept small for a quick run"],
  ];
  const [[bytes, why]] = limits.sort(([a], [b]) => a - b);
  const [usual] = sizes([1000], [300]);
  const typedRate = async (n: number): Promise<number> =>
    rateOf("jacobi", n, (await timeGenerated(backend, "jacobi", n, { typedRows: true })).seconds);
  return {
    title: "Jacobi on a large grid",
    note:
      `Float64Array rows. Each buffer is ${Math.round(bytes / MIB)} MiB, ${(bytes / cache).toFixed(2)} times the ` +
      `${reported ? "reported" : "assumed"} last-level cache: ${why}. Answers are not compared.`,
    heading: "rate kept",
    unit: "%",
    trials: trialsOf(["jacobi"], [Math.floor(Math.sqrt(bytes / 8))], async (_, n) => {
      const [large, small] = [await typedRate(n), await typedRate(usual)];
      return {
        figures: { "G updates/s": large, [`at n = ${usual}`]: small },
        value: (100 * large) / small,
        floor: NEARLY_ALL,
      };
    }),
  };
}

export const loops: Suite = (context) => [againstSource(context), againstCeiling(context), pastTheCache(context)];
