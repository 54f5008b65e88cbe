// Puts Spark, and the classes that it runs for us, in the user's cache. Each appears in one step, so no lock is needed.
import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { digestOf, openCache } from "../../native/cache.js";
import { findJava, findPython, findSpark, PYSPARK_VERSION, sparkInVenv, venvLink, type Tool } from "./tools.js";

/** The package's spark/ folder. */
export function driverSources(): string {
  return join(dirname(createRequire(import.meta.url ?? __filename).resolve("tilewright/package.json")), "spark");
}

async function run(failure: string, command: string, words: string[], signal?: AbortSignal): Promise<void> {
  try {
    await promisify(execFile)(command, words, { maxBuffer: 2 ** 26, signal });
  } catch (cause) {
    const { stdout = "", stderr = "", message } = cause as Error & Partial<Record<"stdout" | "stderr", string>>;
    const lastLines = (stderr.trim() || stdout.trim() || message).split("\n").slice(-6);
    throw new Error([`${failure}:`, ...lastLines].join("\n  "), { cause });
  }
}

async function installPySpark(python: Tool, signal?: AbortSignal): Promise<void> {
  const venv = mkdtempSync(join(openCache(), "venv-"));
  try {
    const noVenv = "Python could not make a venv (on Debian and Ubuntu, run `apt-get install python3-venv`)";
    await run(noVenv, python.path, ["-m", "venv", venv], signal);
    const install = ["-m", "pip", "install", "--no-input", "--no-compile", "--quiet", `pyspark==${PYSPARK_VERSION}`];
    await run("pip could not install PySpark", join(venv, "bin", "python"), install, signal);
    if (!sparkInVenv(venvLink())) rmSync(venvLink(), { force: true });
    symlinkSync(basename(venv), venvLink());
  } catch (error) {
    rmSync(venv, { recursive: true, force: true });
    // Another process may have won the race.
    if (!sparkInVenv(venvLink())) throw error;
  }
}

/** The jar of spark/*.scala. */
export function bridgeJar(java: Tool, spark: Tool, signal?: AbortSignal): Promise<string> {
  const folder = driverSources();
  const names = readdirSync(folder).filter((name) => name.endsWith(".scala"));
  const sources = names.sort().map((name) => join(folder, name));
  return compileScala("bridge", sources, java, spark, signal);
}

/** Uses the compiler in Spark's own jars, so that the classes fit that very Spark. */
export async function compileScala(
  stem: string,
  sources: readonly string[],
  java: Tool,
  spark: Tool,
  signal?: AbortSignal,
): Promise<string> {
  const [jars, cache] = [join(spark.path, "jars"), openCache()];
  const key = digestOf([...readdirSync(jars).sort(), ...sources.map((file) => readFileSync(file, "utf8"))].join("\0"));
  const jar = join(cache, `${stem}-${key}.jar`);
  if (existsSync(jar)) return jar;
  const workshop = mkdtempSync(join(cache, "building-"));
  try {
    const built = join(workshop, `${stem}.jar`);
    const compiler = [
      "-XX:TieredStopAtLevel=1",
      "-cp",
      join(jars, "*"),
      "scala.tools.nsc.Main",
      "-usejavacp",
      "-nowarn",
    ];
    const failure = `Tilewright's classes do not compile against Spark ${spark.version}; ${PYSPARK_VERSION} is known to work`;
    await run(failure, java.path, [...compiler, "-d", built, ...sources], signal);
    renameSync(built, jar);
    return jar;
  } finally {
    rmSync(workshop, { recursive: true, force: true });
  }
}

/** Does only what is still to do. `announce` hears of a download before it starts. */
export async function setUpSpark(announce: (step: string) => void, signal?: AbortSignal): Promise<Tool> {
  const [java, python] = [findJava(), findPython()];
  if (!process.env.SPARK_HOME && !sparkInVenv(venvLink())) {
    announce(`installing pyspark ${PYSPARK_VERSION} (about 460 MB) in ${venvLink()}`);
    await installPySpark(python, signal);
  }
  const spark = findSpark();
  await bridgeJar(java, spark, signal);
  return spark;
}
