import type { Command } from "commander";
import { addInputOptions, INPUT_HELP, type InputOptions, OUTPUT_HELP } from "./matrix/flags.js";

export function addConvertCommand(program: Command): void {
  const convert = program
    .command("convert")
    .description("write a matrix in another format")
    .argument("<in>", INPUT_HELP)
    .argument("<out>", OUTPUT_HELP)
    .addHelpText("after", "\nExample:\n  tilewright convert table.csv table.npy")
    .action(async (input: string, out: string, options: InputOptions) => {
      const { runConvert } = await import("./matrix/write.js");
      await runConvert(input, out, options);
    });
  addInputOptions(convert);
}
