import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import koffi from "koffi";
import { afterAll, describe } from "vitest";
import { C_TARGETS, printC } from "../../src/codegen/c/print.js";
import type { ValueType } from "../../src/ir/kernel.js";
import { bytesOf, F64, FRAME, I32, type Backend } from "./conformance/harness.js";
import { describeConformance } from "./conformance/suite.js";

const CC = process.env.CC ?? "cc";
const FLAGS = "-std=gnu11 -O2 -ffp-contract=off -fno-math-errno -fno-strict-aliasing -fwrapv -shared -fPIC -pipe";
const hasCompiler = spawnSync(CC, ["--version"]).status === 0;
const folder = mkdtempSync(join(tmpdir(), "tilewright-c-"));
afterAll(() => rmSync(folder, { recursive: true }));

const CALLBACK = koffi.pointer(koffi.proto("double", ["int", "double", "double"]));

function compiledWith(flags: string[], types?: ValueType[]): Backend {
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

/** The printer does not depend on the target, only on the types that it is given. */
const EVERY_TYPE = (["f64", "i32", "i16", "i8"] as const).flatMap((lane) =>
  [2, 4, 8, 16, 32, 64].filter((lanes) => lanes * bytesOf(lane) <= 64).map((lanes) => ({ lane, lanes, mask: false })),
);

describe.runIf(hasCompiler)("for this CPU", () =>
  describeConformance(compiledWith(["-march=native"], [F64, I32, ...EVERY_TYPE])),
);

describe.runIf(hasCompiler)("in portable C", () => describeConformance(compiledWith([])));
