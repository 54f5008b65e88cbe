// Whether recursion inside a tile pays, and what the choice of r costs.
import type { Settings } from "tilewright/runtime/v1";
import type { Backend } from "../../src/compile.js";
import { timeGenerated } from "../harness/examples.js";
import { checkAgreement } from "../harness/measure.js";
import { trialsOf, type Suite, type Trial } from "../harness/suite.js";
import { rateOf, type Case } from "../workloads.js";

const CASES: readonly Case[] = ["floyd-warshall", "elimination"];
/** With the largest r no tile is a multiple of the base, so each is one base case and nothing recurses. */
const iterative = (tile: number): Settings => ({ base: tile, r: 64 });

export const recursion: Suite = ({ backend, quick, sizes }) => {
  const chosen = sizes([2000], [400]);

  /** Times the default plan against one whose settings may depend on the default's tile size. */
  const against = (variant: string, other: Backend, settingsFor: (tileSize: number) => Settings): Trial[] =>
    trialsOf(CASES, chosen, async (name, n) => {
      const usual = await timeGenerated(backend, name, n);
      const changed = await timeGenerated(other, name, n, { settings: settingsFor(usual.tileSize), least: 1 });
      const figures = {
        answer: checkAgreement(usual, changed),
        tile: `${changed.tileSize}`,
        "G updates/s": rateOf(name, n, changed.seconds),
        "default tile": `${usual.tileSize}`,
        "default G updates/s": rateOf(name, n, usual.seconds),
      };
      return { figures, value: changed.seconds / usual.seconds };
    }).map((trial) => ({ ...trial, variant }));
  const byCase = (trials: Trial[]): Trial[] => trials.sort((a, b) => a.name.localeCompare(b.name));

  return [
    {
      title: "recursive tile kernels against iterative ones",
      note: "An iterative kernel is one base case over the whole tile. Plain tile loops are the js back end's, without vectors.",
      heading: "recursion gains",
      unit: "x",
      trials: byCase([
        ...against("iterative, same tile", backend, iterative),
        ...against("iterative, 4 times the tile", backend, (tile) => iterative(4 * tile)),
        ...against("plain tile loops", "js", iterative),
      ]),
    },
    {
      title: "the default r against others",
      note: "The base size stays the same, so r also sets which tile sizes there are.",
      heading: "default gains",
      unit: "x",
      trials: byCase(
        (quick ? [4, 64] : [2, 3, 4, 8, 16, 64]).flatMap((r) => against(`r = ${r}`, backend, () => ({ r }))),
      ),
    },
  ];
};
