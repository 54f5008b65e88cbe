// Distributed products: the adaptive choice against forced ones and MLlib, and AᵀA beyond the memory limit.
import { installedSpark } from "../harness/cluster.js";
import { MIB } from "../harness/machine.js";
import { checkAgreement, measure, nodeSubject, ONCE } from "../harness/measure.js";
import { once } from "../harness/once.js";
import { trialsOf, type Context, type Suite, type Table } from "../harness/suite.js";
import type { Operand } from "../operands.js";
import { timeMLlib } from "../peers/mllib.js";
import type { GramJob, GramReport } from "../subjects/gram.js";
import type { ProductsJob, ProductsReport, ShapeReport } from "../subjects/products.js";

const ROUNDS = 4;
/** MLlib adds in another order. */
const TOLERANCE = 1e-9;
const TIMES_THE_LIMIT = 10;

/** The rows, the inner dimension and the columns, in blocks of side n. */
const SHAPES = {
  square: [3, 3, 3],
  tall: [8, 2, 1],
  "wide-inner": [1, 12, 1],
  "large-by-small": [6, 4, 0.1],
};
type Shape = keyof typeof SHAPES;
const NAMES = Object.keys(SHAPES) as Shape[];

const sizesOf = (shape: Shape, n: number): number[] => SHAPES[shape].map((blocks) => Math.ceil(blocks * n));

function operandsOf([rows, inner, columns]: readonly number[]): Operand[] {
  return [
    { rows, columns: inner, seed: 2 },
    { rows: inner, columns, seed: 3 },
  ];
}

const warmUpFor = (n: number): Operand[] => operandsOf([n, n, n]);
const masterOf = ({ threads }: Context): string => `local[${threads}]`;

const timeAll = once(async (master: string, n: number, rounds: number): Promise<ProductsReport> => {
  await installedSpark();
  const shapes = Object.fromEntries(NAMES.map((shape) => [shape, operandsOf(sizesOf(shape, n))]));
  const job: ProductsJob = { master, blockSize: n, shapes, warmUp: warmUpFor(n), rounds };
  return measure(nodeSubject("products", job, ["--expose-gc"]), ONCE);
});

const timeOurs = async (context: Context, shape: Shape, n: number): Promise<ShapeReport> =>
  (await timeAll(masterOf(context), n, context.quick ? 1 : ROUNDS)).shapes[shape];

function againstForced(context: Context, sizes: readonly number[]): Table {
  return {
    title: `the adaptive product against each forced strategy, on Spark at ${masterOf(context)}`,
    note: `A block's side is n. Each time is the best of ${ROUNDS}, from cached blocks to cached blocks.`,
    heading: "of the best forced time",
    unit: "",
    trials: trialsOf(NAMES, sizes, async (shape, n) => {
      const { chosen, times } = await timeOurs(context, shape, n);
      const seconds = Object.fromEntries(Object.entries(times).map(([choice, time]) => [`${choice} s`, time]));
      const figures = { sizes: sizesOf(shape, n).join(" x "), chosen, ...seconds };
      return { figures, value: times.adaptive / Math.min(times.block, times.carma, times.broadcast), limit: 1.15 };
    }),
  };
}

function broadcastGain(context: Context, sizes: readonly number[]): Table {
  return {
    title: "broadcast against block split",
    note: "Marlin reports about 10x on 16 machines, where a shuffle crosses a network.",
    heading: "speed-up",
    unit: "x",
    trials: trialsOf(["large-by-small"], sizes, async (shape, n) => {
      const { block, broadcast } = (await timeOurs(context, shape, n)).times;
      return { figures: { "block s": block, "broadcast s": broadcast }, value: block / broadcast };
    }),
  };
}

function againstMLlib(context: Context, sizes: readonly number[]): Table {
  const master = masterOf(context);
  return {
    title: `the adaptive product against MLlib's BlockMatrix, on Spark at ${master}`,
    note: `MLlib has a JVM BLAS and the same blocks. Its time is the best of 2 after a smaller call, and ours of ${ROUNDS}.`,
    heading: "speed-up",
    unit: "x",
    trials: trialsOf(NAMES, sizes, async (shape, n) => {
      const ours = await timeOurs(context, shape, n);
      const operands = { inputs: operandsOf(sizesOf(shape, n)), warmUp: warmUpFor(n), blockSize: n };
      const peer = await timeMLlib({ operation: "product", master, blas: "JVM", ...operands }, { least: 2, most: 2 });
      const answer = checkAgreement(ours, peer, TOLERANCE);
      const figures = { "its BLAS": peer.blas, answer, "MLlib s": peer.seconds, "adaptive s": ours.times.adaptive };
      return { figures, value: peer.seconds / ours.times.adaptive, floor: 1 };
    }),
  };
}

function gramMemory({ quick }: Context): Table {
  const [memoryLimit, columns] = [(quick ? 16 : 128) * MIB, quick ? 50 : 250];
  const job: GramJob = { memoryLimit, columns, rows: Math.ceil((TIMES_THE_LIMIT * memoryLimit) / 8 / columns) };
  return {
    title: `peak memory of AᵀA on threads, with a limit of ${memoryLimit / MIB} MiB`,
    note: "The peak covers storing A too. Node's own is the resident memory of the same process after a tiny product.",
    heading: "limits beyond its own",
    unit: "",
    trials: [
      {
        name: "gram",
        async measure() {
          const report = await measure<GramReport>(nodeSubject("gram", job, ["--expose-gc"]), ONCE);
          const figures = {
            sizes: `${job.rows} x ${columns}`,
            "A MiB": (8 * job.rows * columns) / MIB,
            "spilled MiB": report.spilledBytes / MIB,
            seconds: report.seconds,
            "Node's own MiB": report.own / MIB,
            "peak MiB": report.peak / MIB,
          };
          return { figures, value: (report.peak - report.own) / memoryLimit, limit: 2 };
        },
      },
    ],
  };
}

export const products: Suite = (context) => {
  const sizes = context.sizes([1000], [100]);
  return [...[againstForced, broadcastGain, againstMLlib].map((table) => table(context, sizes)), gramMemory(context)];
};
