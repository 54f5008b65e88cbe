// Errors on their way from a task, or from Spark, to the caller.
const CLASSES = [TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError];
const FULL_DISK = /No space left on device|Disk quota exceeded|File too large|ENOSPC|EDQUOT|EFBIG/;

export function packError(error: unknown): string {
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  return JSON.stringify({ name, message, stack });
}

/** What a task threw, as it threw it; or else the first line of Spark's complaint. */
export function errorFromSpark(text: string, logFile: string): Error {
  const packed = /tilewright-error\(([\w+/=]+)\)/.exec(text)?.[1];
  if (packed) {
    const thrown = JSON.parse(Buffer.from(packed, "base64").toString()) as Error;
    return Object.assign(new (CLASSES.find(({ name }) => name === thrown.name) ?? Error)(thrown.message), thrown);
  }
  if (FULL_DISK.test(text)) {
    const fix = "Free some space, or set spillFolder, checkpointFolder or the workers' SPARK_LOCAL_DIRS to another disk.";
    return new Error(`Spark cannot write its files: the disk is full. ${fix} Its log is ${logFile}`);
  }
  const reason = text
    .split("\n")[0]
    .replace(/^.*most recent failure: Lost task [^)]*\)( \([^)]*\))?: /, "")
    .replace(/^([a-z]\w*\.)+\w+: /, "");
  const fix = text.includes("OutOfMemoryError") ? " Raise spark.executor.memory, or spark.driver.memory if local." : "";
  return new Error(`Spark failed: ${reason.replace(/\.$/, "")}.${fix} Its log is ${logFile}`);
}
