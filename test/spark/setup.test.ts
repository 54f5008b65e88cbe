// What is missing or wrong in the tools and options that Spark needs.
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { spark } from "../../src/spark.js";
import { tilewright } from "../cli/run.js";
import { scratchFolder } from "../scratch.js";
import { describeSpark } from "./engine.js";
import { descendantsOf } from "./processes.js";

afterEach(() => vi.unstubAllEnvs());

it("doctor names the command that installs each missing tool", () => {
  const empty = scratchFolder();
  const unset = { JAVA_HOME: "", PYSPARK_PYTHON: "", SPARK_HOME: "", CC: "" };
  const env = { ...unset, PATH: empty, TILEWRIGHT_CACHE: empty, TILEWRIGHT_ISL: join(empty, "isl") };
  const { status, stdout } = tilewright(empty, "doctor --strict", env);
  expect(status).toBe(1);
  expect([...stdout.matchAll(/^missing +(.+?) +needed .*\n.*?`(.+?)`/gm)].map((match) => match.slice(1))).toEqual([
    ["libisl", "apt-get install libisl23"],
    ["C compiler", "apt-get install gcc"],
    ["Java", "apt-get install default-jre-headless"],
    ["Python", "apt-get install python3-venv"],
    ["Spark", "tilewright spark setup"],
  ]);
});

it("says that Java is missing, and how to install it", async () => {
  vi.stubEnv("PATH", scratchFolder()).stubEnv("JAVA_HOME", "");
  await expect(spark()).rejects.toThrow(/^Java was not found, and Spark needs Java 17 .*apt-get install/);
});

it("refuses bad options", async () => {
  await expect(spark({ master: "lcoal[2]" })).rejects.toThrow('"lcoal[2]" is not a Spark master');
  await expect(spark({ taskMemory: NaN })).rejects.toThrow("taskMemory must be a number above 0");
});

describeSpark("with Spark installed", () => {
  it("doctor finds it, and setup accepts it as SPARK_HOME", () => {
    const folder = scratchFolder();
    const [, home] = /^ok +Java .*\nok +Python .*\nok +Spark +\S+ \((.*)\)$/m.exec(
      tilewright(folder, "doctor").stdout,
    )!;
    const ready = { status: 0, stdout: expect.stringContaining(`is ready, in ${home}`), stderr: "" };
    expect(tilewright(folder, "spark setup", { SPARK_HOME: home })).toEqual(ready);
    const refused = { status: 1, stderr: expect.stringContaining(`SPARK_HOME is ${folder}, which holds no Spark`) };
    expect(tilewright(folder, "spark setup", { SPARK_HOME: folder })).toMatchObject(refused);
  });

  it("says that a master cannot be reached", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const master = `spark://127.0.0.1:${(server.address() as AddressInfo).port}`;
    await once(server.close(), "close");
    await expect(spark({ master })).rejects.toThrow(`The Spark master ${master} cannot be reached (ECONNREFUSED).`);
  });

  it("says that executors have no Node, and that Java was killed", async () => {
    const node = join(scratchFolder(), "node");
    const engine = await spark({ master: "local[1]", node });
    onTestFinished(() => engine.close());
    await expect(engine.range(1, 1).count()).rejects.toThrow(`${node} cannot be run on 127.0.0.1; install Node there`);
    process.kill(descendantsOf(process.pid).find(({ command }) => command.includes("SparkSubmit"))!.pid, "SIGKILL");
    await expect(engine.range(1, 1).count()).rejects.toThrow("Spark failed: its Java process has ended");
  });

  it.each([
    ["takes too long", { startTimeoutSeconds: 0.2 }, /^Spark did not reach local\[1\] in 0.2 s.*startTimeoutSeconds/],
    ["has a bad property", { conf: { "spark.driver.memory": "lots" } }, /^Spark failed: .*lots.* Its log is /],
  ])("reports a start that %s, and leaves nothing behind", async (_, options, message) => {
    const spillFolder = scratchFolder();
    await expect(spark({ master: "local[1]", spillFolder, ...options })).rejects.toThrow(message);
    expect([...descendantsOf(process.pid), ...readdirSync(spillFolder)]).toEqual([]);
  });
});
