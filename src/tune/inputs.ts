// Arguments that pass a function's guards, at a size worth timing.
import type { Field } from "../frontend/signatures.js";
import { configure } from "../runtime/v1.js";
import { type Layout, LAYOUTS, makeArguments } from "../verify/arguments.js";
import type { Callable } from "../verify/trials.js";
import { type Call, now, timeCall } from "./calls.js";

export interface Input {
  readonly n: number;
  readonly values: readonly unknown[];
}

const PROBE_SIZE = 6;
const FIRST_SIZE = 25;
const LARGEST_SIZE = 2 ** 24;
const CALL_SECONDS = 0.1;
/** Early calls are slow from compiling and from starting threads, so a long one is tried again this often. */
const WARM_UP_CALLS = 8;
/** Calls are made shorter where the budget would not allow this many. */
const LEAST_CALLS = 100;
/** A size is the last once making its arguments takes this share of the budget, or these seconds, or these bytes. */
const MOST_TO_MAKE = { share: 0.04, seconds: 1, bytes: 2 ** 28 };

/** Without a `size`, n grows until a call is long enough to time within a budget of `seconds`. */
export async function chooseInput(
  entry: Callable,
  parameters: readonly Field[],
  size: number | undefined,
  seconds: number,
): Promise<Input> {
  const make = (n: number, layout: Layout): unknown[] =>
    makeArguments(parameters, { n, layout, flavour: "dominant", seed: 1 });
  const layout = await findLayout(entry, (candidate) => make(PROBE_SIZE, candidate));
  if (size !== undefined) return { n: size, values: make(size, layout) };

  const target = Math.min(CALL_SECONDS, seconds / LEAST_CALLS);
  // A source loop gets longer, since the kernels may yet take over at a larger size.
  const isLongEnough = (call: Call): boolean => call.seconds > (call.nests.size > 0 ? 0.7 * target : 5 * CALL_SECONDS);
  for (let n = FIRST_SIZE; ;) {
    const start = now();
    const values = make(n, layout);
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    const isCostly = now() - start > Math.min(MOST_TO_MAKE.seconds, MOST_TO_MAKE.share * seconds);
    if (isCostly || heapUsed + arrayBuffers > MOST_TO_MAKE.bytes || n >= LARGEST_SIZE) return { n, values };
    let call = await timeCall(entry, values);
    for (let turn = 0; turn < WARM_UP_CALLS && isLongEnough(call); turn++) call = await timeCall(entry, values);
    if (isLongEnough(call)) return { n, values };
    n = Math.ceil(n * Math.min(2, Math.max(1.25, Math.cbrt(target / call.seconds))));
  }
}

/** Its calls are forced, so they also compile native kernels before anything is timed. */
async function findLayout(entry: Callable, make: (layout: Layout) => unknown[]): Promise<Layout> {
  const former = configure({ force: true });
  let partial: Layout | undefined;
  let reason = "no call reached the nest";
  for (const layout of LAYOUTS) {
    try {
      const { nests, fallback } = await timeCall(entry, make(layout));
      if (nests.size > 0 && fallback === undefined) {
        partial = layout;
        break;
      }
      if (nests.size > 0) partial ??= layout;
      reason = fallback ?? reason;
    } catch (error) {
      reason = `it throws ${String(error)}`;
    }
  }
  configure(former);
  if (partial) return partial;
  throw new Error(
    `no made-up arguments take the optimised path (${reason}); export a wrapper that builds them from a size`,
  );
}
