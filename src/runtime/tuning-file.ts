// The file that `tilewright tune` writes. Users keep it, so every later release must still read version 1.
import { builtin, environment } from "./host.js";

/** Sizes are multiples of each band's own, so one setting suits all bands of a nest and none can be absurd. */
export interface TileTuning {
  readonly r: number;
  readonly baseScale: number;
  readonly taskScale: number;
}

export interface Tuning extends TileTuning {
  /** Undefined for the default. */
  readonly threads?: number;
}

/** What a tuning was found for. It applies only where all of these agree. */
export interface TuningKey {
  readonly nest: string;
  readonly fingerprint: string;
  readonly backend: string;
  readonly cpu: string;
}

export type TuningEntry = TuningKey & Tuning;

const VERSION = 1;
const MAX_BYTES = 4 * 2 ** 20;
const KEY_FIELDS = ["nest", "fingerprint", "backend", "cpu"] as const;
const RANGES = {
  r: { least: 2, most: 8, whole: true },
  baseScale: { least: 0.25, most: 4, whole: false },
  taskScale: { least: 0.25, most: 4, whole: false },
  threads: { least: 1, most: 1024, whole: true },
} as const;

export const hasSameKey = (a: TuningKey, b: TuningKey): boolean => KEY_FIELDS.every((name) => a[name] === b[name]);

/** Undefined if tuning is turned off, or there is no home folder. */
export function tuningPath(): string | undefined {
  const named = environment("TILEWRIGHT_TUNING");
  if (named) return ["off", "0", "false"].includes(named) ? undefined : named;
  const home = environment("HOME");
  const folder = environment("XDG_CONFIG_HOME") || environment("APPDATA") || (home && `${home}/.config`);
  return folder ? `${folder}/tilewright/tuning.json` : undefined;
}

/** A file that does not exist has no entries. One that cannot be used throws an error that says why. */
export function readTuningFile(path: string): readonly TuningEntry[] {
  const fs = builtin("node:fs");
  if (!fs?.existsSync(path)) return [];
  const stats = fs.statSync(path);
  // Reading a pipe or a device might never end.
  if (!stats.isFile()) throw new Error("it is not an ordinary file");
  if (stats.size > MAX_BYTES) throw new Error("it is too large to be a tuning file");
  return parseTuning(fs.readFileSync(path, "utf8"));
}

function parseTuning(text: string): readonly TuningEntry[] {
  let file: { version?: unknown; entries?: unknown } | null;
  try {
    file = JSON.parse(text.replace(/^\uFEFF/, "")) as typeof file;
  } catch (error) {
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const place = position ? `, at line ${text.slice(0, Number(position)).split("\n").length}` : "";
    throw new Error(`it is not valid JSON in UTF-8${place}`, { cause: error });
  }
  if (typeof file?.version === "number" && file.version > VERSION) {
    throw new Error(`it has version ${file.version}, and this release reads up to version ${VERSION}`);
  }
  if (file?.version !== VERSION || !Array.isArray(file.entries)) throw new Error("it is not a tuning file");
  return file.entries.map(checkEntry);
}

function checkEntry(entry: Record<string, unknown> | null, index: number): TuningEntry {
  const refuse = (name: string, kind: string): never => {
    throw new Error(`"${name}" in entry ${index + 1} must be ${kind}`);
  };
  for (const name of KEY_FIELDS) if (typeof entry?.[name] !== "string") refuse(name, "a string");
  for (const [name, { least, most, whole }] of Object.entries(RANGES)) {
    const value = entry?.[name];
    if (name === "threads" && value === undefined) continue;
    const fits = typeof value === "number" && value >= least && value <= most && (!whole || Number.isInteger(value));
    if (!fits) refuse(name, `${whole ? "an integer" : "a number"} from ${least} to ${most}`);
  }
  return entry as unknown as TuningEntry;
}

export function formatTuning(entries: readonly TuningEntry[]): string {
  return `${JSON.stringify({ version: VERSION, entries }, null, 2)}\n`;
}
