// A worker's program. It is put together from the text of functions, so there is no file for a bundler to find.
import type * as Module from "node:module";
import type * as Threads from "node:worker_threads";
import { linkKernels, viewsOf, type Code, type PortableCode } from "./backend.js";
import { createExecutor, type Executor } from "./executor.js";
import { createNativeLinker, type NativeCode, type NativeLinker } from "./native/link.js";
import type { ScriptKernel } from "./plan.js";
import { takeTasks, type Assignment, type WorkerData } from "./protocol.js";
import { createTiler } from "./tiles.js";

const PARTS = { createExecutor, createNativeLinker, createTiler, linkKernels, takeTasks, viewsOf };

export function workerSource(): string {
  const parts = Object.entries(PARTS).map(([name, part]) => `${name}: ${part}`);
  return `"use strict";
    globalThis[${JSON.stringify(namingHelper())}] = (target) => target;
    (${serve})(process.getBuiltinModule ?? require, { ${parts.join(",\n")} });`;
}

/** esbuild's `keepNames` wraps inner functions in calls to a helper, which a minifier may rename. */
function namingHelper(): string {
  const sample = (): unknown => {
    const inner = (): number => 0;
    return inner;
  };
  return /([\w$]+)\(\s*\(\)\s*=>\s*0\s*,/.exec(sample.toString())?.[1] ?? "__name";
}

/** Refers to nothing outside itself. */
function serve(builtin: (name: string) => unknown, parts: typeof PARTS): void {
  const threads = builtin("node:worker_threads") as typeof Threads;
  const { thread, control, words, spins, port } = threads.workerData as WorkerData;
  const own = words.perThread * (thread + 2);
  /** By their text, so that kernels stay optimised from one call to the next. */
  const scripts = new Map<string, ScriptKernel>();
  const mostScripts = 1000;
  let assignment: Assignment | undefined;
  let executor: Executor | undefined;
  let linker: NativeLinker | undefined;
  let round = 0;

  function native({ koffi }: NativeCode): NativeLinker {
    return (linker ??= parts.createNativeLinker((builtin("node:module") as typeof Module).createRequire(koffi)(koffi)));
  }

  function revive(text: string): ScriptKernel {
    const evaluate = (expression: string): ScriptKernel => new Function(`"use strict"; return ${expression}`)();
    try {
      return evaluate(`(${text})`);
    } catch {
      // The text of a method is no expression.
      return evaluate(`Object.values({ ${text} })[0]`);
    }
  }

  function unpack(code: PortableCode): Code {
    if (code.backend !== "js") return code;
    if (scripts.size > mostScripts) scripts.clear();
    const functions: Record<string, ScriptKernel> = {};
    for (const [name, text] of Object.entries(code.texts)) {
      scripts.set(text, (functions[name] = scripts.get(text) ?? revive(text)));
    }
    return { backend: "js", functions };
  }

  function load({ job, code, memory, bytes }: Assignment): Executor {
    // Growing by nothing shows this thread what another has added.
    if ("buffer" in memory && memory.buffer.byteLength < bytes) memory.grow(0);
    const buffer = "buffer" in memory ? memory.buffer : memory;
    return parts.createExecutor(
      job,
      thread,
      buffer,
      (frame) => parts.linkKernels(unpack(code), memory, frame, { views: () => parts.viewsOf(buffer), native }),
      (band) => parts.createTiler(job.bands[band].band, job.bands[band].tiling),
    );
  }

  function receive(): void {
    const former = assignment;
    for (let mail; (mail = threads.receiveMessageOnPort(port));) assignment = mail.message as Assignment;
    if (!assignment || assignment === former) return;
    round = 0;
    try {
      executor = load(assignment);
    } catch {
      // This worker takes no task, which leaves them to the other threads.
      executor = undefined;
    }
  }

  function run(from: number, to: number): void {
    const { job, board } = assignment!;
    if (round !== control[words.round]) {
      round = control[words.round];
      const band = control[words.band];
      const rank = job.bands[band].band.axes.length;
      const part = (index: number): Float64Array => board.numbers.subarray(job.frameLength + index * rank);
      executor!.enter(band, control[words.size], { first: part(0), last: part(1), constants: part(2) }, board.numbers);
    }
    executor!.run(board.tiles, from, to);
  }

  function work(limit: number): void {
    Atomics.store(control, own + words.busy, 1);
    try {
      while (parts.takeTasks(control, words, limit, run));
    } catch (error) {
      port.postMessage(error instanceof Error ? error.message : "a kernel threw");
      Atomics.store(control, words.failed, 1);
    }
    Atomics.store(control, own + words.busy, 0);
    if (Atomics.load(control, words.callerSleeps)) Atomics.notify(control, own + words.busy);
  }

  function awaitNews(signal: number): void {
    for (let spin = 0; spin < spins; spin++) if (Atomics.load(control, words.signal) !== signal) return;
    Atomics.add(control, words.sleepers, 1);
    Atomics.wait(control, words.signal, signal);
    Atomics.sub(control, words.sleepers, 1);
  }

  Atomics.store(control, own + words.started, 1);
  for (;;) {
    const signal = Atomics.load(control, words.signal);
    // Read in this order, any ticket below `limit` that is still to be had belongs to assignment `id`.
    const limit = Atomics.load(control, words.limit);
    const id = Atomics.load(control, words.assignment);
    if (assignment?.id !== id) receive();
    if (assignment?.id === id && executor && ((limit - Atomics.load(control, words.next)) | 0) > 0) work(limit);
    awaitNews(signal);
  }
}
