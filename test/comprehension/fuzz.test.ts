import { afterAll, expect, it } from "vitest";
import { threads } from "../../src/index.js";
import { checkPrograms } from "./fuzz/campaign.js";
import { generateProgram } from "./fuzz/generate.js";

const COUNT = 12;
const engine = threads({ threads: 1 });
afterAll(() => engine.close());

it.each([
  ["in-core", "core", 12],
  ["tiled", "tiles", 4],
  ["dataset", "datasets", 8],
] as const)("random %s comprehensions agree with the interpreter", async (family, target, least) => {
  const programs = Array.from({ length: COUNT }, (_, at) => generateProgram(at + 1, family));
  const findings = await checkPrograms(programs, engine);
  expect(findings.filter(({ failure }) => failure)).toEqual([]);
  expect(findings.filter((finding) => !finding.target)).toEqual([]);
  expect(findings.filter((finding) => finding.target === target).length).toBeGreaterThanOrEqual(least);
});
