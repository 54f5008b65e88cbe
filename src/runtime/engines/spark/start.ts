import { closeSync, mkdirSync, openSync, readdirSync, rmSync, statSync } from "node:fs";
import { connect } from "node:net";
import { join, resolve } from "node:path";
import { Engine } from "../../dataset/engine.js";
import { openCache } from "../../native/cache.js";
import { executorScript } from "../executor-script.js";
import { SparkDriver } from "./driver.js";
import { bridgeJar } from "./install.js";
import { withDefaults, type SparkOptions } from "./options.js";
import { findJava, findPython, findSpark } from "./tools.js";

const LOG_MILLISECONDS = 7 * 24 * 3600 * 1000;
const CONNECT_MILLISECONDS = 15_000;

/** Starts a Spark session. It ends on `close()`, or with this process, and does not keep Node alive while idle. */
export async function spark(options: SparkOptions = {}): Promise<Engine> {
  const choices = withDefaults(options);
  if (process.platform === "win32") throw new Error("the Spark engine needs Linux or macOS; on Windows, use WSL");
  const [java, python, home] = [findJava(), findPython(), findSpark()];
  await checkReachable(choices.master);
  const logFile = writable(choices.logFile === undefined ? newLogFile() : resolve(choices.logFile));
  const [jar, script] = await Promise.all([bridgeJar(java, home), executorScript("serveSpark")]);
  const driver = new SparkDriver(choices, { python, spark: home, jar, script, logFile });
  await driver.start();
  return new Engine(driver);
}

/** Spark itself takes a minute to give up on a standalone master. */
async function checkReachable(master: string): Promise<void> {
  if (!master.startsWith("spark://")) return;
  const attempts = master
    .slice("spark://".length)
    .split(",")
    .map((address) => {
      const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(address) ?? [];
      if (!(Number(port) < 2 ** 16)) throw new Error(`${master} needs a host and a port, as in spark://host:7077`);
      return { host, port: Number(port), timeout: CONNECT_MILLISECONDS };
    })
    .map(
      (address) =>
        new Promise<void>((reached, failed) => {
          const socket = connect(address, () => reached(void socket.destroy()));
          socket.on("error", failed).on("timeout", () => socket.destroy(new Error("no answer")));
        }),
    );
  await Promise.any(attempts).catch((cause: AggregateError) => {
    const { code, message } = cause.errors[0] as NodeJS.ErrnoException;
    const fix = "Check the address, and that the master is running.";
    throw new Error(`The Spark master ${master} cannot be reached (${code ?? message}). ${fix}`, { cause });
  });
}

function newLogFile(): string {
  const folder = join(openCache(), "logs");
  mkdirSync(folder, { recursive: true });
  for (const file of readdirSync(folder).map((name) => join(folder, name))) {
    const written = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - written > LOG_MILLISECONDS) rmSync(file, { force: true });
  }
  return join(folder, `spark-${new Date().toISOString().replaceAll(":", "")}-${process.pid}.log`);
}

function writable(logFile: string): string {
  try {
    closeSync(openSync(logFile, "a", 0o600));
    return logFile;
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new Error(`Spark's log ${logFile} cannot be written (${code}); set logFile to another path`, { cause });
  }
}
