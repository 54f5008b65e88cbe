// A worker of the threads engine.
import type { Block } from "../../dataset/driver.js";
import { forgetShared } from "../../dataset/shipping.js";
import { runTask } from "../../dataset/task.js";
import { required } from "../../host.js";
import { configure } from "../../settings.js";
import { directConsole } from "./console.js";
import { garbageLimiter } from "./garbage.js";
import { OutputWriter } from "./output.js";
import { ABANDONED, ANSWERED } from "./protocol.js";
import type { Answers, Failure, Order, Question, Report, TaskOrder, TaskResult, WorkerSetup } from "./protocol.js";
import { readBlocks, type Space } from "./space.js";

/** How much a worker may grow between collections, as a share of a task's memory. */
const GARBAGE_SHARE = 1 / 2;

export function serveThread(): void {
  const { parentPort, workerData, receiveMessageOnPort } = required("node:worker_threads");
  const { memory, taskBytes, spillFolder, signals, answers } = workerData as WorkerSetup;
  const driver = parentPort!;
  globalThis.console = directConsole();
  const limitGarbage = garbageLimiter(taskBytes * GARBAGE_SHARE);

  function betweenBlocks(): void {
    if (Atomics.load(signals, ABANDONED)) throw new Error("the job was stopped");
    limitGarbage();
  }

  function ask<Q extends Question>(question: Q): Answers[Q["kind"]] {
    Atomics.store(signals, ANSWERED, 0);
    driver.postMessage(question);
    // The wake-up for one answer can arrive after the next question.
    while (!Atomics.load(signals, ANSWERED)) Atomics.wait(signals, ANSWERED, 0);
    const answer = receiveMessageOnPort(answers)?.message;
    betweenBlocks();
    return answer;
  }

  function run({ code, partition, inputs, file, handedBytes }: TaskOrder): TaskResult {
    const space: Space = { memory, file };
    const writer = new OutputWriter(space, (least, most) => {
      const answer = ask({ kind: "reserve", least, most });
      space.file = answer.file;
      return answer.extent;
    });
    const handed: Block[] = [];
    const { spilledBytes } = runTask({
      code,
      partition,
      *input(index) {
        for (const block of readBlocks(space, inputs[index])) {
          betweenBlocks();
          yield block;
        }
      },
      shared: (id) => ask({ kind: "shared", id }),
      emit(bucket, block) {
        betweenBlocks();
        if ((handedBytes -= block.length) >= 0) handed.push(block);
        else writer.write(bucket, block);
      },
      memoryBytes: taskBytes,
      spillFolder: () => spillFolder,
      betweenBlocks,
    });
    return { handed, output: writer.output, spilledBytes };
  }

  driver.on("message", (order: Order) => {
    if (order.kind === "forget") return forgetShared(order.id);
    try {
      configure(order.settings);
      const result = run(order);
      const buffers = result.handed.map(({ buffer }) => buffer as ArrayBuffer);
      driver.postMessage({ kind: "done", result } satisfies Report, buffers);
    } catch (thrown) {
      driver.postMessage({ kind: "failed", failure: failureOf(thrown) } satisfies Report);
    }
  });
}

function failureOf(thrown: unknown): Failure {
  if (thrown instanceof Error) return { name: thrown.name, message: thrown.message, stack: thrown.stack };
  const { message = thrown } = Object(thrown) as { message?: unknown };
  return { name: "Error", message: String(message), stack: undefined };
}
