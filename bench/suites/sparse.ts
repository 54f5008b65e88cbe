// The sparse Gramian product against its plain loops and SciPy.
import { checkAgreement, measure, nodeSubject, type Measured } from "../harness/measure.js";
import { once } from "../harness/once.js";
import type { Answer } from "../harness/subject.js";
import type { Result, Suite } from "../harness/suite.js";
import { pythonWith } from "../harness/tools.js";
import { cellsOf } from "../operands.js";
import { threadVariables, timePython } from "../peers/catalogue.js";
import { csrOfOperand, sparseOperand } from "../sparse-operand.js";

const WIDTHS = [16, 32];
const TOLERANCE = 1e-12;

const timeOurs = once((nonzeros: number, k: number): Promise<Measured<Answer>> =>
  measure<Answer>(nodeSubject("sparse-gramian", { plain: false, nonzeros, k }), { least: 8, most: 20 }),
);

async function againstPlain(nonzeros: number, k: number): Promise<Result> {
  const ours = await timeOurs(nonzeros, k);
  const plain = await measure<Answer>(nodeSubject("sparse-gramian", { plain: true, nonzeros, k }), {
    least: 2,
    most: 3,
  });
  const figures = { answer: checkAgreement(ours, plain), "ours s": ours.seconds, "peer s": plain.seconds };
  return { figures, value: plain.seconds / ours.seconds, floor: 10 };
}

async function againstSciPy(nonzeros: number, k: number, threads: number): Promise<Result> {
  const command = { file: pythonWith("scipy"), script: "sparse_gramian.py", env: threadVariables(threads) };
  const { rows, columns, rowStarts, columnIndices, values } = csrOfOperand(sparseOperand(nonzeros));
  const input = [rowStarts, columnIndices, values, cellsOf({ rows: columns, columns: k, seed: 3 })];
  const peer = await timePython(command, { name: "gramian", n: nonzeros, rows, columns }, { least: 3, most: 5 }, input);
  const ours = await timeOurs(nonzeros, k);
  const figures = { answer: checkAgreement(ours, peer, TOLERANCE), "ours s": ours.seconds, "peer s": peer.seconds };
  return { figures, value: peer.seconds / ours.seconds, floor: 2 };
}

export const sparse: Suite = ({ sizes, threads }) => [
  {
    title: "the sparse Gramian product",
    note: "Aᵀ(AB), where A has n nonzeros, 100 in each row of 10,000, and B has k columns. Both peers have one thread.",
    heading: "speed-up",
    unit: "x",
    trials: sizes([20_000_000], [500_000]).flatMap((n) =>
      WIDTHS.flatMap((k) => [
        { name: "gramian", n, variant: `k = ${k}, plain loops`, measure: () => againstPlain(n, k) },
        { name: "gramian", n, variant: `k = ${k}, SciPy`, measure: () => againstSciPy(n, k, threads) },
      ]),
    ),
  },
];
