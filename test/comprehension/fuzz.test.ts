import { afterAll, expect, it } from "vitest";
import { threads } from "../../src/index.js";
import { checkPrograms } from "./fuzz/campaign.js";
import { generateProgram } from "./fuzz/generate.js";

const COUNT = 8;
const engine = threads({ threads: 1 });
afterAll(() => engine.close());

it.each([
  ["in-core", "core", 8],
  ["tiled", "tiles", 3],
  ["dataset", "datasets", 8],
] as const)("random %s comprehensions agree with the interpreter", async (family, target, least) => {
  const programs = Array.from({ length: COUNT }, (_, at) => generateProgram(at + 1, family));
  const findings = await checkPrograms(programs, engine);
  expect(findings.filter(({ failure }) => failure)).toEqual([]);
  expect(findings.filter((finding) => !finding.target)).toEqual([]);
  expect(findings.filter((finding) => finding.target === target).length).toBeGreaterThanOrEqual(least);
});

it("reports a difference", async () => {
  const text = "export const seed1 = () => scalar`Math.random()`;\n";
  const [{ failure }] = await checkPrograms([{ seed: 1, family: "in-core", sources: [], text }], engine);
  expect(failure).toContain("compiled:");
});
