// What generated code costs where it cannot gain.
import { timeGenerated, timeSource } from "../harness/examples.js";
import { checkAgreement } from "../harness/measure.js";
import { trialsOf, type Suite } from "../harness/suite.js";
import { CASES, WORKLOADS } from "../workloads.js";

/** About a millisecond of work to a round, and enough rounds for V8 to optimise both sides. */
const UPDATES_IN_A_ROUND = 500_000;
const MOST_CALLS = 2000;
const ROUNDS = { least: 20, most: 150 };

export const small: Suite = ({ backend, sizes }) => [
  {
    title: "small calls against their source",
    heading: "cost",
    unit: "x",
    trials: trialsOf(CASES, sizes([2, 4, 8, 16, 32, 64], [8]), async (name, n) => {
      const calls = Math.min(MOST_CALLS, Math.ceil(UPDATES_IN_A_ROUND / WORKLOADS[name].updates(n)));
      const generated = await timeGenerated(backend, name, n, { ...ROUNDS, calls, requiredBackend: undefined });
      const source = await timeSource(name, n, { ...ROUNDS, calls });
      const figures = {
        answer: checkAgreement(source, generated),
        path: generated.optimised ? "kernels" : "source loop",
        "source ns": (1e9 * source.seconds) / calls,
        "generated ns": (1e9 * generated.seconds) / calls,
      };
      return { figures, value: generated.seconds / source.seconds, limit: 1.1 };
    }),
  },
];
