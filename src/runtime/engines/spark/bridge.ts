// The process that runs spark/driver.py, and the lines of JSON that pass to and from it.
import { spawn, type ChildProcess } from "node:child_process";
import { closeSync, mkdirSync, mkdtempSync, openSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { JobProgress } from "../../dataset/driver.js";
import { diskError } from "../../dataset/spill.js";
import { driverSources } from "./install.js";
import type { Choices } from "./options.js";
import { driverSettings, isOnThisMachine } from "./settings.js";
import { siteDefaults } from "./site-defaults.js";
import type { Tool } from "./tools.js";

export type Definition = { readonly id: string } & (
  | { kind: "shared"; file: string }
  | { kind: "source"; partitions: number; folder: string }
  | { kind: "shuffle"; partitions: number; from: string }
  | {
      kind: "stage";
      partitions: number;
      label: string;
      code: string;
      inputs: [id: string, offset: number][];
      shared: string[];
      cached: boolean;
    }
);

export type Action = "stream" | "store" | "checkpoint";

export type Command =
  | { kind: "define"; node: Definition }
  | { kind: "run"; job: number; action: Action; stage: string; cached: boolean; partitions: readonly number[] }
  | { kind: "cancel"; job: number }
  | { kind: "release"; id: string };

export type SparkEvent =
  | { kind: "connected"; authenticated: boolean }
  | { kind: "ready"; parallelism: number }
  | { kind: "executors"; count: number }
  | ({ kind: "progress" } & JobProgress)
  | { kind: "partition"; job: number; index: number; file: string }
  | { kind: "done"; job: number; tasks: number; shuffledBytes: number; spilledBytes: number }
  | { kind: "failed"; job: number; message: string }
  | { kind: "fatal"; message: string };

export interface Launch {
  readonly python: Tool;
  readonly spark: Tool;
  readonly jar: string;
  readonly script: string;
  readonly logFile: string;
}

/** A local cluster's workers write inside SPARK_HOME, so they get a copy made of links. */
function disposableHome(home: string, folder: string): string {
  const copy = join(folder, "home");
  mkdirSync(copy);
  for (const name of readdirSync(home)) if (name !== "work") symlinkSync(join(home, name), join(copy, name));
  return copy;
}

/** Meant for the user's own PySpark programs: these would choose another master, another JVM or Spark Connect. */
const NOT_INHERITED = /^(PYSPARK_(SUBMIT_ARGS|GATEWAY_PORT|PIN_THREAD)|SPARK_REMOTE)$/;

function environmentFor(master: string, { python, spark }: Launch, folder: string): NodeJS.ProcessEnv {
  const libraries = join(spark.path, "python", "lib");
  const archives = readdirSync(libraries).filter((name) => name.endsWith(".zip"));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name))),
    SPARK_HOME: master.startsWith("local-cluster") ? disposableHome(spark.path, folder) : spark.path,
    PYSPARK_PYTHON: python.path,
    PYTHONPATH: archives.map((name) => join(libraries, name)).join(delimiter),
    TMPDIR: folder,
    ...(isOnThisMachine(master) && { SPARK_LOCAL_IP: "127.0.0.1", SPARK_LOCAL_HOSTNAME: "127.0.0.1" }),
  };
}

export class Bridge {
  /** Sources, shared values and results pass through this private folder. */
  readonly files: string;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;

  constructor(choices: Choices, launch: Launch, listen: (event: SparkEvent) => void) {
    const parent = resolve(choices.spillFolder ?? tmpdir());
    const site = siteDefaults(launch.spark.path);
    const log = openSync(launch.logFile, "a", 0o600);
    let folder: string | undefined;
    try {
      folder = mkdtempSync(join(parent, "tilewright-spark-"));
      mkdirSync((this.files = join(folder, "files")));
      writeFileSync(join(this.files, "executor.cjs"), launch.script);
      const env = environmentFor(choices.master, launch, folder);
      // In a process group of its own, which it ends when our end of its input closes.
      const options = { env, detached: true };
      const script = join(driverSources(), "driver.py");
      this.child = spawn(launch.python.path, [script], { ...options, stdio: ["pipe", "pipe", log] });
    } catch (cause) {
      if (folder) rmSync(folder, { recursive: true, force: true });
      throw diskError(parent, cause);
    } finally {
      closeSync(log);
    }
    // A broken pipe means that the process has ended, which is reported below.
    this.child.stdin!.on("error", () => undefined);
    this.child.stdin!.write(`${JSON.stringify(driverSettings(choices, folder, launch.jar, site))}\n`);
    createInterface(this.child.stdout!).on("line", (line) => listen(JSON.parse(line) as SparkEvent));
    this.child.on("error", ({ message }) => listen({ kind: "fatal", message }));
    this.ended = new Promise((resolve) => {
      this.child.on("close", (code, signal) => {
        // If it was killed, the JVM is ending by itself, and the folder is still there.
        rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
        listen({ kind: "fatal", message: `its driver ended with ${signal ?? `exit code ${code}`}` });
        resolve();
      });
    });
  }

  send(command: Command): void {
    if (this.child.stdin!.writable) this.child.stdin!.write(`${JSON.stringify(command)}\n`);
  }

  /** Whether Node stays alive for this process. */
  hold(held: boolean): void {
    for (const handle of [this.child, this.child.stdin as Socket, this.child.stdout as Socket]) {
      if (held) handle.ref();
      else handle.unref();
    }
  }

  close(): Promise<void> {
    this.hold(true);
    this.child.stdin!.end();
    return this.ended;
  }
}
