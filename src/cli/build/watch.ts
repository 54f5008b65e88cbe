// Builds again whenever something that the output depends on changes.
// It polls, since events get lost when an editor saves by renaming, a folder is replaced, or the disk is a mount.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CommanderError } from "commander";
import { clearConfigCache, resolveConfigFile } from "prettier";
import { dependenciesOf } from "../../frontend/project.js";
import { note, reportError } from "../report.js";
import { findInputs } from "./inputs.js";
import { buildOnce } from "./once.js";
import { CONFIG_NAME, type BuildSettings } from "./settings.js";

const POLL_MILLISECONDS = 250;

/** Never returns: a signal ends the process. */
export async function watch(first: BuildSettings, readSettings: () => Promise<BuildSettings>): Promise<never> {
  let settings = first;
  for (;;) {
    // A file's state is taken before the build reads it, so that a save during the build is not missed.
    const states = new Map<string, string>();
    const remember = (path: string): unknown => states.has(path) || states.set(path, stateOf(path));
    remember(settings.configPath ?? CONFIG_NAME);
    let inputs = inputsOrNone(settings);
    let outputs: readonly string[] = [];
    try {
      await clearConfigCache();
      settings = await readSettings();
      inputs = inputsOrNone(settings);
      inputs.forEach(remember);
      inputs.flatMap(dependenciesOf).forEach(remember);
      const style = await resolveConfigFile(join(settings.outDir, "module.ts"));
      if (style) remember(style);
      outputs = (await buildOnce(settings, "update")) ?? [];
    } catch (error) {
      // Commander has printed its own.
      if (!(error instanceof CommanderError)) reportError(error);
    }
    note("watching for changes; Ctrl-C stops");
    const hasChanged = (): boolean =>
      [...states].some(([path, state]) => stateOf(path) !== state) ||
      inputsOrNone(settings).join() !== inputs.join() ||
      !outputs.every((path) => existsSync(path));
    do await sleep(POLL_MILLISECONDS);
    while (!hasChanged());
  }
}

/** The build reports why there are none. */
function inputsOrNone(settings: BuildSettings): string[] {
  try {
    return findInputs(settings);
  } catch {
    return [];
  }
}

function stateOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return "unreadable";
  }
}
