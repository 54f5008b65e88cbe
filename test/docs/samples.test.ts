// The manual's TypeScript, as a user would have it: in a project of its own, with the built package installed.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import ts from "typescript";
import { expect, test } from "vitest";
import { compile } from "../../src/compile.js";
import { scratchFolder } from "../scratch.js";
import { BLOCKS } from "./pages.js";

const SAMPLES = BLOCKS.filter(({ language }) => language === "ts" || language === "typescript");

function sampleWith(page: string, text: string) {
  const found = SAMPLES.filter((sample) => sample.page === page && sample.code.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} samples of ${page} hold ${text}, and one should`);
  return found[0];
}

/** Part of a generated module. It is compared with the compiler's output, and neither type-checked nor run. */
const EXCERPT = sampleWith("README.md", "floydWarshallLoops.run");
/** Type-checked, and not run. */
const NOT_RUN = [
  // It needs a cluster.
  sampleWith("docs/clusters.md", "spark://head:7077"),
];

const CHECKED = SAMPLES.filter((sample) => sample !== EXCERPT);
const RUN = CHECKED.filter((sample) => !NOT_RUN.includes(sample));
const COMPILED = CHECKED.filter(({ code }) => code.includes("export function"));

const nameOf = ({ place }: { place: string }) => place.replace(/\W/g, "-");
const SEPARATOR = "\n-- end of sample --\n";

/** The samples, and the files that they import and read. */
function sampleProject(): string {
  const generated = ["generated/floyd-warshall.ts", "generated/floyd-warshall.kernels.ts"];
  const main = RUN.map(
    (sample) => `await import("./${nameOf(sample)}.js");process.stdout.write(${JSON.stringify(SEPARATOR)});`,
  );
  const folder = scratchFolder({
    "package.json": '{ "type": "module" }',
    "main.js": main.join("\n"),
    "counts.mtx.gz": gzipSync("%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 7\n"),
    ...Object.fromEntries(generated.map((path) => [path, readFileSync(path)])),
    ...Object.fromEntries(CHECKED.map((sample) => [`${nameOf(sample)}.ts`, sample.code])),
  });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/tilewright"), "junction");
  return folder;
}

test("few samples are exempt from running", () => {
  expect(SAMPLES.length - RUN.length).toBe(2);
  expect(RUN.length).toBeGreaterThanOrEqual(20);
  expect(COMPILED.length).toBeGreaterThanOrEqual(5);
});

test("the samples pass strict tsc, run, and print what the manual shows", () => {
  // A sample's master is no machine of ours, so one that starts Spark belongs in NOT_RUN.
  expect(RUN.filter(({ code }) => /^import .*"tilewright\/spark"/m.test(code))).toEqual([]);
  const folder = sampleProject();
  const program = ts.createProgram(
    CHECKED.map((sample) => join(folder, `${nameOf(sample)}.ts`)),
    {
      strict: true,
      skipLibCheck: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      types: ["node"],
      typeRoots: [resolve("node_modules/@types")],
    },
  );
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost({}))).toBe("");
  program.emit();

  const run = spawnSync(process.execPath, ["main.js"], { cwd: folder, encoding: "utf8", timeout: 100_000 });
  expect(run.status, run.stderr).toBe(0);
  const printed = run.stdout.split(SEPARATOR);
  expect(printed).toHaveLength(RUN.length + 1);
  RUN.forEach(({ place, output }, at) => {
    if (output !== undefined) expect.soft(printed[at].trimEnd(), place).toBe(output);
  });
});

test.each(COMPILED)("the function at $place compiles with no warning", async (sample) => {
  const folder = scratchFolder({ "sample.ts": sample.code });
  const output = await compile(join(folder, "sample.ts"), { outDir: join(folder, "generated") });
  expect(output.diagnostics.filter(({ severity }) => severity !== "note")).toEqual([]);
  expect(output.nests.length + output.comprehensions.length).toBeGreaterThan(0);
  if (sample === SAMPLES[SAMPLES.indexOf(EXCERPT) - 1]) {
    // Line breaks follow the project's Prettier settings.
    const unspaced = (text: string) => text.replace(/\s/g, "");
    expect(unspaced(output.files[0].text)).toContain(unspaced(EXCERPT.code.split("// ...")[0]));
  }
});
