#!/usr/bin/env node
// Each command imports what is heavy only when it runs, so that --help and the data commands start fast.
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { addBuildCommand } from "./build.js";
import { addConvertCommand } from "./convert.js";
import { addCurCommand } from "./cur.js";
import { addCxCommand } from "./cx.js";
import { addDoctorCommand } from "./doctor.js";
import { addExplainCommand } from "./explain.js";
import { addMultiplyCommand } from "./multiply.js";
import { addPathsCommand } from "./paths.js";
import { addPcaCommand } from "./pca.js";
import { EXIT, reportError } from "./report.js";
import { addSparkCommand } from "./spark.js";
import { addSvdCommand } from "./svd.js";
import { addTuneCommand } from "./tune.js";
import { addVerifyCommand } from "./verify.js";

const { version, description } = createRequire(import.meta.url)("tilewright/package.json") as Record<string, string>;

const program = new Command("tilewright")
  .description(description)
  .version(version)
  .showHelpAfterError("(add --help for the options and an example)")
  .addHelpText("after", "\nExample:\n  tilewright build src/paths.ts --out-dir src/generated")
  .exitOverride();
addBuildCommand(program);
addVerifyCommand(program);
addExplainCommand(program);
addTuneCommand(program);
addPathsCommand(program);
addSvdCommand(program);
addPcaCommand(program);
addCxCommand(program);
addCurCommand(program);
addMultiplyCommand(program);
addConvertCommand(program);
addSparkCommand(program);
addDoctorCommand(program);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") reportError(error);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
  else reportError(error);
}
