// The Node process that a Spark executor keeps. The other end of its pipes is spark/NodeProcess.scala.
import type { Task } from "../../dataset/driver.js";
import { forgetShared } from "../../dataset/shipping.js";
import { runTask } from "../../dataset/task.js";
import { required } from "../../host.js";
import { packError } from "./errors.js";
import { readFrame, writeFrame } from "./frames.js";

const FROM_JVM = 3;
const TO_JVM = 4;
const REQUEST = { emit: 0, read: 1, share: 2, done: 3, failed: 4 } as const;

/** The main thread may be deep in a kernel when the JVM is killed. */
const END_WITH_PARENT = `
  const parent = require("node:worker_threads").workerData;
  setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 500);`;

function request(kind: keyof typeof REQUEST, number: number, content: Uint8Array | string = ""): void {
  writeFrame(TO_JVM, typeof content === "string" ? Buffer.from(content) : content, [REQUEST[kind], number]);
}

function* input(index: number): Iterable<Uint8Array> {
  for (;;) {
    request("read", index);
    const block = readFrame(FROM_JVM);
    if (!block) return;
    yield block;
  }
}

export function serveSpark(): void {
  const [, script, memoryBytes] = process.argv;
  new (required("node:worker_threads").Worker)(END_WITH_PARENT, { eval: true, workerData: process.ppid }).unref();
  const held = new Set<string>();
  const services: Omit<Task, "code" | "partition"> = {
    input,
    shared(id) {
      held.add(id);
      request("share", 0, id);
      return readFrame(FROM_JVM)!;
    },
    emit: (bucket, block) => request("emit", bucket, block),
    memoryBytes: Number(memoryBytes),
    spillFolder: () => required("node:path").dirname(script),
  };

  function serveTask(): void {
    const header = readFrame(FROM_JVM);
    if (!header) process.exit(0);
    const [partition, ...live] = Buffer.from(header).toString().split(" ");
    for (const id of held) if (!live.includes(id) && held.delete(id)) forgetShared(id);
    const code = readFrame(FROM_JVM)!;
    try {
      request("done", 0, String(runTask({ ...services, code, partition: Number(partition) }).spilledBytes));
    } catch (error) {
      request("failed", 0, packError(error));
    }
    // A turn of the event loop lets what threads printed reach the log, and finalisers run.
    setImmediate(serveTask);
  }
  serveTask();
}
