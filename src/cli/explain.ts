import type { Command } from "commander";
import { checkOutput, writeOutputs } from "../system/output.js";
import { EXIT } from "./report.js";
import { readSource } from "./source.js";

export function addExplainCommand(program: Command): void {
  program
    .command("explain")
    .description("show each nest's dependences, tiles and stages, and each comprehension's rules and plan")
    .argument("<file>", "a TypeScript module")
    .option("--html <out>", "write one self-contained page that plays the stages, in place of the text")
    .addHelpText(
      "after",
      "\nExample:\n  tilewright explain src/paths.ts\n  tilewright explain src/paths.ts --html paths.html",
    )
    .action(explainFile);
}

async function explainFile(path: string, { html }: { readonly html?: string }): Promise<void> {
  const text = await readSource(path);
  if (html !== undefined) checkOutput(html, [path]);
  const [{ explain }, { printDiagnostics }] = await Promise.all([import("../explain.js"), import("./diagnostics.js")]);
  const result = await explain(path, { text });
  if (printDiagnostics(path, result)) process.exitCode = EXIT.failed;
  else if (html === undefined) console.log(result.text.trimEnd());
  else {
    const { explainPage } = await import("./explain-page/page.js");
    await writeOutputs([{ path: html, content: explainPage(path, result) }], [path]);
    console.error(`wrote ${html}`);
  }
}
