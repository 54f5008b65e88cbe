import type { Command } from "commander";
import type { Tool } from "../runtime/engines/spark/tools.js";
import { EXIT } from "./report.js";

interface Check {
  readonly name: string;
  readonly neededFor: string;
  /** Describes what it found, or throws an error that names the fix. */
  find(): Promise<string>;
}

const INSTALL_COMPILER =
  "Install one with `apt-get install gcc` (Debian, Ubuntu), `dnf install gcc` (Fedora) or " +
  "`xcode-select --install` (macOS).";

const sparkTool = (finder: "findJava" | "findPython" | "findSpark") => async (): Promise<string> => {
  const { version, path }: Tool = (await import("../runtime/engines/spark/tools.js"))[finder]();
  return `${version} (${path})`;
};

const CHECKS: readonly Check[] = [
  {
    name: "libisl",
    neededFor: "build, verify, explain and tune",
    find: async () => (await import("../polyhedral/isl/library.js")).islPath(),
  },
  { name: "C compiler", neededFor: "the native back end", find: findCCompiler },
  { name: "Java", neededFor: "the Spark engine", find: sparkTool("findJava") },
  { name: "Python", neededFor: "the Spark engine", find: sparkTool("findPython") },
  { name: "Spark", neededFor: "the Spark engine", find: sparkTool("findSpark") },
];

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("look for libisl, a C compiler, Java, Python and Spark, and say how to install what is missing")
    .option("--strict", "exit with 1 if any is missing")
    .addHelpText("after", "\nExample:\n  tilewright doctor")
    .action(doctor);
}

async function doctor({ strict }: { strict?: boolean }): Promise<void> {
  const width = Math.max(...CHECKS.map(({ name }) => name.length));
  for (const { name, neededFor, find } of CHECKS) {
    try {
      console.log(`ok       ${name.padEnd(width)}  ${await find()}`);
    } catch (error) {
      console.log(`missing  ${name.padEnd(width)}  needed for ${neededFor}\n  help: ${(error as Error).message}`);
      if (strict) process.exitCode = EXIT.failed;
    }
  }
}

async function findCCompiler(): Promise<string> {
  const { findCompiler } = await import("../runtime/native/compiler.js");
  try {
    return findCompiler().file;
  } catch (cause) {
    throw new Error(`${(cause as Error).message}. ${INSTALL_COMPILER}`, { cause });
  }
}
