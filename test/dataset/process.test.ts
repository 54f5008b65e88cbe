// Whole programs that use the built package, and never close their engine.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { scratchFolder } from "../scratch.js";

function start(body: string, limits = ":") {
  const folder = scratchFolder();
  const program = `
    import { threads } from "tilewright";
    const engine = threads({ threads: 2, memoryLimit: 2 ** 17, spillFolder: process.argv[1] });
    const groups = engine.range(256, 4).map((x) => [x % 32, new Float64Array(1024)]).groupByKey();
    ${body}`;
  const command = [process.execPath, "--input-type=module", "--eval", program, folder];
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  const child = spawn("sh", ["-c", `${limits}; exec "$@"`, "sh", ...command], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  return { child, folder, exit: once(child, "exit") };
}

async function run(body: string, limits?: string) {
  const { child, folder, exit } = start(body, limits);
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
