// One of the microkernels in peers/ceilings.c.
import koffi from "koffi";
import { serve } from "../harness/subject.js";
import type { Microkernel } from "../workloads.js";

const CALLS = 20_000;

await serve(({ library, kernel }: { library: string; kernel: Microkernel }) => {
  const repeat = koffi.load(library).func(kernel.replace("-", "_"), "double", ["int"]);
  let updates = 0;
  return { run: () => void (updates = repeat(CALLS) as number), finish: () => ({ updates }) };
});
