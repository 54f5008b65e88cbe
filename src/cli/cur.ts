import { type Command, Option } from "commander";
import { factorCommand, type SelectionOptions, selectionOptions } from "./matrix/flags.js";
import { wholeNumber } from "./values.js";

export function addCurCommand(program: Command): void {
  factorCommand(
    program,
    "cur",
    ...selectionOptions(),
    new Option("--rows <r>", "how many rows to choose; by default, twice the columns").argParser(wholeNumber(1)),
  )
    .description("choose the columns and rows that best explain a matrix")
    .addHelpText("after", "\nExample:\n  tilewright cur spectra.csv --rank 5 --columns 20 --rows 40 --out factors")
    .action(async (file: string, options: SelectionOptions) => {
      const { runCur } = await import("./matrix/selection.js");
      await runCur(file, options);
    });
}
