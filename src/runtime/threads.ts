// One worker as the pool sees it, made of a Node worker thread or of a web worker.
import type * as Threads from "node:worker_threads";
import { obstacleToWebWorkers } from "./browser.js";
import { builtin, inNode } from "./host.js";
import type { Assignment, WorkerData } from "./protocol.js";
import { nodeWorkerSource, webWorkerSource } from "./worker.js";

export interface Thread {
  /** Whether it gets going even while the caller is busy. A web worker does not. */
  readonly startsUnaided: boolean;
  /** Settles once it needs no more of the caller's event loop to start, or has failed to. */
  readonly launched: Promise<void>;
  send(assignment: Assignment): void;
  /** The message of the error that it met, where a blocked caller can read that. */
  complaint(): string | undefined;
  /** Sure even for a caller that never yields. In Node, each call leaves a few kilobytes until the caller does. */
  isAlive(): boolean;
  /** Whether the caller's event loop has heard of its death. */
  hasExited(): boolean;
  stop(): void;
}

/** Throws if threads are forbidden or used up. */
export type ThreadStarter = (data: WorkerData) => Thread;

/** Undefined where the caller must work alone. */
export function threadStarter(): ThreadStarter | undefined {
  if (!inNode) return obstacleToWebWorkers() ? undefined : startWebWorker;
  const node = builtin("node:worker_threads");
  return node && typeof SharedArrayBuffer === "function" ? (data) => startNodeWorker(node, data) : undefined;
}

let relay: Threads.MessageChannel | undefined;

/** Not by `structuredClone`, which is a global that a test runner's sandbox may lack or replace. */
function transferred(node: typeof Threads, port: Threads.MessagePort): Threads.MessagePort {
  relay ??= new node.MessageChannel();
  relay.port1.postMessage(port, [port]);
  return node.receiveMessageOnPort(relay.port2)!.message as Threads.MessagePort;
}

function startNodeWorker(node: typeof Threads, data: WorkerData): Thread {
  const { port1, port2 } = new node.MessageChannel();
  let port = port1;
  let worker: Threads.Worker;
  try {
    // The caller's flags and NODE_OPTIONS could preload its code, or change how this text is read.
    const isolated = { execArgv: [], env: {}, stdout: true, stderr: true };
    const workerData = { ...data, port: port2 };
    worker = new node.Worker(nodeWorkerSource(), { eval: true, workerData, transferList: [port2], ...isolated });
  } catch (error) {
    port.close();
    throw error;
  }
  // Its death shows on its port. Unheard, the event would end the process.
  worker.on("error", () => undefined);
  let exited = false;
  worker.on("exit", () => (exited = true));
  worker.unref();
  return {
    startsUnaided: true,
    launched: Promise.resolve(),
    send: (assignment) => port.postMessage(assignment),
    complaint: () => node.receiveMessageOnPort(port)?.message,
    // A terminated worker runs no handler, and a blocked caller gets no event. But a worker's port closes once its
    // thread has stopped, reading our end takes note of that, and a closed port cannot be transferred.
    isAlive() {
      try {
        while (node.receiveMessageOnPort(port));
        port = transferred(node, port);
        return true;
      } catch {
        return false;
      }
    },
    hasExited: () => exited,
    stop: () => void worker.terminate(),
  };
}

let webWorkerUrl: string | undefined;

/** Once started, it cannot die alone: only the pool can end it, and a crash takes the whole page. */
function startWebWorker(data: WorkerData): Thread {
  webWorkerUrl ??= URL.createObjectURL(new Blob([webWorkerSource()], { type: "text/javascript" }));
  const worker = new Worker(webWorkerUrl, { name: `tilewright ${data.thread}` });
  let alive = true;
  let settle: () => void;
  const launched = new Promise<void>((resolve) => (settle = resolve));
  const stop = (): void => {
    alive = false;
    worker.terminate();
    settle();
  };
  worker.onmessage = () => settle();
  // A policy's refusal arrives as this event. Left alone, an error would be raised again in the caller.
  worker.onerror = (event) => {
    event.preventDefault();
    stop();
  };
  worker.postMessage(data);
  return {
    startsUnaided: false,
    launched,
    send: (assignment) => worker.postMessage(assignment),
    complaint: () => undefined,
    isAlive: () => alive,
    hasExited: () => !alive,
    stop,
  };
}
