import { type Command, InvalidArgumentError } from "commander";
import type { Verdict } from "../verify/trials.js";
import type { VerifyOptions } from "../verify/verify.js";
import { EXIT, fail } from "./report.js";
import { backendOption, readSource } from "./source.js";

export function addVerifyCommand(program: Command): void {
  program
    .command("verify")
    .description("run generated code against its source on random inputs, and compare every bit")
    .argument("<files...>", "TypeScript modules, which will be run")
    .addOption(backendOption())
    .option("--seed <integer>", "chooses the inputs", integerBetween(0, 2 ** 31 - 1), 1)
    .option("--timeout <seconds>", "the time that one call may take", integerBetween(1, 86_400), 10)
    .addHelpText("after", "\nExample:\n  tilewright verify src/paths.ts")
    .action(verify);
}

export function integerBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give an integer from ${least} to ${most}.`);
  };
}

async function verify(paths: string[], options: VerifyOptions): Promise<void> {
  const texts: string[] = [];
  for (const path of paths) texts.push(await readSource(path));
  const [{ prepareVerification }, { printDiagnostics }] = await Promise.all([
    import("../verify/verify.js"),
    import("./diagnostics.js"),
  ]);
  let tried = 0;
  for (const [at, path] of paths.entries()) {
    const verification = await prepareVerification(path, texts[at], options);
    if (printDiagnostics(path, verification)) process.exitCode = EXIT.failed;
    else if (verification.functions.length === 0)
      console.log(`${path}: no export reaches a compiled nest or comprehension`);
    for (const { name, verify } of verification.functions) {
      const verdict = await verify();
      console.log(`${path}: ${name}: ${describe(verdict)}`);
      if (verdict.kind !== "same") process.exitCode = EXIT.failed;
      tried++;
    }
  }
  if (tried === 0) fail("nothing was verified", "name a module that exports a function with a nest that compiles");
}

function describe(verdict: Verdict): string {
  if (verdict.kind !== "same") return `${verdict.kind === "different" ? "DIFFERS" : "NOT VERIFIED"}: ${verdict.reason}`;
  const { runs, optimisedRuns, roundedRuns } = verdict;
  const counts = `in ${runs} runs, ${optimisedRuns} of them on the optimised path`;
  if (roundedRuns === 0) return `same bits ${counts}`;
  return `same values ${counts}; ${roundedRuns} differ by rounding, as distributed reductions may`;
}
