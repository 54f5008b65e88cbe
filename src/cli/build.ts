import { Option, type Command } from "commander";
import { CONFIG_NAME, readSettings, type BuildFlags } from "./build/settings.js";
import { backendOption } from "./source.js";

const HELP = `
Files and options may also come from ${CONFIG_NAME}. Flags win, and --no-strict and its like turn a switch off.

Example:
  tilewright build src/paths.ts --out-dir src/generated
  tilewright build "src/loops/**/*.ts" --out-dir src/generated --watch`;

export function addBuildCommand(program: Command): void {
  const command = program
    .command("build")
    .description("compile the loop nests and comprehensions of TypeScript modules into drop-in modules")
    .argument("[files...]", "TypeScript modules, or globs; one that starts with ! leaves files out")
    .option("--out-dir <dir>", "where NAME.ts and NAME.kernels.ts go")
    .addOption(backendOption())
    .option("--check", "write nothing; print a diff and exit 1 if the output is out of date")
    .option("--strict", "write nothing and exit 1 if a nest or comprehension stays as written")
    .option("--standalone", "also write the runtime, so that the output needs no Tilewright")
    .option("--fast-math", "allow arithmetic that may change the last bits")
    .option("--emit-wat", "also write the kernels as WebAssembly text")
    .addOption(new Option("--watch", "build again after each change, until Ctrl-C").conflicts("check"))
    .option("--config <file>", `the config file, in place of the nearest ${CONFIG_NAME}`)
    .addHelpText("after", HELP)
    .action(build);
  for (const name of ["strict", "standalone", "fast-math", "emit-wat"]) {
    command.addOption(new Option(`--no-${name}`).hideHelp());
  }
}

async function build(named: string[], flags: BuildFlags, command: Command): Promise<void> {
  const settings = await readSettings(named, command);
  if (flags.watch) {
    const { watch } = await import("./build/watch.js");
    return watch(settings, () => readSettings(named, command));
  }
  const { buildOnce } = await import("./build/once.js");
  await buildOnce(settings, flags.check ? "check" : "write");
}
