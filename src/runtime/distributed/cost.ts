// Counts what a schedule moves and computes, and models the time that it takes.
import type { Estimate } from "../cost.js";
import type { Plan } from "../plan.js";
import type { Piece } from "./rounds.js";
import type { Schedule, Setting } from "./schedule.js";
import { bytesOf, messagesOf, type Transfer } from "./traffic.js";
import type { Driver } from "./tunables.js";

export interface Machine {
  /** Statement runs on one thread. By default the plan's own estimate. */
  readonly updatesPerSecond?: number;
  /** Into or out of one task. */
  readonly bytesPerSecond: number;
  readonly driverBytesPerSecond: number;
  readonly secondsPerJob: number;
  readonly secondsPerStage: number;
}

/** Rough guesses. They only rank one choice of tunables against another. */
export const SPARK: Machine = {
  bytesPerSecond: 2e8,
  driverBytesPerSecond: 2e8,
  secondsPerJob: 0.7,
  secondsPerStage: 0.3,
};
export const EMBEDDED: Machine = {
  bytesPerSecond: 1e9,
  driverBytesPerSecond: 1e9,
  secondsPerJob: 0.002,
  secondsPerStage: 0.002,
};

/** Bytes are those of cells, as in an engine's metrics but without the records' headers and the kernels. */
export interface Figures {
  readonly rounds: number;
  readonly jobs: number;
  readonly tasks: number;
  /** Statement runs in all, and on the busiest node of each round. */
  readonly work: number;
  readonly criticalWork: number;
  readonly sentBytes: number;
  readonly shuffledBytes: number;
  readonly collectedBytes: number;
  readonly broadcastBytes: number;
  readonly seconds: number;
}

interface Conditions extends Setting {
  readonly driver: Driver;
  readonly effort: Estimate;
  readonly threads: number;
}

export function measure(plan: Plan, course: Omit<Schedule, "prediction">, conditions: Conditions): Figures {
  const { rounds, traffics, cuts, ends } = course;
  const { driver, effort, machine, parallelism, threads } = conditions;
  const tasks = rounds.flatMap((round) => [...round.values()].flatMap((share) => share.tasks));
  const workPerPoint = effort.work / tasks.reduce((sum, { points }) => sum + points, 0) || 0;
  const secondsPerUpdate = machine.updatesPerSecond ? 1 / machine.updatesPerSecond : effort.kernels / effort.work / 1e9;
  const totals = { jobs: 0, criticalWork: 0, sentBytes: 0, shuffledBytes: 0, collectedBytes: 0, broadcastBytes: 0 };
  let seconds = 0;

  const sizeOf = ({ piece, span }: Transfer): number => bytesOf(plan, piece, span);
  const storedSize = (piece: Piece): number => bytesOf(plan, piece, piece.wanted!);
  const total = (transfers: readonly Transfer[]): number => transfers.reduce((sum, one) => sum + sizeOf(one), 0);

  /** One stage of the engine, in which nodes move these bytes and do this work. */
  function stage(moved: readonly [node: number, bytes: number][], work: ReadonlyMap<number, number> = new Map()): void {
    const times = new Map([...work].map(([node, runs]) => [node, (runs * secondsPerUpdate) / threads || 0]));
    for (const [node, bytes] of moved) times.set(node, (times.get(node) ?? 0) + bytes / machine.bytesPerSecond);
    const all = [...times.values()];
    const shared = all.reduce((sum, time) => sum + time, 0) / parallelism;
    seconds += machine.secondsPerStage + all.reduce((longest, time) => Math.max(longest, time), shared);
  }

  traffics.forEach((traffic, index) => {
    const { fromOrigin, local, outputs } = traffic;
    const isLast = index === rounds.length - 1;
    const messages = messagesOf(traffic, driver);
    const bytes = total(messages);
    if (messages.length > 0) {
      const read = [...new Set(messages.map(({ piece }) => piece))];
      stage([
        ...read.map((piece): [number, number] => [piece.node, storedSize(piece)]),
        ...messages.map((one): [number, number] => [one.piece.node, sizeOf(one)]),
      ]);
      if (driver === "in-memory") totals.shuffledBytes += bytes;
      else {
        totals.jobs++;
        totals.collectedBytes += bytes;
        totals.broadcastBytes += bytes;
      }
    }
    totals.shuffledBytes += total(fromOrigin.filter(({ piece }) => ends.preloaded.has(piece.array)));
    const isSent = ({ piece }: Transfer): boolean => conditions.arrays === "driver" || piece.span.first.length === 0;
    totals.sentBytes += total(fromOrigin.filter(isSent));

    const work = new Map<number, number>();
    for (const [node, share] of rounds[index]) {
      work.set(node, workPerPoint * share.tasks.reduce((sum, { points }) => sum + points, 0));
    }
    totals.criticalWork += [...work.values()].reduce((most, runs) => Math.max(most, runs), 0);
    const arriving = [...fromOrigin, ...(driver === "in-memory" ? messages : [])];
    const moved = [
      ...arriving.map((one): [number, number] => [one.to, sizeOf(one)]),
      ...[...local.map(({ piece }) => piece), ...outputs].map((piece): [number, number] => [
        piece.node,
        storedSize(piece),
      ]),
      ...[...work.keys()].map((node): [number, number] => [node, driver === "in-memory" ? 0 : bytes]),
    ];
    stage(moved, work);

    if (!isLast && !plan.faultless) totals.jobs++;
    if (cuts.has(index)) {
      totals.jobs++;
      stage(cuts.get(index)!.map((piece) => [piece.node, 2 * storedSize(piece)]));
    }
    if (!isLast) return;
    totals.jobs += conditions.arrays === "driver" ? 1 : 2;
    if (conditions.arrays === "driver") for (const piece of outputs) totals.collectedBytes += storedSize(piece);
  });
  const throughDriver = totals.sentBytes + totals.collectedBytes + totals.broadcastBytes;
  seconds += totals.jobs * machine.secondsPerJob + throughDriver / machine.driverBytesPerSecond;
  return { rounds: rounds.length, tasks: tasks.length, work: effort.work, ...totals, seconds };
}
