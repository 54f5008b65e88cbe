// The calling thread's side of the worker pool; protocol.ts describes the whole.
import { mayEvaluate, obstacleToWebWorkers } from "./browser.js";
import type { Executor } from "./executor.js";
import { inNode, pendingBuiltins, TOO_EARLY } from "./host.js";
import { reasonOf, Refusal } from "./outcome.js";
import type { Kernels } from "./plan.js";
import { SPINS, takeTasks, WORDS, type Assignment, type Board } from "./protocol.js";
import { threadCount } from "./settings.js";
import { threadStarter, type Thread, type ThreadStarter } from "./threads.js";
import type { Region, TaskList } from "./tiles.js";

/** One run of one band. */
export interface Round {
  readonly band: number;
  readonly size: number;
  readonly region: Region;
  readonly values: Float64Array;
  readonly list: TaskList;
  /** The most tasks that a thread should take at once. */
  readonly batch: number;
}

interface Member {
  readonly thread: number;
  readonly worker: Thread;
  /** How many workers in a row have died in this place before they had started. */
  readonly failedStarts: number;
}

/** How long the caller waits for a busy worker before it looks whether that worker is alive. */
const PATIENCE_MILLISECONDS = 50;

const MOST_FAILED_STARTS = 3;

const wordOf = (thread: number, word: number): number => WORDS.perThread * (thread + 2) + word;

function createBoard(numbers: number, tiles: number): Board {
  return {
    numbers: new Float64Array(new SharedArrayBuffer(8 * numbers)),
    tiles: new Int32Array(new SharedArrayBuffer(4 * tiles)),
  };
}

export class Pool {
  /** Why the last worker that could not be made was refused. */
  refusal: string | undefined;
  private readonly control: Int32Array;
  private members: Member[] = [];
  private hasStartedAny = false;
  private hasFailed = false;
  private board = createBoard(256, 16384);
  private listOnBoard: TaskList | undefined;
  private work: Omit<Assignment, "id" | "board"> | undefined;

  constructor(
    private readonly start: ThreadStarter,
    readonly threads: number,
  ) {
    this.control = new Int32Array(new SharedArrayBuffer(4 * wordOf(threads, 0)));
    this.control[WORDS.threads] = threads;
    for (let thread = 1; thread < threads; thread++) this.spawn(thread);
  }

  /** The threads that are running or sure to start, the caller's included. */
  get available(): number {
    return this.members.filter((member) => member.worker.startsUnaided || this.hasStarted(member)).length + 1;
  }

  get isEmpty(): boolean {
    return this.members.length === 0;
  }

  async launched(): Promise<void> {
    await Promise.all(this.members.map(({ worker }) => worker.launched));
  }

  /** Replaces dead workers. One that died while starting is tried again only a few times, and if any other has started. */
  heal(): void {
    // Asking costs memory, so a worker that has given no cause for doubt is not asked.
    const isInDoubt = (member: Member): boolean => this.hasFailed || !this.hasStarted(member);
    const dead = this.members.filter((each) => each.worker.hasExited() || (isInDoubt(each) && !each.worker.isAlive()));
    this.hasFailed = false;
    this.hasStartedAny ||= this.members.some((member) => this.hasStarted(member));
    for (const member of dead) {
      this.members = this.members.filter((other) => other !== member);
      Atomics.store(this.control, wordOf(member.thread, WORDS.busy), 0);
      const hadStarted = Atomics.exchange(this.control, wordOf(member.thread, WORDS.started), 0) === 1;
      const failedStarts = hadStarted ? 0 : member.failedStarts + 1;
      if (this.hasStartedAny && failedStarts < MOST_FAILED_STARTS) this.spawn(member.thread, failedStarts);
    }
  }

  stop(): void {
    for (const { worker } of this.members) worker.stop();
    this.members = [];
  }

  /** Tells the workers of a run. Each joins it when it is ready. */
  assign(work: Omit<Assignment, "id" | "board">): void {
    this.work = work;
    const id = (this.control[WORDS.assignment] + 1) | 0;
    for (const { worker } of this.members) worker.send({ ...work, id, board: this.board });
    Atomics.store(this.control, WORDS.failed, 0);
    Atomics.store(this.control, WORDS.assignment, id);
    this.signal();
  }

  /**
   * Runs a round's stages in order, and returns how many tasks the workers ran. `executor` must have entered the band.
   * Whether it returns or throws, no thread is writing to kernel memory afterwards.
   */
  share(round: Round, executor: Executor, onTasksTaken: (count: number) => void): number {
    const { control } = this;
    const { tiles, stageEnds } = round.list;
    this.publish(round);
    let ownTasks = 0;
    const run = (from: number, to: number): void => {
      executor.run(tiles, from, to);
      ownTasks += to - from;
      onTasksTaken(to);
    };
    let start = 0;
    for (const end of stageEnds) {
      if (end - start === 1) run(start, end);
      else {
        const opened = control[WORDS.limit];
        const limit = (opened + end - start) | 0;
        control[WORDS.firstTicket] = opened - start;
        Atomics.store(control, WORDS.limit, limit);
        this.signal();
        try {
          while (!Atomics.load(control, WORDS.failed) && takeTasks(control, WORDS, limit, run));
        } finally {
          Atomics.store(control, WORDS.next, limit);
          this.awaitWorkers();
        }
      }
      start = end;
    }
    return start - ownTasks;
  }

