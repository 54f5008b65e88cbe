import { expect, test } from "vitest";
import type { Tuning } from "../../src/runtime/tuning-file.js";
import { DEFAULT_TUNING, type Findings, search } from "../../src/tune/search.js";
import { seededRandom } from "../../src/verify/arguments.js";

/** Searches for 30 seconds of a clock that only the simulated calls advance. */
async function simulate(secondsFor: (tuning: Tuning) => number) {
  let clock = 0;
  const measure = async (tuning: Tuning) => {
    const seconds = secondsFor(tuning);
    clock += seconds;
    return seconds;
  };
  let last: Findings | undefined;
  for await (last of search({ measure, identify: JSON.stringify, threads: [1], now: () => clock }, 30));
  return { clock, chosen: last!.standings.find(({ chosen }) => chosen)!.tuning };
}

test("combines gains along several settings, through noise, within its time", async () => {
  const random = seededRandom(1);
  const { chosen, clock } = await simulate(
    ({ r, taskScale, baseScale, threads }) =>
      (taskScale === 2 ? 0.06 : 0.1) *
      (threads === 1 ? 0.6 : 1) *
      (r === 2 && baseScale === 1 ? 1 : 1.5) *
      (1 + 0.3 * random()),
  );
  expect(chosen).toEqual({ ...DEFAULT_TUNING, taskScale: 2, threads: 1 });
  expect(clock).toBeLessThanOrEqual(30);
});

test("rarely leaves the default for noise alone", async () => {
  let moved = 0;
  for (let seed = 1; seed <= 100; seed++) {
    const random = seededRandom(seed);
    if ((await simulate(() => 0.1 * (1 + 1.5 * random()))).chosen !== DEFAULT_TUNING) moved++;
  }
  expect(moved).toBeLessThan(10);
});

test("keeps the default for a tiny gain, or when there is no time to confirm one", async () => {
  expect((await simulate(({ taskScale }) => (taskScale === 2 ? 0.099 : 0.1))).chosen).toBe(DEFAULT_TUNING);
  const slow = await simulate(({ taskScale }) => (taskScale === 2 ? 2 : 4));
  expect(slow.chosen).toBe(DEFAULT_TUNING);
  expect(slow.clock).toBeLessThanOrEqual(30);
});
