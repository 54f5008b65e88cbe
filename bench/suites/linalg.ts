// In-core products and decompositions against ml-matrix and NumPy.
import { measure, nodeSubject, ONCE, type Measured, type Rounds } from "../harness/measure.js";
import { SAMPLE_STRIDE, type Answer } from "../harness/subject.js";
import { trialsOf, Unavailable, type Result, type Suite } from "../harness/suite.js";
import { pythonWith } from "../harness/tools.js";
import { LINALG_CASES, linalgInput, type LinalgCase } from "../linalg-cases.js";
import { threadVariables, timePython } from "../peers/catalogue.js";

const TOLERANCE = 1e-9;
/** Enough calls for the kernels to be compiled to C, if the cache does not hold them yet. */
const WARM_ROUNDS: Rounds = { least: 3, most: 30 };

/** Relative to the largest cell. The rows of QR's R may have either sign. */
function checkAnswer(name: LinalgCase, ours: Answer, theirs: Answer, peer: string): void {
  const [one, other] = [ours, theirs].map(({ sample }) => (name === "qr" ? sample.map(Math.abs) : sample));
  const allowed = TOLERANCE * one.reduce((most, cell) => Math.max(most, Math.abs(cell)), 0);
  if (one.length === other.length && one.every((cell, at) => Math.abs(cell - other[at]) <= allowed)) return;
  throw new Error(`the answer differs from ${peer}'s by more than ${TOLERANCE}`);
}

async function timeNumPy(name: LinalgCase, n: number, threads: number): Promise<Measured<Answer> | undefined> {
  try {
    const command = { file: pythonWith("numpy"), script: "peers.py", env: threadVariables(threads) };
    const job = { library: "numpy.linalg", name, n, otherArguments: [] };
    return await timePython(command, job, WARM_ROUNDS, linalgInput(name, n));
  } catch (thrown) {
    if (thrown instanceof Unavailable) return undefined;
    throw thrown;
  }
}

async function compare(name: LinalgCase, n: number, threads: number): Promise<Result> {
  await import("ml-matrix").catch(() => Promise.reject(new Unavailable("ml-matrix is not installed")));
  const ours = await measure<Answer>(nodeSubject("linalg", { library: "tilewright", name, n }), WARM_ROUNDS);
  const ml = await measure<Answer>(nodeSubject("linalg", { library: "ml-matrix", name, n }), ONCE);
  const numpy = await timeNumPy(name, n, threads);
  checkAnswer(name, ours, ml, "ml-matrix");
  if (numpy) checkAnswer(name, ours, numpy, "NumPy");
  const figures = {
    "ours s": ours.seconds,
    "ml-matrix s": ml.seconds,
    "NumPy s": numpy?.seconds ?? "not installed",
    "speed / NumPy's": numpy ? numpy.seconds / ours.seconds : "unknown",
  };
  return { figures, value: ml.seconds / ours.seconds, floor: name === "eigen" || name === "svd" ? 3 : 10 };
}

export const linalg: Suite = ({ sizes, threads }) => [
  {
    title: "in-core linear algebra against ml-matrix",
    note:
      "The library picks its own back end. ml-matrix has one thread and is timed once; the others, at their best call.\n" +
      `All factors are computed. Answers agree within ${TOLERANCE} of the largest cell, on one cell in ${SAMPLE_STRIDE}.`,
    heading: "speed-up",
    unit: "x",
    trials: trialsOf(LINALG_CASES, sizes([1000], [120]), (name, n) => compare(name, n, threads)),
  },
];
