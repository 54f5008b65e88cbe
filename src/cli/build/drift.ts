// How the files on disk differ from what a build would write.
import { readFileSync } from "node:fs";
import { structuredPatch } from "diff";
import type { OutputFile } from "../../codegen/render.js";
import { explainSystemError } from "../../system/errors.js";
import { plural, printable } from "../report.js";

const MOST_LINES = { module: 80, data: 16 };
const MOST_COLUMNS = 160;
/** Beyond this many changed lines a diff is slow to find, and of no use to read. */
const MOST_EDITS = 2000;
const FIRST_LINES = 5;

/** Git on Windows may check files out with CRLF. */
export const withUnixLines = (text: string): string => text.replaceAll("\r\n", "\n");

function textOnDisk(path: string): string | undefined {
  try {
    return withUnixLines(readFileSync(path, "utf8"));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw explainSystemError(error, path, "read");
  }
}

export const isStale = ({ path, text }: OutputFile): boolean => textOnDisk(path) !== withUnixLines(text);

/** For a stale file: a line that says so, and a unified diff of bounded size. */
export function describeDrift({ path, text }: OutputFile): string {
  const found = textOnDisk(path);
  if (found === undefined) return `${path} is missing`;
  const limits = { context: 2, maxEditLength: MOST_EDITS };
  const built = withUnixLines(text);
  const patch = structuredPatch(path, path, found, built, undefined, undefined, limits);
  const lines =
    patch?.hunks.flatMap((hunk) => [
      `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
      ...hunk.lines,
    ]) ?? firstDifference(found, built);
  const most = /\.(kernels\.ts|wat)$/.test(path) ? MOST_LINES.data : MOST_LINES.module;
  return [
    `${path} is out of date${patch ? "" : `: more than ${plural(MOST_EDITS, "line")} differ, starting with these`}`,
    `--- ${path} (on disk)`,
    `+++ ${path} (as built now)`,
    ...lines.slice(0, most).map(clip),
    ...(lines.length > most ? [`... and ${plural(lines.length - most, "more line")}`] : []),
  ].join("\n");
}

/** A few lines of each side, from where they part. */
function firstDifference(found: string, built: string): string[] {
  const [old, fresh] = [found, built].map((text) => text.split("\n"));
  let at = 0;
  while (old[at] === fresh[at]) at++;
  const [removed, added] = [old, fresh].map((lines) => lines.slice(at, at + FIRST_LINES));
  const place = `@@ -${at + 1},${removed.length} +${at + 1},${added.length} @@`;
  return [place, ...removed.map((line) => `-${line}`), ...added.map((line) => `+${line}`)];
}

function clip(line: string): string {
  const shown = line.slice(0, MOST_COLUMNS).split("\t").map(printable).join("\t");
  return line.length > MOST_COLUMNS ? `${shown}... (${plural(line.length - 1, "character")})` : shown;
}
