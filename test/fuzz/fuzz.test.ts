import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { DEFAULT_SHARES, isOptimised, runCampaign } from "./campaign.js";
import { generateProgram } from "./generate.js";
import { trialsFor } from "./inputs.js";
import { printProgram } from "./print.js";
import { shrink } from "./shrink.js";

test("random affine programs give the bits of their source, and most are optimised", { timeout: 900_000 }, async () => {
  const count = 200;
  const findings = await runCampaign({ seed: 1, count, jobs: 2, shares: DEFAULT_SHARES, shrinkSteps: 0 });
  expect(findings.flatMap(({ report }) => report ?? [])).toEqual([]);
  expect(findings.filter(isOptimised).length).toBeGreaterThan(0.8 * count);
  expect(findings.filter(({ staysFinite }) => staysFinite).length).toBeGreaterThan(0.8 * count);
});

const hasCompiler = spawnSync(process.env.CC ?? "cc", ["--version"]).status === 0;

test.runIf(hasCompiler)("so do they on the native back end", { timeout: 900_000 }, async () => {
  const count = 24;
  const findings = await runCampaign({ seed: 201, count, jobs: 2, shares: { native: 1 }, shrinkSteps: 0 });
  expect(findings.flatMap(({ report }) => report ?? [])).toEqual([]);
  expect(findings.filter(isOptimised).length).toBeGreaterThan(0.7 * count);
});

test("so do their async forms, on an engine", { timeout: 900_000 }, async () => {
  const count = 36;
  const campaign = { seed: 301, count, jobs: 2, shares: DEFAULT_SHARES, shrinkSteps: 0, distributed: true };
  const findings = await runCampaign(campaign);
  expect(findings.flatMap(({ report }) => report ?? [])).toEqual([]);
  expect(findings.filter(isOptimised).length).toBeGreaterThan(0.8 * count);
});

test("shrinking keeps what fails and drops the rest", async () => {
  const hasMin = (program) => printProgram(program, "f").includes("= Math.min(");
  const lines = (program) => printProgram(program, "f").split("\n").length;
  const program = Array.from({ length: 300 }, (_, seed) => generateProgram(seed)).find(
    (each) => hasMin(each) && lines(each) > 15,
  );
  const small = await shrink(
    { program, trials: trialsFor(program, 0).slice(0, 1) },
    async (each) => hasMin(each.program),
    5000,
  );
  expect(hasMin(small.program)).toBe(true);
  expect(lines(small.program)).toBeLessThan(11);
  expect(Object.values(small.trials[0].sizes)).toEqual([0, 0, 0, 0]);
});
