// Two CPUs may share a core, so two threads are held to what two independent processes achieve, not to twice one.
import { timeGenerated } from "../harness/examples.js";
import { checkAgreement } from "../harness/measure.js";
import { trialsOf, type Suite } from "../harness/suite.js";
import { CUBIC_CASES, rateOf } from "../workloads.js";

export const threads: Suite = ({ backend, sizes }) => [
  {
    title: "two threads against two one-thread processes",
    note: "In billions of updates a second. The two processes start each call together, and their rates are added.",
    heading: "share",
    unit: "%",
    trials: trialsOf([...CUBIC_CASES, "jacobi"], sizes([2000], [400]), async (name, n) => {
      const one = await timeGenerated(backend, name, n, { settings: { threads: 1 } });
      const apart = await timeGenerated(backend, name, n, { settings: { threads: 1 }, copies: 2 });
      const together = await timeGenerated(backend, name, n, { settings: { threads: 2 } });
      const figures = {
        answer: checkAgreement(one, together),
        "one thread": rateOf(name, n, one.seconds),
        "two processes": 2 * rateOf(name, n, apart.seconds),
        "two threads": rateOf(name, n, together.seconds),
      };
      return { figures, value: (100 * figures["two threads"]) / figures["two processes"], floor: 85 };
    }),
  },
];
