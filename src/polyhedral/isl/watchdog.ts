// One call into isl can run for half a minute, and this thread cannot look at the clock meanwhile. Another thread can.
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import koffi from "koffi";
import { islPath } from "./library.js";

/** `TICKET` holds a positive number while a context is watched, and otherwise `IDLE` or `ABORTING`. */
const [TICKET, CONTEXT, MILLISECONDS] = [0, 1, 2];
const [IDLE, ABORTING] = [0n, -1n];

const WATCHER = `
const { shared, koffiPath, islPath } = require("node:worker_threads").workerData;
for (;;) {
  const ticket = Atomics.load(shared, ${TICKET});
  const patience = ticket === ${IDLE}n ? Infinity : Number(Atomics.load(shared, ${MILLISECONDS}));
  if (Atomics.wait(shared, ${TICKET}, ticket, patience) !== "timed-out") continue;
  const abort = require(koffiPath).load(islPath).func("void isl_ctx_abort(uintptr_t)");
  if (Atomics.compareExchange(shared, ${TICKET}, ticket, ${ABORTING}n) !== ticket) continue;
  abort(Atomics.load(shared, ${CONTEXT}));
  Atomics.store(shared, ${TICKET}, ${IDLE}n);
  Atomics.notify(shared, ${TICKET});
}`;

let shared: BigInt64Array | undefined;
let lastTicket = 0n;

function startWatcher(): BigInt64Array {
  const words = new BigInt64Array(new SharedArrayBuffer(3 * BigInt64Array.BYTES_PER_ELEMENT));
  const workerData = { shared: words, koffiPath: createRequire(import.meta.url).resolve("koffi"), islPath: islPath() };
  try {
    new Worker(WATCHER, { eval: true, execArgv: [], env: { ...process.env, NODE_OPTIONS: "" }, workerData })
      .on("error", () => undefined)
      .unref();
  } catch {
    // Should the thread fail or be forbidden, the session still checks the time between calls.
  }
  return words;
}

/**
 * Makes isl's work in `context` fail once `milliseconds` have passed. One context is watched at a time. Call the
 * function returned before the context is freed.
 */
export function abortAfter(context: unknown, milliseconds: number): () => void {
  const words = (shared ??= startWatcher());
  const ticket = ++lastTicket;
  Atomics.store(words, CONTEXT, koffi.address(context));
  Atomics.store(words, MILLISECONDS, BigInt(Math.ceil(milliseconds)));
  Atomics.store(words, TICKET, ticket);
  Atomics.notify(words, TICKET);
  return () => {
    if (Atomics.compareExchange(words, TICKET, ticket, IDLE) === ABORTING) Atomics.wait(words, TICKET, ABORTING);
    Atomics.notify(words, TICKET);
  };
}
