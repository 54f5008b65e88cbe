import type { Command } from "commander";
import { addInputOptions, INPUT_HELP, type InputOptions, OUTPUT_HELP } from "./matrix/flags.js";

export function addMultiplyCommand(program: Command): void {
  const multiply = program
    .command("multiply")
    .description("multiply two matrices")
    .argument("<a>", INPUT_HELP)
    .argument("<b>", "the right factor, which is read with the same options")
    .requiredOption("--out <file>", OUTPUT_HELP)
    .addHelpText("after", "\nExample:\n  tilewright multiply a.npy b.csv --out product.npy")
    .action(async (a: string, b: string, options: InputOptions & { out: string }) => {
      const { runMultiply } = await import("./matrix/write.js");
      await runMultiply([a, b], options.out, options);
    });
  addInputOptions(multiply);
}
