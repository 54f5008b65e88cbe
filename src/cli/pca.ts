import { type Command, Option } from "commander";
import { factorCommand, type FactorOptions } from "./matrix/flags.js";

export function addPcaCommand(program: Command): void {
  factorCommand(program, "pca", new Option("--scale", "divide each column by its standard deviation"))
    .description("find the principal components of a table whose rows are samples")
    .addHelpText("after", "\nExample:\n  tilewright pca wine.csv --rank 3 --scale --report wine.html")
    .action(async (file: string, options: FactorOptions) => {
      const { runPca } = await import("./matrix/spectral.js");
      await runPca(file, options);
    });
}
