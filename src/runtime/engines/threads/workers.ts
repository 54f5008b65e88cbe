// The engine's threads: started when there is work for them, and replaced when they die.
import type { MessagePort, Worker } from "node:worker_threads";
import { required } from "../../host.js";
import { settings } from "../../settings.js";
import type { Resources } from "./options.js";
import { ABANDONED, ANSWERED } from "./protocol.js";
import type { Answers, Failure, Order, Question, Report, TaskOrder, TaskResult, WorkerSetup } from "./protocol.js";

export interface Work {
  /** How many tasks its stage has. They share the cores. */
  readonly siblings: number;
  readonly signal: AbortSignal;
  /** Called as each attempt starts. */
  order(): TaskOrder;
  answer(question: Question): Answers[keyof Answers];
}

interface Ticket {
  readonly work: Work;
  attempts: number;
  resolve(result: TaskResult): void;
  reject(error: unknown): void;
}

interface Member {
  readonly worker: Worker;
  readonly signals: Int32Array;
  readonly answers: MessagePort;
  ticket?: Ticket;
}

const MOST_ATTEMPTS = 4;

/** V8's usual 48 MiB for new objects would by itself exceed a small limit. */
const youngMebibytes = (taskBytes: number): number => Math.min(48, Math.max(6, Math.floor(taskBytes / 2 ** 21)));

export class Workers {
  private readonly members = new Set<Member>();
  private queue: Ticket[] = [];
  private readonly watched = new WeakSet<AbortSignal>();

  constructor(
    private readonly script: string,
    private readonly resources: Resources,
    private readonly memory: SharedArrayBuffer,
  ) {}

  /** Settles only when no thread is running the task any longer. */
  run(work: Work): Promise<TaskResult> {
    const { signal } = work;
    if (!this.watched.has(signal)) signal.addEventListener("abort", () => this.abandon(signal));
    this.watched.add(signal);
    return new Promise((resolve, reject) => {
      this.queue.push({ work, attempts: 0, resolve, reject });
      this.dispatch();
    });
  }

  forget(id: string): void {
    for (const { worker } of this.members) worker.postMessage({ kind: "forget", id } satisfies Order);
  }

  /** Every job must have been aborted. */
  async stop(): Promise<void> {
    await Promise.all([...this.members].map(({ worker }) => worker.terminate()));
  }

  private abandon(signal: AbortSignal): void {
    for (const { work, reject } of this.queue) if (work.signal === signal) reject(signal.reason);
    this.queue = this.queue.filter(({ work }) => work.signal !== signal);
    for (const { ticket, signals, worker } of this.members) {
      if (ticket?.work.signal !== signal) continue;
      Atomics.store(signals, ABANDONED, 1);
      if (this.queue.length === 0) worker.unref();
    }
  }

  private dispatch(): void {
    while (this.queue.length > 0) {
      const idle = [...this.members].find(({ ticket }) => !ticket);
      if (!idle && this.members.size === this.resources.threads) {
        // Even a worker whose job was abandoned is now being waited for.
        for (const { worker } of this.members) worker.ref();
        return;
      }
      const ticket = this.queue.shift()!;
      try {
        ticket.work.signal.throwIfAborted();
        this.assign(idle ?? this.spawn(), ticket);
      } catch (error) {
        ticket.reject(error);
      }
    }
  }

  private assign(member: Member, ticket: Ticket): void {
    const order = ticket.work.order();
    const running = [...this.members].filter((other) => other.ticket).length;
    const rivals = Math.max(ticket.work.siblings, running + 1 + this.queue.length);
    const { r, base, force } = settings();
    const threads = Math.max(1, Math.floor(this.resources.threads / rivals));
    Atomics.store(member.signals, ABANDONED, 0);
    member.worker.postMessage({ kind: "task", settings: { r, base, force, threads }, ...order } satisfies Order);
    member.worker.ref();
    member.ticket = ticket;
    ticket.attempts++;
  }

  private hear(member: Member, report: Report): void {
    const { worker, signals, answers } = member;
    const ticket = member.ticket!;
    if (report.kind === "done" || report.kind === "failed") {
      member.ticket = undefined;
      worker.unref();
      if (report.kind === "done") ticket.resolve(report.result);
      else ticket.reject(errorOf(report.failure));
      return this.dispatch();
    }
    try {
      answers.postMessage(ticket.work.answer(report));
    } catch (error) {
      // The task waits for this answer, so it writes nothing more.
      Atomics.store(signals, ABANDONED, 1);
      ticket.reject(error);
    }
    Atomics.store(signals, ANSWERED, 1);
    Atomics.notify(signals, ANSWERED);
  }

  private bury(member: Member, cause: Error): void {
    const { ticket } = member;
    this.members.delete(member);
    member.answers.close();
    if (ticket && ticket.attempts < MOST_ATTEMPTS) this.queue.unshift(ticket);
    else {
      const isMemory = (cause as NodeJS.ErrnoException).code === "ERR_WORKER_OUT_OF_MEMORY";
      const fix = isMemory ? " Use more partitions, so that each task holds less." : "";
      ticket?.reject(new Error(`A task's worker died ${MOST_ATTEMPTS} times: ${cause.message}.${fix}`, { cause }));
    }
    this.dispatch();
  }

  private spawn(): Member {
    const node = required("node:worker_threads");
    const { port1: answers, port2 } = new node.MessageChannel();
    const signals = new Int32Array(new SharedArrayBuffer(8));
    const { taskBytes, spillFolder } = this.resources;
    const setup: WorkerSetup = { memory: this.memory, taskBytes, spillFolder: spillFolder(), signals, answers: port2 };
    // Before Node 20.16 the runtime has no other synchronous way to Node's modules.
    const worker = new node.Worker(`process.getBuiltinModule ??= require;${this.script}`, {
      eval: true,
      workerData: setup,
      transferList: [port2],
      // The caller's flags could preload its code, or change how this text is read.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: "" },
      resourceLimits: { maxYoungGenerationSizeMb: youngMebibytes(taskBytes) },
    });
    const member: Member = { worker, signals, answers };
    let cause: Error | undefined;
    worker.on("message", (report: Report) => this.hear(member, report));
    worker.on("error", (error: unknown) => (cause = error instanceof Error ? error : new Error(String(error))));
    worker.on("exit", (code) => this.bury(member, cause ?? new Error(`it exited with code ${code}`)));
    worker.unref();
    this.members.add(member);
    return member;
  }
}

function errorOf({ name, message, stack }: Failure): Error {
  const Kind = [TypeError, RangeError, ReferenceError, SyntaxError].find((kind) => kind.name === name) ?? Error;
  const error = new Kind(message, { cause: Object.assign(new Error(message), { stack }) });
  return error.name === name ? error : Object.assign(error, { name });
}
