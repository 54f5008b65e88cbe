// Times an operation of MLlibPeer.scala. Its data stays in the JVM, which has Spark's default flags and a larger heap.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { compileScala } from "../../src/runtime/engines/spark/install.js";
import { findJava } from "../../src/runtime/engines/spark/tools.js";
import { installedSpark } from "../harness/cluster.js";
import { MIB } from "../harness/machine.js";
import { measure, type Command, type Measured, type Rounds } from "../harness/measure.js";
import { ROOT } from "../harness/paths.js";
import { answerOf, type Answer } from "../harness/subject.js";
import { Unavailable } from "../harness/suite.js";
import { cellsOf, type Operand } from "../operands.js";
import { threadVariables } from "./catalogue.js";

export type Blas = "JVM" | "OpenBLAS";

export interface MLlibJob {
  readonly operation: "product" | "factorization";
  readonly inputs: readonly Operand[];
  /** Smaller inputs, for a first call that is not timed. */
  readonly warmUp: readonly Operand[];
  readonly parameters?: Readonly<Record<string, number>>;
  readonly blockSize: number;
  readonly master: string;
  readonly blas: Blas;
}

export interface MLlibReport extends Answer {
  /** The class that multiplied the blocks. */
  readonly blas: string;
}

const NATIVE_CLASS = "JNIBLAS";

function blasOption(blas: Blas): string {
  if (blas === "JVM") return "-Ddev.ludovic.netlib.blas.allowNative=false";
  const path = process.env.TILEWRIGHT_BENCH_OPENBLAS;
  return `-Ddev.ludovic.netlib.blas.${path ? `nativeLibPath=${path}` : "nativeLib=libopenblas.so.0"}`;
}

/** The command that gives a job to a main class of MLlibPeer.scala. Spark keeps its own files in `folder`. */
export async function submission(
  main: string,
  job: Pick<MLlibJob, "master" | "blas">,
  folder: string,
): Promise<Command> {
  const { master, blas } = job;
  const spark = await installedSpark();
  const jar = await compileScala("mllib", [join(ROOT, "bench", "peers", "MLlibPeer.scala")], findJava(), spark);
  const settings = {
    "spark.master": master,
    "spark.driver.memory": `${Math.floor(totalmem() / 3 / MIB)}m`,
    "spark.driver.extraJavaOptions": blasOption(blas),
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.authenticate": true,
    "spark.local.dir": folder,
    "spark.ui.enabled": false,
    "spark.log.level": "ERROR",
    // As on our side: random cells do not compress, so trying would only cost MLlib time.
    "spark.shuffle.compress": false,
    "spark.shuffle.spill.compress": false,
    "spark.shuffle.checksum.enabled": false,
  };
  const args = [
    ...Object.entries(settings).flatMap(([key, value]) => ["--conf", `${key}=${value}`]),
    ...["--class", main, jar, JSON.stringify(job)],
  ];
  // Spark runs a task on each core, so BLAS gets one thread in each.
  const env = { ...threadVariables(1), SPARK_HOME: spark.path };
  return { file: join(spark.path, "bin", "spark-submit"), args, env };
}

/** The answer is that of the results, one below the other. */
export async function timeMLlib(job: MLlibJob, rounds?: Rounds): Promise<Measured<MLlibReport>> {
  const folder = mkdtempSync(join(tmpdir(), "tilewright-mllib-"));
  const written = (stem: string, operands: readonly Operand[]): object[] =>
    operands.map((operand, index) => {
      const path = join(folder, `${stem}-${index}.f64`);
      writeFileSync(path, cellsOf(operand));
      return { path, rows: operand.rows, columns: operand.columns };
    });
  try {
    const output = join(folder, "output.f64");
    const files = { inputs: written("input", job.inputs), warmUp: written("warm-up", job.warmUp), output };
    const given = { ...job, ...files, warmUpBlockSize: Math.ceil(job.warmUp[0].rows / 2) };
    const report = await measure<{ blas: string }>(await submission("MLlibPeer", given, folder), rounds);
    if ((report.blas === NATIVE_CLASS) !== (job.blas === "OpenBLAS")) {
      const fix = "run `apt-get install libopenblas0`, or set TILEWRIGHT_BENCH_OPENBLAS to the library's path";
      throw new Unavailable(`MLlib chose ${report.blas} in place of ${job.blas}; for OpenBLAS, ${fix}`);
    }
    return { ...report, ...answerOf([new Float64Array(new Uint8Array(readFileSync(output)).buffer)]) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
