// The C of a nest, for every vector width, as the data that a generated module holds.
import { deflateSync, strToU8 } from "fflate";
import type { KernelModule, Target } from "../../ir/kernel.js";
import { C_TARGETS, printC } from "./print.js";

export interface PackedC {
  /** Raw-deflated source in base64, by vector width in bytes. */
  readonly c: Readonly<Record<string, string>>;
  readonly calls: readonly string[];
  /** The kernels that every width has. */
  readonly kernels: readonly string[];
}

export function packC(moduleFor: (target: Target) => KernelModule): PackedC {
  const calls: string[] = [];
  const modules = C_TARGETS.map(moduleFor);
  // The output of Node's zlib varies with its version and with the CPU, which `build --check` would see as drift.
  const texts = modules.map((module) => Buffer.from(deflateSync(strToU8(printC(module, calls)), { level: 9 })));
  const [first, ...others] = modules.map(({ kernels }) => kernels.map(({ name }) => name));
  return {
    c: Object.fromEntries(C_TARGETS.map(({ vectorBytes }, k) => [vectorBytes, texts[k].toString("base64")])),
    calls,
    kernels: first.filter((name) => others.every((names) => names.includes(name))),
  };
}
