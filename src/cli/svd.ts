import type { Command } from "commander";
import { factorCommand, type FactorOptions } from "./matrix/flags.js";

export function addSvdCommand(program: Command): void {
  factorCommand(program, "svd")
    .description("find the leading singular values and vectors of a matrix")
    .addHelpText("after", "\nExample:\n  tilewright svd ratings.mtx --rank 10 --out factors")
    .action(async (file: string, options: FactorOptions) => {
      const { runSvd } = await import("./matrix/spectral.js");
      await runSvd(file, options);
    });
}
