// Whole programs that use the built package, and never close their engine.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { scratchFolder } from "../scratch.js";

function start(body: string, setUp = ":") {
  const folder = scratchFolder();
  const program = `
    import { threads } from "tilewright";
    const engine = threads({ threads: 2, memoryLimit: 2 ** 17, spillFolder: process.argv[1] });
    const groups = engine.range(256, 4).map((x) => [x % 32, new Float64Array(1024)]).groupByKey();
    ${body}`;
  const command = [process.execPath, "--input-type=module", "--eval", program, folder];
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  const child = spawn("sh", ["-c", `${setUp}; exec "$@"`, "sh", ...command], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  return { child, folder, exit: once(child, "exit") };
}

async function run(body: string, setUp?: string) {
  const { child, folder, exit } = start(body, setUp);
  const [output, errors, [code]] = await Promise.all([text(child.stdout), text(child.stderr), exit]);
  expect({ errors, code, files: readdirSync(folder) }).toEqual({ errors: "", code: 0, files: [] });
  return output;
}

it("exits by itself after a job that spilled", async () => {
  expect(await run("console.log(await groups.count(), engine.metrics().spilledBytes > 0)")).toBe("32 true\n");
});

it("exits after a failure, though another task would never end", async () => {
  const body = `
    const failing = engine.generate(2, (partition) => { while (partition === 0); throw new Error("no good"); });
    await failing.count().catch(({ message }) => console.log(message));`;
  expect(await run(body)).toBe("no good\n");
});

it("prints all that tasks log", async () => {
  const output = await run("await engine.range(500, 1).map((x) => console.log(`line ${x}`)).count()");
  expect(output).toBe(Array.from({ length: 500 }, (_, x) => `line ${x}\n`).join(""));
});

it("gives one error when the disk is full, and then goes on working", async () => {
  const body = `
    await groups.count().catch(({ message }) => console.log(message));
    console.log(await engine.range(3).count());`;
  expect(await run(body, "ulimit -f 256")).toMatch(/^Cannot write temporary files in .*: the disk is full\..*\n3\n$/);
});

it("ends on Ctrl-C in mid-job, and leaves no file", async () => {
  const { child, folder, exit } = start(`
    await groups.materialize();
    console.log(engine.metrics().spilledBytes > 0);
    await groups.map(() => { for (;;); }).count();`);
  expect(String(await once(child.stdout, "data"))).toBe("true\n");
  child.kill("SIGINT");
  expect([await exit, readdirSync(folder)]).toEqual([[null, "SIGINT"], []]);
});

it("gives a compiled loop only its share of the threads", async () => {
  const body = `
    const { defineNest } = await import("tilewright/runtime/v1");
    const { multiplyPlan, multiplyKernels } = await import("./dist/generated/matrix-product.kernels.js");
    function square(_, { nest }) {
      const [a, c] = [1, 0].map((cell) => Array.from({ length: 300 }, () => new Float64Array(300).fill(cell)));
      nest.run({ a, b: a, c });
    }
    const using = { nest: defineNest(multiplyPlan, multiplyKernels) };
    for (const tasks of [3, 1]) await engine.range(tasks, tasks).map(square, using).count();`;
  const trace = await run(body, "export TILEWRIGHT_TRACE=1 TILEWRIGHT_FORCE=1 TILEWRIGHT_THREADS=8; exec 2>&1");
  expect(trace.match(/\d+(?= thread)/g)).toEqual(["1", "1", "1", "2"]);
});

it("says why no function can be sent where code from strings is forbidden", () => {
  const program = `import { threads } from "tilewright";
    try { await threads().range(4).map((x) => x).count(); } catch ({ message }) { console.log(message); }`;
  const flags = ["--disallow-code-generation-from-strings", "--input-type=module", "--eval", program];
  expect(execFileSync(process.execPath, flags, { encoding: "utf8" })).toContain(`run Node without ${flags[0]}`);
});
