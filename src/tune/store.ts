// Adds results to a tuning file.
import { FileError } from "../system/errors.js";
import { writeOutputs } from "../system/output.js";
import { reasonOf } from "../runtime/outcome.js";
import { formatTuning, hasSameKey, readTuningFile, type TuningEntry } from "../runtime/tuning-file.js";

export function readEntries(path: string): readonly TuningEntry[] {
  try {
    return readTuningFile(path);
  } catch (error) {
    const message = `this file is left as it is, since it cannot be added to: ${reasonOf(error)}`;
    throw new FileError({ path }, message, "mend or delete it, or name another file with --out");
  }
}

/** Reads the file only now, so that what another run has saved meanwhile is kept. */
export async function saveEntries(path: string, entries: readonly TuningEntry[]): Promise<void> {
  const kept = readEntries(path).filter((old) => !entries.some((entry) => hasSameKey(entry, old)));
  await writeOutputs([{ path, content: formatTuning([...kept, ...entries]) }], []);
}
