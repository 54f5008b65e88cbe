// Resident memory beyond the arguments, in packed copies of them.
import { timeGenerated } from "../harness/examples.js";
import { MIB } from "../harness/machine.js";
import { trialsOf, type Suite } from "../harness/suite.js";
import { CUBIC_CASES, WORKLOADS, type Case } from "../workloads.js";

const CALLS = 8;
const PANELS = 0.3;

export const memory: Suite = ({ backend, sizes }) => {
  const cases: Case[] = [...CUBIC_CASES, "jacobi"];
  const chosen = sizes([2000], [1000]);

  async function watch(name: Case, n: number): Promise<{ copy: number; fixed: number; extra: number[] }> {
    const timing = await timeGenerated(backend, name, n, { watchMemory: true, least: CALLS, most: CALLS });
    const { fixed, before, peaks } = timing.memory!;
    return { copy: 8 * n * n * WORKLOADS[name].matrices.length, fixed, extra: peaks.map((peak) => peak - before) };
  }

  return [
    {
      title: "peak memory beyond the arguments",
      note: `The limit is one packed copy, and ${PANELS} for panels. Threads and code, taken by an earlier small call, are apart.`,
      heading: "copies",
      unit: "",
      trials: trialsOf(cases, chosen, async (name, n) => {
        const { copy, fixed, extra } = await watch(name, n);
        const figures = {
          "threads and code MiB": fixed / MIB,
          "one copy MiB": copy / MIB,
          "extra MiB": extra[CALLS - 1] / MIB,
        };
        return { figures, value: extra[CALLS - 1] / copy, limit: 1 + PANELS };
      }),
    },
    {
      title: `growth of the peak from call 2 to call ${CALLS}`,
      heading: "of a copy",
      unit: "%",
      trials: trialsOf(cases, chosen, async (name, n) => {
        const { copy, extra } = await watch(name, n);
        const growth = extra[CALLS - 1] - extra[1];
        return { figures: { "growth MiB": growth / MIB }, value: (100 * growth) / copy, limit: 5 };
      }),
    },
  ];
};
