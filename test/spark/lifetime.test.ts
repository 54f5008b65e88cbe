// Programs that use the built package, each in a process of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, it, onTestFinished, vi } from "vitest";
import { scratchFolder } from "../scratch.js";
import { describeSpark } from "./engine.js";
import { descendantsOf, livingProcesses } from "./processes.js";

const PATIENCE = { timeout: 100_000, interval: 100 };

/** No file may grow past 32 MiB at most, which is how a full disk looks to a writer. */
function startProgram(options: object, body: string) {
  const entry = new URL("../../dist/src/spark.js", import.meta.url).href;
  const folder = scratchFolder({
    "spill/keep": "",
    "program.mjs": `
      import { readdirSync, writeFileSync } from "node:fs";
      import { spark } from ${JSON.stringify(entry)};
      const engine = await spark(${JSON.stringify({ spillFolder: "spill", logFile: "spark.log", ...options })});
      ${body}`,
  });
  const child = spawn("sh", ["-c", 'ulimit -f 32768 && exec "$0" program.mjs', process.execPath], { cwd: folder });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [stdout, stderr] = [text(child.stdout), text(child.stderr)];
  return {
    folder,
    child,
    output: async () => ({ lines: (await stdout).trim().split("\n"), stderr: await stderr }),
    /** Waits until the program has made this file, and lists the processes under it. */
    async processesAt(name: string) {
      await vi.waitUntil(() => existsSync(join(folder, name)) || child.exitCode !== null, PATIENCE);
      if (child.exitCode !== null) throw new Error(await stderr);
      return descendantsOf(child.pid!);
    },
  };
}

async function expectNoTrace(folder: string, started: { pid: number }[]) {
  const left = () => livingProcesses().filter(({ pid }) => started.some((each) => each.pid === pid));
  await vi.waitFor(() => expect(left()).toEqual([]), PATIENCE);
  await vi.waitFor(() => expect(readdirSync(join(folder, "spill"))).toEqual(["keep"]), PATIENCE);
}

describeSpark("a program on Spark", () => {
  it("hears of a full disk, goes on, and ends without close()", async () => {
    const { folder, child, output, processesAt } = startProgram(
      { master: "local[1]", checkpointFolder: "spill" },
      `const large = engine.range(40, 1).map((x) => [x, new Float64Array(2 ** 17)]);
       const source = engine.parallelize([new Float64Array(5 * 2 ** 20)], 1);
       for (const job of [() => large.partitionBy(1).count(), () => large.collect(), () => source.count()]) {
         await job().catch((error) => console.log(error.message));
       }
       const saved = await engine.range(5, 2).checkpoint();
       console.log(String(await saved.collect()));
       console.log(readdirSync("spill", { recursive: true }).filter((name) => /^[^/]+.job-\\d+.\\d+$/.test(name)).length);
       writeFileSync("finished", "");
       process.stdin.resume();`,
    );
    const started = await processesAt("finished");
    child.stdin.end();
    expect(await once(child, "exit")).toEqual([0, null]);
    const full = expect.stringMatching(/: the disk is full\. Free some space, or set .*spillFolder/);
    expect(await output()).toEqual({ lines: [full, full, full, "0,1,2,3,4", "2"], stderr: "" });
    expect(readFileSync(join(folder, "spark.log"), "utf8")).toContain("File too large");
    await expectNoTrace(folder, started);
  });

  it("leaves no process and no file when it is killed in mid-task", async () => {
    const { folder, child, processesAt } = startProgram(
      { master: "local-cluster[1,1,1024]" },
      `await engine.range(1, 1).map((_, { marker }) => {
         process.getBuiltinModule("node:fs").writeFileSync(marker, "");
         for (;;);
       }, { marker: process.cwd() + "/busy" }).count();`,
    );
    const started = await processesAt("busy");
    for (const part of ["driver.py", "SparkSubmit", "ExecutorBackend", "executor.cjs"]) {
      expect(started.map(({ command }) => command).join("\n")).toContain(part);
    }
    child.kill("SIGKILL");
    await expectNoTrace(folder, started);
  });
});
