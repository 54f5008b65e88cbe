// The outside tools that peers need. Each throws `Unavailable` if it cannot be had.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { once } from "./once.js";
import { cachePath, ROOT } from "./paths.js";
import { Unavailable } from "./suite.js";

const PYTHON_PACKAGES = ["numpy", "scipy", "numba", "threadpoolctl", "scikit-learn"];
/** Where a module is not named after its package. */
const MODULES: Record<string, string> = { "scikit-learn": "sklearn" };

/** Why a command failed, or undefined if it did not. */
export function failureOf(file: string, args: readonly string[]): string | undefined {
  const { status, error, stderr } = spawnSync(file, args, { encoding: "utf8" });
  if (status === 0) return undefined;
  return error?.message ?? (stderr.trim() || `${file} ended with status ${status}`);
}

/** Builds `peers/NAME.c` as a shared library. */
export const buildLibrary = once((name: string, ...flags: string[]): string => {
  if (failureOf("gcc", ["--version"])) throw new Unavailable("gcc is not installed");
  const library = cachePath("c", `${name}${flags.join("")}.so`);
  const source = join(ROOT, "bench", "peers", `${name}.c`);
  const failure = failureOf("gcc", ["-O3", "-march=native", ...flags, "-shared", "-fPIC", source, "-o", library]);
  if (failure) throw new Unavailable(`gcc cannot build ${name}.c: ${failure}`);
  return library;
});

const findPython = once((): string => {
  if (process.env.TILEWRIGHT_BENCH_PYTHON) return process.env.TILEWRIGHT_BENCH_PYTHON;
  const venv = cachePath("venv");
  const python = join(venv, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  const modules = PYTHON_PACKAGES.map((name) => MODULES[name] ?? name);
  if (existsSync(python) && !failureOf(python, ["-c", `import ${modules.join(", ")}`])) return python;
  console.error(`Installing ${PYTHON_PACKAGES.join(", ")} into ${venv}`);
  const failure =
    failureOf("python3", ["-m", "venv", venv]) ?? failureOf(python, ["-m", "pip", "install", ...PYTHON_PACKAGES]);
  if (failure) console.error(`warning: ${failure}\n  help: set TILEWRIGHT_BENCH_PYTHON to a Python that has them`);
  return python;
});

export const pythonWith = once((library: string): string => {
  const python = findPython();
  if (failureOf(python, ["-c", `import ${library}`])) throw new Unavailable(`${python} cannot import ${library}`);
  return python;
});
