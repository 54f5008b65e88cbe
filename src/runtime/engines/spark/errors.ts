// Errors on their way from a task, or from Spark, to the caller.
import { required } from "../../host.js";

const CLASSES = [TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError];
const FULL_DISK = /No space left on device|Disk quota exceeded|File too large|ENOSPC|EDQUOT|EFBIG/;

export function packError(error: unknown): string {
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  return JSON.stringify({ name, message, stack });
}

/** Empty if the log has been removed, or is too long for a string. */
function logIn(logFile: string): string {
  try {
    return required("node:fs").readFileSync(logFile, "utf8");
  } catch {
    return "";
  }
}

/** Java that fails to start says why only in the log, before Python's trace. */
function launchComplaint(logFile: string): string | undefined {
  const launch = logIn(logFile).split("Traceback (most recent call last)").slice(-2)[0];
  return /^(?:Exception in thread "main" |Error: |(?=Invalid|Unrecognized))(.+)/m.exec(launch)?.[1];
}

/** What a task threw, as it threw it; or else the first line of Spark's complaint. */
export function errorFromSpark(text: string, logFile: string): Error {
  const packed = /tilewright-error\(([\w+/=]+)\)/.exec(text)?.[1];
  if (packed) {
    const { name, message, stack } = JSON.parse(Buffer.from(packed, "base64").toString()) as Error;
    const error = new (CLASSES.find((known) => known.name === name) ?? Error)(message);
    return Object.assign(error, { stack }, error.name === name ? {} : { name });
  }
  if (FULL_DISK.test(text)) {
    const fix =
      "Free some space, or set spillFolder, checkpointFolder or the workers' SPARK_LOCAL_DIRS to another disk.";
    return new Error(`Spark cannot write its files: the disk is full. ${fix} Its log is ${logFile}`);
  }
  const reason = (text.includes("JAVA_GATEWAY_EXITED") ? (launchComplaint(logFile) ?? text) : text)
    .split("\n")[0]
    .replace(/^.*most recent failure: Lost task [^)]*\)( \([^)]*\))?: /, "")
    .replace(/^([a-z]\w*\.)+\w+: /, "");
  // A local executor that runs out of memory stops the whole context, and says why only in the log.
  const starved = (text.includes("SparkContext was shut down") ? logIn(logFile) : text).includes("OutOfMemoryError");
  const fix = starved ? " Raise spark.executor.memory, or spark.driver.memory if local." : "";
  return new Error(`Spark failed: ${reason.replace(/\.$/, "")}.${fix} Its log is ${logFile}`);
}