  private publish({ band, size, region, values, list, batch }: Round): void {
    const { control } = this;
    const { frameLength } = this.work!.job;
    const rank = region.first.length;
    const count = frameLength + 2 * rank + region.constants.length;
    const room = this.board;
    if (count > room.numbers.length || list.tiles.length > room.tiles.length) {
      this.board = createBoard(
        Math.max(2 * count, room.numbers.length),
        Math.max(2 * list.tiles.length, room.tiles.length),
      );
      this.listOnBoard = undefined;
      this.assign(this.work!);
    }
    const { numbers, tiles } = this.board;
    for (let index = 0; index < frameLength; index++) numbers[index] = values[index];
    numbers.set(region.first, frameLength);
    numbers.set(region.last, frameLength + rank);
    numbers.set(region.constants, frameLength + 2 * rank);
    if (this.listOnBoard !== list) tiles.set(list.tiles);
    this.listOnBoard = list;
    control[WORDS.band] = band;
    control[WORDS.size] = size;
    control[WORDS.batch] = batch;
    // A worker that has entered no round has round 0.
    control[WORDS.round] = (control[WORDS.round] + 1) | 0 || 1;
  }

  private hasStarted({ thread }: Member): boolean {
    return Atomics.load(this.control, wordOf(thread, WORDS.started)) === 1;
  }

  private signal(): void {
    Atomics.add(this.control, WORDS.signal, 1);
    if (Atomics.load(this.control, WORDS.sleepers) > 0) Atomics.notify(this.control, WORDS.signal);
  }

  private awaitWorkers(): void {
    let failure: string | undefined;
    for (const member of this.members) if (!this.awaitWorker(member)) failure = "a worker died";
    if (Atomics.load(this.control, WORDS.failed)) {
      for (const { worker } of this.members) failure = worker.complaint() ?? failure;
      failure ??= "a worker failed";
    }
    if (failure === undefined) return;
    this.hasFailed = true;
    throw new Refusal(failure);
  }

  /** False if the worker died with a task in hand. */
  private awaitWorker(member: Member): boolean {
    const { control } = this;
    const busy = wordOf(member.thread, WORDS.busy);
    for (let spin = 0; spin < SPINS; spin++) if (!Atomics.load(control, busy)) return true;
    Atomics.store(control, WORDS.callerSleeps, 1);
    let alive = true;
    while (alive && Atomics.load(control, busy)) {
      if (Atomics.wait(control, busy, 1, PATIENCE_MILLISECONDS) === "timed-out") alive = member.worker.isAlive();
    }
    Atomics.store(control, WORDS.callerSleeps, 0);
    return alive;
  }

  private spawn(thread: number, failedStarts = 0): void {
    try {
      const worker = this.start({ thread, control: this.control, words: WORDS, spins: SPINS });
      this.members.push({ thread, worker, failedStarts });
    } catch (error) {
      this.refusal = reasonOf(error);
    }
  }
}

let current: Pool | undefined;

/** The process's pool, started or mended as need be. Undefined where the caller must work alone. */
export function acquirePool(threads: number): Pool | undefined {
  const start = threadStarter();
  if (!start) return undefined;
  if (current?.threads === threads) current.heal();
  else {
    stopPool();
    current = new Pool(start, threads);
  }
  return current.available > 1 ? current : undefined;
}

/**
 * Starts the workers ahead of the first call, and gives the number of threads that runs can use, the caller's included.
 * In a browser they start only while the caller is idle, so without this the first calls run on one thread.
 */
export async function startThreads(): Promise<number> {
  if (pendingBuiltins()) await pendingBuiltins();
  const threads = threadCount();
  if (threads === 1) return 1;
  acquirePool(threads);
  await current?.launched();
  return current?.available ?? 1;
}

/** Kernels of the js back end reach a worker as text. */
export const canSend = (backend: Kernels["backend"]): boolean => inNode || backend !== "js" || mayEvaluate();

/** What keeps a run to one thread, if anything does. */
export function whyAlone(backend: Kernels["backend"]): string | undefined {
  if (pendingBuiltins()) return TOO_EARLY;
  if (inNode) return current?.isEmpty ? `workers could not start: ${current.refusal ?? "they died"}` : undefined;
  const obstacle = obstacleToWebWorkers();
  if (obstacle) return obstacle;
  if (!canSend(backend)) return "the page's policy forbids eval, which workers need for js kernels";
  if (!current || current.available > 1) return undefined;
  return current.isEmpty
    ? "workers could not start; the page's policy must allow worker-src blob:"
    : "workers start once the caller yields; await startThreads() first";
}

/** Makes the workers let go of kernel memory. A call cannot start web workers for itself, so they are replaced now. */
export function releasePool(): void {
  const threads = current?.threads;
  stopPool();
  if (threads && !inNode) acquirePool(threads);
}

function stopPool(): void {
  current?.stop();
  current = undefined;
}
