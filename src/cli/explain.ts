import type { Command } from "commander";
import { EXIT } from "./report.js";
import { readSource } from "./source.js";

export function addExplainCommand(program: Command): void {
  program
    .command("explain")
    .description("show each nest's dependences, tiles and stages, and each comprehension's rules and plan")
    .argument("<file>", "a TypeScript module")
    .addHelpText("after", "\nExample:\n  tilewright explain src/paths.ts")
    .action(explainFile);
}

async function explainFile(path: string): Promise<void> {
  const text = await readSource(path);
  const [{ explain }, { printDiagnostics }] = await Promise.all([import("../explain.js"), import("./diagnostics.js")]);
  const result = await explain(path, { text });
  if (printDiagnostics(path, result)) process.exitCode = EXIT.failed;
  else console.log(result.text.trimEnd());
}
