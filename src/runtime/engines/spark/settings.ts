// What spark/driver.py is told when it starts.
import { randomBytes, randomUUID } from "node:crypto";
import { totalmem } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Choices } from "./options.js";

/** Blocks are large, few and dense: compressing or checksumming them costs more than it saves. */
const FOR_BLOCKS = {
  "spark.shuffle.compress": false,
  "spark.shuffle.spill.compress": false,
  "spark.broadcast.compress": false,
  "spark.broadcast.checksum": false,
  "spark.shuffle.checksum.enabled": false,
  // A map task then writes one file once, where it would write a file for each bucket and copy them all.
  "spark.shuffle.sort.bypassMergeThreshold": 0,
  "spark.shuffle.file.buffer": "256k",
  "spark.buffer.pageSize": "1m",
  // A block may take a page of its own, and a task that asks for more than 8,192 pages fails instead of spilling.
  "spark.shuffle.spill.numElementsForceSpillThreshold": 8000,
  // A cached partition goes to disk and back through a stream that would hold on to its last 100 blocks.
  "spark.serializer.objectStreamReset": 1,
  "spark.storage.unrollMemoryCheckPeriod": 1,
  "spark.network.maxRemoteBlockSizeFetchToMem": "64m",
  "spark.cleaner.periodicGC.interval": "2min",
};

const SETTLE_SECONDS = 3;

function javaOptions(local: boolean): string {
  // Java serialises a lineage by recursion.
  const options = ["-Xss16m"];
  // Java only schedules and copies, and its optimising compiler would take a core from the kernels.
  if (local) options.push("-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=128m");
  if (local && process.platform === "linux") options.push("-XX:+UseTransparentHugePages");
  return options.join(" ");
}

export const isOnThisMachine = (master: string): boolean => master.startsWith("local");

/** A plain local master gives a task one attempt, and a Node process may die there too. */
function withRetries(master: string): string {
  return master === "local" ? "local[1,4]" : master.replace(/^local\[([*\d]+)\]$/, "local[$1,4]");
}

function securityOf(master: string): Record<string, string | boolean> {
  // A standalone cluster has a secret of its own, or none.
  if (master.startsWith("spark://")) return {};
  if (!isOnThisMachine(master)) return { "spark.authenticate": true };
  return {
    "spark.authenticate": true,
    "spark.authenticate.secret": randomBytes(32).toString("hex"),
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
  };
}

/** `site` is what spark-defaults.conf holds. Spark applies it, but not to a property that is set here. */
export function driverSettings(
  choices: Choices,
  folder: string,
  jar: string,
  site: Readonly<Record<string, string>>,
): object {
  const { master, taskMemory, checkpointFolder } = choices;
  const local = isOnThisMachine(master);
  const given = Object.fromEntries(Object.entries(choices.conf ?? {}).map(([key, value]) => [key, String(value)]));
  const chosen = { ...site, ...given };
  const before = (key: string, own: string, separator: string): Record<string, string> => ({
    [key]: chosen[key] ? own + separator + chosen[key] : own,
  });
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const all = {
    "spark.app.name": "tilewright",
    "spark.ui.enabled": false,
    "spark.ui.showConsoleProgress": false,
    ...FOR_BLOCKS,
    ...securityOf(master),
    ...(local && {
      "spark.local.dir": folder,
      "spark.locality.wait": "100ms",
      "spark.driver.memory": `${Math.max(1024, Math.floor(memory / 3 / 2 ** 20))}m`,
    }),
    ...(master.startsWith("local-cluster") &&
      given["spark.ui.enabled"] !== "true" && { "spark.ui.filters": "org.apache.spark.tilewright.NoPages" }),
    ...given,
    "spark.master": withRetries(master),
    "spark.submit.deployMode": "client",
    ...before("spark.jars", pathToFileURL(jar).href, ","),
    ...before("spark.driver.extraClassPath", jar, delimiter),
    ...before("spark.driver.extraJavaOptions", `${javaOptions(local)} "-Djava.io.tmpdir=${folder}"`, " "),
    ...before("spark.executor.extraJavaOptions", javaOptions(local), " "),
  };
  const conf: Record<string, string> = Object.fromEntries(Object.entries(all).map(([key, value]) => [key, `${value}`]));
  const mayStartEmpty = chosen["spark.dynamicAllocation.enabled"]?.toLowerCase() === "true";
  return {
    conf,
    secretKeys: Object.keys(conf).filter(
      (key) => /secret|password|token|access[.]?key/i.test(key) && !/kubernetes/.test(key),
    ),
    folder,
    files: join(folder, "files"),
    sameMachine: (conf["spark.tilewright.sameMachine"] ?? `${local}`) === "true",
    node: choices.node ?? (local ? process.execPath : "node"),
    taskMemory,
    checkpointFolder: checkpointFolder && `${checkpointFolder}/tilewright-${randomUUID()}`,
    executors: mayStartEmpty ? 0 : Number(/^local-cluster\[ *(\d+)/.exec(master)?.[1] ?? 1),
    // YARN and Kubernetes know how many executors to expect, and Spark waits for most of them.
    settleSeconds: master.startsWith("spark://") && !mayStartEmpty ? SETTLE_SECONDS : 0,
  };
}
