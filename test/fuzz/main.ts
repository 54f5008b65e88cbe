// `npm run fuzz`: compares generated code with its source on random programs.
import { Command, InvalidArgumentError, Option } from "commander";
import { formatDuration, startProgress } from "../../src/cli/progress.js";
import { BACKENDS } from "../../src/codegen/backends.js";
import { FAMILIES, generateProgram as generateComprehension, type Family } from "../comprehension/fuzz/generate.js";
import { DEFAULT_SHARES, isOptimised, runCampaign, type Finding } from "./campaign.js";
import { generateProgram } from "./generate.js";
import { printProgram } from "./print.js";

const integerFrom =
  (least: number) =>
  (text: string): number => {
    if (!/^\d{1,9}$/.test(text) || Number(text) < least)
      throw new InvalidArgumentError(`Give an integer from ${least} up.`);
    return Number(text);
  };

function addShare(text: string, shares: Record<string, number>): Record<string, number> {
  const [backend, share] = text.split("=");
  if (!BACKENDS.some((known) => known === backend) || !(Number(share) >= 0 && Number(share) <= 1)) {
    throw new InvalidArgumentError(`Give one of ${BACKENDS.join(", ")} and a fraction, as in js=0.25.`);
  }
  return { ...shares, [backend]: Number(share) };
}

function summary(findings: readonly Finding[]): string[] {
  const share = (holds: (finding: Finding) => unknown): string =>
    `${((100 * findings.filter(holds).length) / findings.length).toFixed(1)}%`;
  const reasons = new Map<string, number[]>();
  for (const { unoptimised, seed } of findings) {
    const reason = unoptimised?.replace(/\b(of|and) [a-h]\d*(Next)?\b/g, "$1 an array");
    if (reason) reasons.set(reason, [...(reasons.get(reason) ?? []), seed]);
  }
  const timed = findings.flatMap(({ milliseconds, seed, family }) =>
    milliseconds ? [{ ...milliseconds, seed, family }] : [],
  );
  const mean = (part: "compile" | "load" | "run"): string =>
    `${part} ${formatDuration(timed.reduce((sum, each) => sum + each[part], 0) / Math.max(1, timed.length))}`;
  const failed = findings.filter(({ failure }) => failure).map(({ seed }) => seed);
  return [
    `${findings.length} programs, ${failed.length} failed${failed.length > 0 ? ` (seeds ${failed.join(", ")})` : ""}`,
    `${share(isOptimised)} were optimised, and ${share(({ staysFinite }) => staysFinite)} kept their values finite`,
    ...[...reasons]
      .sort(([, a], [, b]) => b.length - a.length)
      .map(([reason, seeds]) => `  ${seeds.length} not optimised: ${reason} (seeds ${seeds.slice(0, 3).join(", ")})`),
    `mean time: ${mean("compile")}, ${mean("load")}, ${mean("run")}`,
    "slowest compiles:",
    ...timed
      .sort((a, b) => b.compile - a.compile)
      .slice(0, 5)
      .map(({ compile, seed, family }) => `  ${formatDuration(compile)}, seed ${seed} (${family})`),
  ];
}

const options = new Command("npm run fuzz --")
  .description("Compare generated code with its source, bit for bit, on random affine programs.")
  .option("--count <n>", "how many programs", integerFrom(1), 500)
  .option("--seed <s>", "the seed of the first program; the others count up from it", integerFrom(0), 1)
  .addOption(new Option("--backend <name>", "use only this back end").choices(BACKENDS))
  .option(
    "--share <backend=fraction>",
    "a back end's share of the programs; wasm gets the rest",
    addShare,
    DEFAULT_SHARES as Record<string, number>,
  )
  .option("--jobs <j>", "how many programs to check at once", integerFrom(1), 1)
  .option("--shrink-steps <n>", "the most compiles to spend on shrinking a failure", integerFrom(0), 400)
  .option("--distributed", "call the async forms, on the threads engine")
  .addOption(new Option("--comprehensions [family]", "compare comprehensions with the interpreter").choices(FAMILIES))
  .option("--print", "print the programs and check nothing")
  .parse()
  .opts<{
    count: number;
    seed: number;
    backend?: string;
    share: Record<string, number>;
    jobs: number;
    shrinkSteps: number;
    distributed?: true;
    comprehensions?: true | Family;
    print?: true;
  }>();

if (options.comprehensions) {
  const family = options.comprehensions === true ? undefined : options.comprehensions;
  const programs = Array.from({ length: options.count }, (_, at) => generateComprehension(options.seed + at, family));
  const { fuzzComprehensions } = await import("../comprehension/fuzz/run.js");
  if (options.print) for (const { text } of programs) console.log(text);
  else if (!(await fuzzComprehensions(programs))) process.exitCode = 1;
} else if (options.print) {
  for (let seed = options.seed; seed < options.seed + options.count; seed++)
    console.log(printProgram(generateProgram(seed), `seed${seed}`));
} else {
  const progress = startProgress("fuzz");
  let done = 0;
  const findings = await runCampaign(
    { ...options, shares: options.backend ? { [options.backend]: 1 } : options.share },
    ({ report }) => {
      if (report) console.log(report);
      progress.update(++done / options.count);
    },
  );
  progress.stop();
  console.log(summary(findings).join("\n"));
  if (findings.some(({ failure }) => failure)) process.exitCode = 1;
}
