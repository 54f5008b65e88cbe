import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import koffi from "koffi";
import { afterAll, describe } from "vitest";
import { C_TARGETS, printC } from "../../src/codegen/c/print.js";
import type { Lane, ValueType } from "../../src/ir/kernel.js";
import { F64, FRAME, I32, type Backend } from "./conformance/harness.js";
import { describeConformance } from "./conformance/suite.js";

const CC = process.env.CC ?? "cc";
const FLAGS = "-std=gnu11 -O2 -ffp-contract=off -fno-math-errno -fno-strict-aliasing -fwrapv -shared -fPIC -pipe";
const hasCompiler = spawnSync(CC, ["--version"]).status === 0;
const folder = mkdtempSync(join(tmpdir(), "tilewright-c-"));
afterAll(() => rmSync(folder, { recursive: true }));

const CALLBACK = koffi.pointer(koffi.proto("double", ["int", "double", "double"]));

function compiledWith(flags: string[], types: ValueType[]): Backend {
  return {
    target: C_TARGETS[2],
    types,
    async run(module, memory) {
      const calls: string[] = [];
      // The suite's addresses count from the start of its memory.
      const source = `static char *base;
        ${printC(module, calls).replace("(__UINTPTR_TYPE__)(address)", "(base + (address))")}
        void run(char *memory, double (*call)(int, double, double)) {
          base = memory;
          ${module.kernels.map(({ name }) => `tw_${name}((double *)(base + ${FRAME}), call);`).join("")}
        }`;
      const path = join(folder, `${createHash("sha1").update(`${flags}${source}`).digest("hex")}.so`);
      const options = [...FLAGS.split(" "), ...flags, "-Wno-psabi", "-xc", "-", "-o", path];
      if (!existsSync(path)) execFileSync(CC, options, { input: source });
      const library = koffi.load(path);
      const call = (index: number, a: number, b: number) => Math[calls[index]](a, b);
      library.func("run", "void", ["void *", CALLBACK])(new Uint8Array(memory.buffer, 0, FRAME), call);
      library.unload();
    },
  };
}

const vectors = (lane: Lane, ...counts: number[]) => counts.map((lanes) => ({ lane, lanes, mask: false }));

// Each test waits for the compiler, so these are a spread of lanes and of sizes from 4 to 64 bytes, not every pair.
const NATIVE = [
  F64,
  I32,
  ...vectors("f64", 4, 8),
  ...vectors("i32", 4, 16),
  ...vectors("i16", 16),
  ...vectors("i8", 4, 64),
];
const PORTABLE = [...vectors("f64", 2), ...vectors("i32", 4), ...vectors("i8", 16)];

describe.runIf(hasCompiler)("for this CPU", () => describeConformance(compiledWith(["-march=native"], NATIVE)));
describe.runIf(hasCompiler)("in portable C", () => describeConformance(compiledWith([], PORTABLE)));
