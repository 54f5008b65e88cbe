// A worker's program. It is put together from the text of functions, so there is no file for a bundler to find.
import type * as Module from "node:module";
import type * as Threads from "node:worker_threads";
import { linkKernels, viewsOf, type Code, type PortableCode } from "./backend.js";
import { createExecutor, type Executor } from "./executor.js";
import { createNativeLinker, type Koffi, type NativeCode, type NativeLinker } from "./native/link.js";
import type { ScriptKernel } from "./plan.js";
import { takeTasks, type Assignment, type WorkerData } from "./protocol.js";
import { createTiler } from "./tiles.js";

const PARTS = { createExecutor, createNativeLinker, createTiler, linkKernels, takeTasks, viewsOf };

/** What differs between a Node worker thread and a web worker. */
interface Surroundings {
  /** The newest assignment that has come, if any has. Absent where they come only as events. */
  readonly collect?: () => Assignment | undefined;
  readonly complain?: (message: string) => void;
  readonly loadKoffi?: (path: string) => Koffi;
}

export const nodeWorkerSource = (): string => sourceOf(`(${nodeMain}).bind(null, process.getBuiltinModule ?? require)`);
export const webWorkerSource = (): string => sourceOf(`(${webMain})`);

function sourceOf(main: string): string {
  const parts = Object.entries(PARTS).map(([name, part]) => `${name}: ${part}`);
  return `"use strict";
    globalThis[${JSON.stringify(namingHelper())}] = (target) => target;
    ${main}(${createServer}, { ${parts.join(",\n")} });`;
}

/** esbuild's `keepNames` wraps inner functions in calls to a helper, which a minifier may rename. */
export function namingHelper(): string {
  const sample = (): unknown => {
    const inner = (): number => 0;
    return inner;
  };
  return /([\w$]+)\(\s*\(\)\s*=>\s*0\s*,/.exec(sample.toString())?.[1] ?? "__name";
}

/** Refers to nothing outside itself. */
function nodeMain(builtin: (name: string) => unknown, create: typeof createServer, parts: typeof PARTS): void {
  const threads = builtin("node:worker_threads") as typeof Threads;
  const { port, ...data } = threads.workerData as WorkerData & { readonly port: Threads.MessagePort };
  const serve = create(data, parts, {
    collect() {
      let newest: Assignment | undefined;
      for (let mail; (mail = threads.receiveMessageOnPort(port));) newest = mail.message as Assignment;
      return newest;
    },
    complain: (message) => port.postMessage(message),
    loadKoffi: (path) => (builtin("node:module") as typeof Module).createRequire(path)(path),
  });
  serve();
}

/** Refers to nothing outside itself. The first message is the worker's data, and the rest are assignments. */
function webMain(create: typeof createServer, parts: typeof PARTS): void {
  self.onmessage = (first: MessageEvent<WorkerData>) => {
    const serve = create(first.data, parts, {});
    self.onmessage = (next: MessageEvent<Assignment>) => serve(next.data);
    self.postMessage("started");
  };
}

/**
 * The function made takes tasks for ever, or, without `collect`, until a later assignment is on its way.
 * Refers to nothing outside itself.
 */
function createServer(
  { thread, control, words, spins }: WorkerData,
  parts: typeof PARTS,
  { collect, complain, loadKoffi }: Surroundings,
): (delivered?: Assignment) => void {
  const own = words.perThread * (thread + 2);
  /** By their text, so that kernels stay optimised from one call to the next. */
  const scripts = new Map<string, ScriptKernel>();
  const mostScripts = 1000;
  let assignment: Assignment | undefined;
  let executor: Executor | undefined;
  let linker: NativeLinker | undefined;
  let round = 0;

  function native({ koffi }: NativeCode): NativeLinker {
    return (linker ??= parts.createNativeLinker(loadKoffi!(koffi)));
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

  function accept(next: Assignment | undefined): void {
    if (!next) return;
    assignment = next;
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
      complain?.(error instanceof Error ? error.message : "a kernel threw");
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
  return (delivered) => {
    accept(delivered);
    for (;;) {
      const signal = Atomics.load(control, words.signal);
      // Read in this order, any ticket below `limit` that is still to be had belongs to assignment `id`.
      const limit = Atomics.load(control, words.limit);
      const id = Atomics.load(control, words.assignment);
      if (assignment?.id !== id) {
        if (collect) accept(collect());
        else if (((id - assignment!.id) | 0) > 0) return;
      }
      if (assignment?.id === id && executor && ((limit - Atomics.load(control, words.next)) | 0) > 0) work(limit);
      awaitNews(signal);
    }
  };
}
