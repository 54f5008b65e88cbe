// Spark's own limits and defaults, where they differ from what blocks of bytes need.
import { execFileSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import type { Stage } from "../../src/runtime/dataset/driver.js";
import type { Pair } from "../../src/runtime/dataset/keys.js";
import type { Bridge } from "../../src/runtime/engines/spark/bridge.js";
import { Catalogue } from "../../src/runtime/engines/spark/catalogue.js";
import { errorFromSpark } from "../../src/runtime/engines/spark/errors.js";
import { driverSources } from "../../src/runtime/engines/spark/install.js";
import { withDefaults } from "../../src/runtime/engines/spark/options.js";
import { driverSettings } from "../../src/runtime/engines/spark/settings.js";
import { siteDefaults } from "../../src/runtime/engines/spark/site-defaults.js";
import { findPython } from "../../src/runtime/engines/spark/tools.js";
import { spark } from "../../src/spark.js";
import { scratchFolder } from "../scratch.js";
import { describeSpark } from "./engine.js";

afterEach(() => vi.unstubAllEnvs());

it("keeps the site's class path and Java options, and sees its dynamic allocation", () => {
  vi.stubEnv("SPARK_CONF_DIR", "");
  const lines = [
    "# spark.jars no.jar \\",
    "spark.driver.extraClassPath   /site/a.jar\\:\\",
    "    /site/b.jar ",
    "  spark.executor.extraJavaOptions = -Dsite=\\u00fc",
    "spark.jars:site.jar",
    "spark.dynamicAllocation.enabled\tTrue",
  ];
  const site = siteDefaults(scratchFolder({ "conf/spark-defaults.conf": lines.join("\r\n") }));
  const choices = withDefaults({ master: "yarn", conf: { "spark.jars": "given.jar" } });
  expect(driverSettings(choices, "/folder", "/own.jar", site)).toMatchObject({
    executors: 0,
    conf: {
      "spark.driver.extraClassPath": `/own.jar${delimiter}/site/a.jar:/site/b.jar`,
      "spark.executor.extraJavaOptions": "-Xss16m -Dsite=ü",
      "spark.jars": "file:///own.jar,given.jar",
    },
  });
});

it("refuses a broadcast that no Java array can hold", () => {
  const catalogue = new Catalogue({ files: scratchFolder(), send: () => undefined } as Partial<Bridge> as Bridge);
  const shared = [{ id: "large", bytes: new Uint8Array(2 ** 31) }];
  const code = new Uint8Array();
  const stage: Stage = { kind: "stage", id: "a", partitions: 1, label: "", inputs: [], code, shared, cached: false };
  expect(() => catalogue.begin(1, stage, [0])).toThrow("Spark cannot broadcast a value of 2 GiB");
});

it("finds in the log that memory is why Spark stopped", () => {
  const folder = scratchFolder({ starved: "java.lang.OutOfMemoryError: Java heap space", other: "" });
  const messageWith = (log: string) =>
    errorFromSpark("Job 0 cancelled because SparkContext was shut down", join(folder, log)).message;
  expect(messageWith("starved")).toContain("Raise spark.executor.memory");
  expect(messageWith("other")).not.toContain("Raise");
});

describeSpark("Spark's limits", () => {
  it("waits until executors stop joining", () => {
    const program =
      "import driver; counts = [0, 1, 4, 9, 9, 12]\n" +
      "driver.wait_for_executors(lambda: counts.pop(0), 1, 0); driver.send_line(counts)";
    const left = execFileSync(findPython().path, ["-B", "-c", program], { cwd: driverSources(), encoding: "utf8" });
    expect(left).toBe("[12]\n");
  });

  it("shuffles more blocks than a task has pages, and caches more than the heap, whatever PySpark's variables say", async () => {
    vi.stubEnv("PYSPARK_SUBMIT_ARGS", "--master local[3] pyspark-shell").stubEnv("SPARK_REMOTE", "local");
    const conf = { "spark.buffer.pageSize": "1k", "spark.driver.memory": "512m" };
    const engine = await spark({ master: "local[1]", conf });
    onTestFinished(() => engine.close());
    expect(engine.driver.parallelism).toBe(1);
    const pages = engine.range(8400, 1).map((x): Pair<number, Float64Array> => [x, new Float64Array(128)]);
    expect(await pages.partitionBy(8400).take(1)).toEqual([[0, new Float64Array(128)]]);
    const tiles = engine.range(64, 1).map(() => new Float64Array(2 ** 20));
    expect(await (await tiles.materialize()).count()).toBe(64);
  });
});
