import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { tilewright } from "./run.js";

test.each([
  "",
  "biuld",
  "build a.ts",
  "build a.ts --out-dir out --backend gpu",
  "build a.ts --out-dir out --backend js --emit-wat",
  "verify a.ts --seed x",
  "paths g.csv --out g.csv",
])("%j is wrong usage", (commandLine) => {
  expect(tilewright(scratchFolder(), commandLine)).toMatchObject({ status: 2, stdout: "" });
});

test.each(["build a.ts --out-dir out", "verify a.ts", "explain a.ts", "paths a.ts --out d.npy"])(
  "%s names a missing file",
  (commandLine) => {
    const { status, stderr } = tilewright(scratchFolder(), commandLine);
    expect(status).toBe(1);
    expect(stderr).toContain("a.ts: cannot read this file: no such file");
  },
);
