// Compiled comprehensions: against MLlib on Spark, against a loop nest in core, and in bytes shuffled and held.
import type { Backend } from "../../src/compile.js";
import { installedSpark } from "../harness/cluster.js";
import { buildModule, timeGenerated } from "../harness/examples.js";
import { MIB } from "../harness/machine.js";
import { checkAgreement, measure, nodeSubject, ONCE, type Measured } from "../harness/measure.js";
import { once } from "../harness/once.js";
import { trialsOf, type Context, type Suite, type Table } from "../harness/suite.js";
import type { Operand } from "../operands.js";
import { timeMLlib } from "../peers/mllib.js";
import type { ComprehensionJob, ComprehensionReport } from "../subjects/comprehension.js";
import type { InCoreJob, InCoreReport } from "../subjects/in-core-product.js";

const WARM_UP_SIZE = 800;
/** MLlib adds in another order, and a step of descent subtracts. */
const TOLERANCE = 1e-9;
const DESCENT = { rate: 0.002, penalty: 0.02 };

/** At n = 4,000 these are the 1,000 of the paper on array comprehensions, both for a tile's side and for the rank. */
const quarterOf = (n: number): number => Math.ceil(n / 4);

const squares = (n: number): Operand[] => [2, 3].map((seed) => ({ rows: n, columns: n, seed }));
const ratingsAndFactors = (n: number): Operand[] => [
  { rows: n, columns: n, seed: 1, ratings: true },
  ...[2, 3].map((seed) => ({ rows: n, columns: quarterOf(n), seed })),
];

const OPERATIONS = {
  product: { example: "tiled-arrays", entry: "multiply", operands: squares },
  "product by join": { example: "tiled-arrays", entry: "multiplyByJoin", operands: squares },
  addition: { example: "tiled-arrays", entry: "add", operands: squares },
  factorization: { example: "factorization", entry: "descend", operands: ratingsAndFactors },
};
type Operation = keyof typeof OPERATIONS;

function inputsOf(name: Operation, n: number): Pick<ComprehensionJob, "inputs" | "warmUp" | "parameters"> {
  const { operands } = OPERATIONS[name];
  return { inputs: operands(n), warmUp: operands(Math.min(n, WARM_UP_SIZE)), parameters: DESCENT };
}

const timeTiled = once(
  async (backend: Backend, name: Operation, n: number, master?: string): Promise<Measured<ComprehensionReport>> => {
    if (master) await installedSpark();
    const { example, entry } = OPERATIONS[name];
    const module = await buildModule(backend, example, false);
    const job: ComprehensionJob = { module, entry, master, tileSize: quarterOf(n), ...inputsOf(name, n) };
    return measure(nodeSubject("comprehension", job, ["--expose-gc"]), ONCE);
  },
);

const timeInCore = once(async (backend: Backend, n: number): Promise<Measured<InCoreReport>> => {
  const job: InCoreJob = { module: await buildModule(backend, "in-core-product", false), n };
  return measure(nodeSubject("in-core-product", job, ["--expose-gc"]), { least: 2 });
});

function againstMLlib({ backend, threads }: Context, sizes: readonly number[]): Table {
  const master = `local[${threads}]`;
  const floors = { product: 6, factorization: 3 };
  return {
    title: `comprehensions against MLlib's BlockMatrix, on Spark at ${master}`,
    note:
      `Each side is timed once, from cached blocks to cached blocks, after a call at n = ${WARM_UP_SIZE}. A block's side and the\n` +
      "factors' rank are n / 4. MLlib's JVM has Spark's default flags and a larger heap. Floors are against a JVM BLAS.",
    heading: "speed-up",
    unit: "x",
    trials: (["JVM", "OpenBLAS"] as const).flatMap((blas) =>
      trialsOf(["product", "factorization"], sizes, async (operation, n) => {
        const ours = await timeTiled(backend, operation, n, master);
        const job = { operation, master, blas, blockSize: quarterOf(n), ...inputsOf(operation, n) };
        const peer = await timeMLlib(job, ONCE);
        const answer = checkAgreement(ours, peer, TOLERANCE);
        const figures = { "its BLAS": peer.blas, answer, "MLlib s": peer.seconds, "comprehension s": ours.seconds };
        return { figures, value: peer.seconds / ours.seconds, floor: blas === "JVM" ? floors[operation] : undefined };
      }).map((trial) => ({ ...trial, variant: blas })),
    ),
  };
}

function againstLoopNest({ backend }: Context, sizes: readonly number[]): Table {
  return {
    title: "the product comprehension against the compiled loop nest, on number[][]",
    heading: "of the nest's time",
    unit: "",
    trials: trialsOf(["in-core product"], sizes, async (_, n) => {
      const [ours, nest] = [await timeInCore(backend, n), await timeGenerated(backend, "matrix-product", n)];
      const figures = { answer: checkAgreement(ours, nest), "nest s": nest.seconds, "comprehension s": ours.seconds };
      return { figures, value: ours.seconds / nest.seconds, limit: 1.2 };
    }),
  };
}

function shuffledBytes({ backend }: Context, sizes: readonly number[]): Table {
  return {
    title: "bytes shuffled, on threads",
    note: "The product's limit is what the same product shuffles as a join and a reduction by key.",
    heading: "shuffled MiB",
    unit: "",
    trials: trialsOf(["product", "addition"], sizes, async (name, n) => {
      const ours = await timeTiled(backend, name, n);
      const value = ours.shuffledBytes / MIB;
      if (name === "addition") return { figures: { seconds: ours.seconds }, value, limit: 0 };
      const joined = await timeTiled(backend, "product by join", n);
      const figures = {
        seconds: ours.seconds,
        "by join s": joined.seconds,
        answer: checkAgreement(ours, joined, TOLERANCE),
      };
      return { figures, value, limit: Math.floor(joined.shuffledBytes / MIB) };
    }),
  };
}

function peakMemory({ backend }: Context, sizes: readonly number[]): Table {
  return {
    title: "peak memory, on threads and in core",
    note: "Node's own is the resident memory of the same process before it has the operands.",
    heading: "of operands plus result",
    unit: "",
    trials: trialsOf(["product", "addition", "in-core product"], sizes, async (name, n) => {
      const { own, peak } = await (name === "in-core product" ? timeInCore(backend, n) : timeTiled(backend, name, n));
      const arrays = 3 * 8 * n * n;
      const figures = { "arrays MiB": arrays / MIB, "Node's own MiB": own / MIB, "peak MiB": peak / MIB };
      return { figures, value: (peak - own) / arrays, limit: 3 };
    }),
  };
}

export const comprehensions: Suite = (context) => {
  const sizes = context.sizes([4000], [600]);
  return [againstMLlib, againstLoopNest, shuffledBytes, peakMemory].map((table) => table(context, sizes));
};
