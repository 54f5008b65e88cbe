// `npm run fuzz -- --comprehensions`.
import { startProgress } from "../../../src/cli/progress.js";
import { threads } from "../../../src/index.js";
import { checkPrograms, type Finding } from "./campaign.js";
import type { Program } from "./generate.js";

const PROGRAMS_IN_A_MODULE = 20;

/** Prints each failure and a summary. Returns whether all agreed. */
export async function fuzzComprehensions(programs: readonly Program[]): Promise<boolean> {
  const engine = threads({ threads: 1 });
  const progress = startProgress("fuzz");
  const findings: Finding[] = [];
  while (findings.length < programs.length) {
    const batch = await checkPrograms(programs.slice(findings.length, findings.length + PROGRAMS_IN_A_MODULE), engine);
    for (const { program, failure } of batch) if (failure) console.log(`${program.text}${failure}\n`);
    findings.push(...batch);
    progress.update(findings.length / programs.length);
  }
  progress.stop();
  await engine.close();

  const failed = findings.filter(({ failure }) => failure).map(({ program }) => program.seed);
  console.log(
    `${findings.length} programs, ${failed.length} failed${failed.length > 0 ? ` (seeds ${failed.join(", ")})` : ""}`,
  );
  for (const target of new Set(findings.map((finding) => finding.target))) {
    const seeds = findings.filter((finding) => finding.target === target).map(({ program }) => program.seed);
    console.log(`  ${seeds.length} ${target ?? "not built"} (seeds ${seeds.slice(0, 5).join(", ")})`);
  }
  return failed.length === 0;
}
