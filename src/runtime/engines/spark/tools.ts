// Finds Java, Python and Spark. Each error names the command that installs what is missing.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { cacheFolder } from "../../native/cache.js";

export const PYSPARK_VERSION = "4.3.0";
const OLDEST_SPARK = 4;
const OLDEST_JAVA = 17;
const OLDEST_PYTHON_MINOR = 10;
const PROBE_MILLISECONDS = 30_000;

export interface Tool {
  readonly path: string;
  readonly version: string;
}

function versionOf(path: string, flag: string, pattern: RegExp): string | undefined {
  const { stdout, stderr } = spawnSync(path, [flag], { encoding: "utf8", timeout: PROBE_MILLISECONDS });
  return pattern.exec(`${stdout}${stderr}`)?.[1];
}

/** Where Spark's launcher looks. */
export function findJava(): Tool {
  const { JAVA_HOME } = process.env;
  const path = JAVA_HOME ? join(JAVA_HOME, "bin", "java") : "java";
  const version = versionOf(path, "-version", /version "([^"]+)"/);
  if (version && parseInt(version) >= OLDEST_JAVA) return { path, version };
  const missing = JAVA_HOME ? `JAVA_HOME is ${JAVA_HOME}, which holds no Java` : "Java was not found";
  throw new Error(
    `${version ? `${path} is Java ${version}` : missing}, and Spark needs Java ${OLDEST_JAVA} or later. ` +
      "Install it with `apt-get install default-jre-headless` (Debian, Ubuntu), `dnf install java-21-openjdk-headless` " +
      "(Fedora) or `brew install openjdk@21` (macOS), or set JAVA_HOME.",
  );
}

export function findPython(): Tool {
  const path = process.env.PYSPARK_PYTHON || "python3";
  const version = versionOf(path, "--version", /Python (3\.\S+)/);
  if (version && Number(version.split(".")[1]) >= OLDEST_PYTHON_MINOR) return { path, version };
  throw new Error(
    `${path} ${version ? `is Python ${version}` : "was not found"}, and Spark needs Python 3.${OLDEST_PYTHON_MINOR} or later. ` +
      "Install it with `apt-get install python3-venv` (Debian, Ubuntu), `dnf install python3` (Fedora) or " +
      "`brew install python` (macOS), or set PYSPARK_PYTHON.",
  );
}

/** A link to the private venv, which appears only when that is complete. */
export const venvLink = (): string => join(cacheFolder(), `pyspark-${PYSPARK_VERSION}`);

export function sparkInVenv(venv: string): Tool | undefined {
  const lib = join(venv, "lib");
  const homes = existsSync(lib) ? readdirSync(lib).map((python) => join(lib, python, "site-packages", "pyspark")) : [];
  return homes.map(sparkAt).find((spark) => spark !== undefined);
}

function sparkAt(path: string): Tool | undefined {
  if (!["jars", "bin/spark-submit", "python/lib"].every((part) => existsSync(join(path, part)))) return undefined;
  const version = /^spark-core_[\d.]+-(.+)\.jar$/m.exec(readdirSync(join(path, "jars")).join("\n"))?.[1];
  return version === undefined ? undefined : { path, version };
}

/** `SPARK_HOME`, or else what `tilewright spark setup` installed. */
export function findSpark(): Tool {
  const { SPARK_HOME } = process.env;
  const spark = SPARK_HOME ? sparkAt(resolve(SPARK_HOME)) : sparkInVenv(venvLink());
  if (spark && parseInt(spark.version) < OLDEST_SPARK) {
    const fix = "Unset it and run `tilewright spark setup`, or name a later one.";
    throw new Error(`SPARK_HOME holds Spark ${spark.version}, and Tilewright needs ${OLDEST_SPARK} or later. ${fix}`);
  }
  if (spark) return spark;
  throw new Error(
    SPARK_HOME
      ? `SPARK_HOME is ${SPARK_HOME}, which holds no Spark with PySpark. Correct it, or unset it and run \`tilewright spark setup\`.`
      : "Spark is not installed. Run `tilewright spark setup`, or set SPARK_HOME.",
  );
}
