// What to build and how: the flags, laid over the config file.
import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { Command } from "commander";
import type { Backend } from "../../compile.js";
import { explainSystemError, FileError, quote } from "../../system/errors.js";
import { backendOption } from "../source.js";

export const CONFIG_NAME = "tilewright.config.json";

interface Config {
  readonly files?: readonly string[];
  readonly outDir?: string;
  readonly backend?: Backend;
  readonly strict?: boolean;
  readonly standalone?: boolean;
  readonly fastMath?: boolean;
  readonly emitWat?: boolean;
}

export interface BuildFlags extends Omit<Config, "files"> {
  readonly check?: boolean;
  readonly watch?: boolean;
  readonly config?: string;
}

export interface BuildSettings extends Config {
  /** Names and globs, relative to `root`. */
  readonly files: readonly string[];
  readonly root: string;
  /** Names and globs to leave out, each with the folder that it is relative to. */
  readonly exclusions: readonly { readonly name: string; readonly root: string }[];
  readonly outDir: string;
  readonly configPath?: string;
}

interface Rule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

const BACKENDS = backendOption().argChoices ?? [];
const isName = (value: unknown): boolean => typeof value === "string" && value !== "";
const SWITCH: Rule = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
const RULES: Record<keyof Config, Rule> = {
  files: { expected: "a list of file names or globs", accepts: (value) => Array.isArray(value) && value.every(isName) },
  outDir: { expected: "the name of a folder", accepts: isName },
  backend: { expected: `one of ${BACKENDS.join(", ")}`, accepts: (value) => BACKENDS.some((one) => one === value) },
  strict: SWITCH,
  standalone: SWITCH,
  fastMath: SWITCH,
  emitWat: SWITCH,
};
const EXAMPLE = '{ "files": ["src/loops/*.ts"], "outDir": "src/generated" }';

const isExclusion = (name: string): boolean => name.startsWith("!");

export async function readSettings(named: readonly string[], command: Command): Promise<BuildSettings> {
  const given = Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) === "cli");
  const flags: BuildFlags = Object.fromEntries(given);
  const configPath = flags.config ?? findConfig();
  const config = configPath === undefined ? {} : await readConfig(configPath);
  const home = dirname(configPath ?? ".");
  const merged = { ...config, ...flags };

  // A command line that only leaves files out narrows the config's list.
  const lists = [{ names: named, root: "." }];
  if (named.every(isExclusion)) lists.unshift({ names: config.files ?? [], root: home });
  const files = lists[0].names.filter((name) => !isExclusion(name));
  const exclusions = lists.flatMap(({ names, root }) =>
    names.filter(isExclusion).map((name) => ({ name: name.slice(1), root })),
  );
  if (files.length === 0) command.error(`error: name the files to build, or give "files" in ${CONFIG_NAME}`);
  const outDir = flags.outDir ?? (config.outDir && resolve(home, config.outDir));
  if (!outDir) command.error(`error: give --out-dir <dir>, or "outDir" in ${CONFIG_NAME}`);
  if (merged.emitWat && (merged.backend ?? "wasm") !== "wasm") command.error("error: --emit-wat needs --backend wasm");
  return { ...merged, files, root: lists[0].root, exclusions, outDir, configPath };
}

/** Looks upwards, but not beyond the package or the repository. */
function findConfig(): string | undefined {
  for (let folder = resolve("."); ; folder = dirname(folder)) {
    const holds = (name: string): boolean => existsSync(join(folder, name));
    if (holds(CONFIG_NAME)) return relative(".", join(folder, CONFIG_NAME));
    if (holds("package.json") || holds(".git") || folder === dirname(folder)) return undefined;
  }
}

function describe(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (Array.isArray(value)) return "this list";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

async function readConfig(path: string): Promise<Config> {
  const config = await parse(path);
  if (typeof config !== "object" || config === null || Array.isArray(config)) {
    throw new FileError({ path }, "this is not an object of settings", `write it as ${EXAMPLE}`);
  }
  for (const [name, value] of Object.entries(config)) {
    if (!Object.hasOwn(RULES, name)) {
      const known = Object.keys(RULES).join(", ");
      throw new FileError({ path }, `there is no setting ${quote(name)}`, `the settings are ${known}`);
    }
    const { accepts, expected } = RULES[name as keyof Config];
    if (!accepts(value)) throw new FileError({ path }, `"${name}" cannot be ${describe(value)}`, `give ${expected}`);
  }
  return config;
}

async function parse(path: string): Promise<unknown> {
  const [{ default: json5 }, { readText }] = await Promise.all([import("json5"), import("../../io/decode.js")]);
  try {
    let text = "";
    for await (const piece of readText(path, {})) text += piece;
    return json5.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw explainSystemError(error, path, "read");
    const { lineNumber: line, columnNumber: column } = error as { lineNumber?: number; columnNumber?: number };
    const reason = error.message.replace(/^JSON5: | at \d+:\d+$/g, "");
    throw new FileError({ path, line, column }, `this is not JSON: ${reason}`, `write it as ${EXAMPLE}`);
  }
}
