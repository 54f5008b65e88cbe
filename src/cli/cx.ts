import type { Command } from "commander";
import { factorCommand, type SelectionOptions, selectionOptions } from "./matrix/flags.js";

export function addCxCommand(program: Command): void {
  factorCommand(program, "cx", ...selectionOptions())
    .description("choose the columns that best explain a matrix")
    .addHelpText("after", "\nExample:\n  tilewright cx spectra.csv --rank 5 --columns 20 --json")
    .action(async (file: string, options: SelectionOptions) => {
      const { runCx } = await import("./matrix/selection.js");
      await runCx(file, options);
    });
}
