// What `-march=native` will find.
import { required } from "../host.js";
import type { NativeKernels } from "../plan.js";

export interface Processor {
  /** Differs between processors that cannot run each other's code, as when hosts share a home folder. */
  readonly identity: string;
  readonly vectorBytes: keyof NativeKernels["c"];
}

const IDENTIFYING = /^(vendor_id|cpu family|model|model name|flags|Features|CPU implementer|CPU part|cpu|isa)\s*:/;
const AVX_512 = ["avx512f", "avx512bw", "avx512dq", "avx512vl"];

let found: Processor | undefined;

export function processor(): Processor {
  return (found ??= describeProcessor());
}

function describeProcessor(): Processor {
  const listed = firstListedProcessor();
  const identity = `${process.platform} ${process.arch} ${listed || required("node:os").cpus()[0]?.model}`;
  if (process.arch !== "x64") return { identity, vectorBytes: "16" };
  // Every width compiles for every processor, so a wrong guess costs only speed.
  if (!listed) return { identity, vectorBytes: "32" };
  const features = new Set(listed.split(/\s+/));
  if (AVX_512.every((feature) => features.has(feature))) return { identity, vectorBytes: "64" };
  return { identity, vectorBytes: features.has("avx2") ? "32" : "16" };
}

/** Empty except on Linux. Reading the whole list would be slow on a machine with many cores. */
function firstListedProcessor(): string {
  const fs = required("node:fs");
  try {
    const descriptor = fs.openSync("/proc/cpuinfo", "r");
    const bytes = Buffer.alloc(8192);
    const length = fs.readSync(descriptor, bytes);
    fs.closeSync(descriptor);
    const lines = bytes.toString("latin1", 0, length).split("\n\n")[0].split("\n");
    return lines.filter((line) => IDENTIFYING.test(line)).join("\n");
  } catch {
    return "";
  }
}
