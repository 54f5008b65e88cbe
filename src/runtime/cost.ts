// Whether the optimised path will beat the source loop. All times are in nanoseconds.
import { ELEMENT_BYTES, type Plan } from "./plan.js";
import type { Program } from "./program.js";
import { volume, type Span } from "./scope.js";

/** Guards, layout and linking, whatever the size. */
const CALL = 70_000;
/** Compiling a nest's kernels, and running them and its copy loops before they are optimised. */
export const FIRST_USE = 4_000_000;
const PLAIN_CELL = 3.2;
const TYPED_BYTE = 0.2;
/** Finding a row, checking it for aliases, and starting a copy of it. */
const NESTED_ROW = 60;
const FLAT_ROW = 15;
/** The source must be predicted to take this many times as long, since the estimates are rough. */
const MARGIN = 1.2;
/** Kernels that take less are not counted on to gain from threads. */
const THREADS_PAY_FROM = 5_000_000;

export interface Estimate {
  /** The number of statement runs. */
  readonly work: number;
  /** The kernels' time on one thread. */
  readonly kernels: number;
  readonly copying: number;
  /** The time that the optimised path can be trusted to save, once in use. Negative if the source should run. */
  readonly saving: number;
  /** Why the source should run, if it should. */
  readonly reason: string;
}

/** The number of statement runs below which the source surely wins. */
export function smallWorkOf(plan: Plan): number {
  return Math.ceil((MARGIN * CALL) / plan.costs.reduce((most, { source }) => Math.max(most, source), 0.1));
}

export function estimate(program: Program, typed: readonly boolean[], threads: number): Estimate {
  const { plan, values } = program;
  let [work, source, kernels, copying] = [0, 0, 0, 0];
  plan.costs.forEach((cost, index) => {
    const count = Math.max(0, program.counts[index](values));
    work += count;
    source += count * cost.source;
    kernels += count * cost.kernel;
  });
  program.arrays.forEach(({ plan: array, used, written }, index) => {
    if (array.rank === 0) return;
    const block = TYPED_BYTE * ELEMENT_BYTES[array.element];
    const cell = typed[index] ? block : PLAIN_CELL;
    const row = array.flat ? FLAT_ROW : NESTED_ROW;
    const copy = (span: Span | undefined): number =>
      span ? volume(span) * cell + volume(span, array.rank - 1) * row : 0;
    if (array.origin !== "local") copying += copy(written?.(values));
    if (array.overwritten) return;
    const span = used(values);
    if (array.origin === "argument") copying += copy(span);
    else if (span && array.fill !== undefined) copying += volume(span) * block;
  });
  const speedUp = kernels < THREADS_PAY_FROM ? 1 : 1 + (Math.min(threads, 8) - 1) / 2;
  const gain = source / MARGIN - kernels / speedUp;
  let reason = "small input";
  if (source > MARGIN * CALL && gain <= 0) reason = "the kernels would be no faster";
  else if (source > MARGIN * CALL && gain <= copying) reason = "copying would cost more than it saves";
  return { work, kernels, copying, saving: gain - copying - CALL, reason };
}
