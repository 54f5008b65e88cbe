// The system's C compiler.
import { environment, required } from "../host.js";
import { Refusal } from "../outcome.js";

export interface Compiler {
  readonly file: string;
  /** What follows the command in `CC`. */
  readonly options: readonly string[];
  /** Changes when the compiler does. It is read from the file system, so that a warm start runs no process. */
  readonly identity: string;
}

const LONGEST_COMPILE_MILLISECONDS = 300_000;

/** `CC`, or else `cc`. Throws a `Refusal` if there is no such program. */
export function findCompiler(): Compiler {
  const fs = required("node:fs");
  const setting = environment("CC")?.trim() || "cc";
  // A path with spaces in it need not be quoted if it stands alone.
  const [command, ...options] = locate(setting) ? [setting] : splitWords(setting);
  const file = command && locate(command);
  if (!file) throw new Refusal(`no C compiler: ${command} was not found; install gcc or clang, or set CC`);
  // In `ccache gcc`, the second word is the one that matters.
  const programs = [file, ...options.flatMap((option) => locate(option) ?? [])].map((program) => {
    const { size, mtimeMs } = fs.statSync(program);
    return [fs.realpathSync(program), size, mtimeMs];
  });
  return { file, options, identity: JSON.stringify([programs, options]) };
}

/** Quotes group words; nothing else of a shell's syntax has a meaning. */
function splitWords(text: string): string[] {
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

function locate(command: string): string | undefined {
  const [fs, path] = [required("node:fs"), required("node:path")];
  const searched = (environment("PATH") ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const folders = path.basename(command) === command ? searched : ["."];
  const names = process.platform === "win32" ? [command, `${command}.exe`] : [command];
  return folders
    .flatMap((folder) => names.map((name) => path.resolve(folder, name)))
    .find((file) => {
      try {
        if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
        fs.accessSync(file, fs.constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

export function compilerFlags(contract: boolean): string[] {
  return [
    ...["-std=gnu11", "-O2", process.arch.startsWith("arm") ? "-mcpu=native" : "-march=native"],
    ...[`-ffp-contract=${contract ? "fast" : "off"}`, "-fno-math-errno", "-fno-strict-aliasing", "-fwrapv"],
    ...["-shared", "-fPIC"],
  ];
}

/** Compiles `source` to a shared library in `folder`, which must be private and empty, and returns its path. */
export function compileLibrary(compiler: Compiler, flags: readonly string[], source: string, folder: string): string {
  const [fs, path] = [required("node:fs"), required("node:path")];
  const [input, output] = ["kernels.c", "kernels.so"].map((name) => path.join(folder, name));
  fs.writeFileSync(input, source);
  const { error, status, signal, stderr } = required("node:child_process").spawnSync(
    compiler.file,
    [...compiler.options, ...flags, "-o", output, input, "-lm"],
    { stdio: ["ignore", "ignore", "pipe"], timeout: LONGEST_COMPILE_MILLISECONDS, maxBuffer: 2 ** 26 },
  );
  if (status === 0 && fs.existsSync(output)) return output;
  const lines = `${stderr ?? ""}`.split("\n").filter((line) => line.trim() !== "");
  const ending = status === 0 ? "it wrote no library" : (signal ?? `exit code ${status}`);
  const detail = error?.message ?? lines.find((line) => line.includes("error")) ?? lines[0] ?? ending;
  throw new Refusal(`the C compiler ${compiler.file} failed: ${detail.slice(0, 200)}`);
}
