import type { Command } from "commander";

export function addSparkCommand(program: Command): void {
  const example = "\nExample:\n  tilewright spark setup && tilewright paths roads.gr --out roads.npy --engine spark";
  const spark = program.command("spark").description("prepare the Spark engine").addHelpText("after", example);
  spark
    .command("setup")
    .description("install a pinned pyspark in a private venv, or prepare the Spark that SPARK_HOME names")
    .addHelpText("after", `${example}\n  SPARK_HOME=/opt/spark tilewright spark setup`)
    .action(setUp);
}

async function setUp(): Promise<void> {
  const { setUpSpark } = await import("../runtime/engines/spark/install.js");
  // So that Ctrl-C leaves no half-made venv behind.
  const interrupted = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interrupted.abort());
  const { version, path } = await setUpSpark((step) => console.error(step), interrupted.signal);
  console.log(`Spark ${version} is ready, in ${path}`);
}
