import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { edgeList, tilewright } from "./run.js";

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

test("the data commands' examples run as --help prints them", () => {
  const cells = Array.from({ length: 50 }, (_, i) => Array.from({ length: 50 }, (_, j) => Math.sin(i * j + j * j)));
  const table = cells.join("\n");
  const folder = scratchFolder({
    ...Object.fromEntries(["table", "b", "wine", "spectra"].map((name) => [`${name}.csv`, table])),
    "ratings.mtx": `%%MatrixMarket matrix array real general\n50 50\n${cells.flat().join("\n")}\n`,
    "roads.csv": edgeList(9).replaceAll(",-", ","),
  });
  expect(tilewright(folder, "convert b.csv a.npy").status).toBe(0);
  for (const command of ["convert", "multiply", "svd", "pca", "cx", "cur", "paths"]) {
    const [, example] = /^Example:\n {2}tilewright (.*)/m.exec(tilewright(folder, `${command} --help`).stdout)!;
    const { status, stderr } = tilewright(folder, example);
    expect(status, `${example}\n${stderr}`).toBe(0);
  }
});
