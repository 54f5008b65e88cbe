// A user's project outside the checkout, and the commands that are run in it.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const inCheckout = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const temporaryFolder = (): string => realpathSync(mkdtempSync(join(tmpdir(), "tilewright-")));

/** Throws, with all that the command printed, unless it exits with 0. */
export function run(cwd: string, command: string, words: readonly string[], timeout = 100_000) {
  // A user's shell has none of what npm and vitest set for their children.
  const own = Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_ENV$|NODE_PATH$)/.test(name));
  const done = spawnSync(command, words, { cwd, env: Object.fromEntries(own), encoding: "utf8", timeout });
  if (done.status === 0) return done;
  throw new Error(`${command} ${words.join(" ")}: ${done.error ?? done.status}\n${done.stdout}${done.stderr}`);
}

export const node = (cwd: string, ...words: string[]) => run(cwd, process.execPath, words);

/** Runs one of the checkout's development tools, which the project itself cannot import. */
export const tool = (cwd: string, name: string, words: string) =>
  run(cwd, inCheckout(`node_modules/.bin/${name}`), words.split(" "));

export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

export function link(target: string, path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path);
}

export const linkPackage = (project: string, name: string): void =>
  link(inCheckout(`node_modules/${name}`), join(project, "node_modules", name));

/** Packs a copy without scripts: npm 10 runs `prepare` even under --ignore-scripts, and other tests are using dist. */
export function pack(folder: string): string {
  const manifest = JSON.parse(readFileSync(inCheckout("package.json"), "utf8"));
  const copy = join(folder, "copy");
  const shipped = (manifest.files as string[]).filter((entry) => !entry.startsWith("!"));
  for (const entry of [...shipped, "README.md", "LICENSE"])
    cpSync(inCheckout(entry), join(copy, entry), { recursive: true });
  writeFiles(copy, { "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  return join(folder, run(copy, "npm", ["pack", "--silent", "--pack-destination", folder]).stdout.trim());
}

/** What `npm install` leaves, with no network: the package, its command and only the dependencies that it declares. */
export function unpack(tarball: string, project: string): void {
  const home = join(project, "node_modules/tilewright");
  mkdirSync(home, { recursive: true });
  run(home, "tar", ["-xzf", tarball, "--strip-components=1"]);
  const { dependencies, bin } = JSON.parse(readFileSync(join(home, "package.json"), "utf8"));
  for (const name of Object.keys(dependencies)) linkPackage(project, name);
  link(join(home, bin.tilewright), join(project, "node_modules/.bin/tilewright"));
}

/** Through the installed `tilewright/compiler`, and in one process, since the compiler is slow to start. */
export function compileAll(project: string, builds: readonly object[]): void {
  const script = `import { mkdirSync, writeFileSync } from "node:fs";
    import { compile } from "tilewright/compiler";
    for (const { input, ...options } of ${JSON.stringify(builds)}) {
      mkdirSync(options.outDir, { recursive: true });
      for (const { path, text } of (await compile(input, options)).files) writeFileSync(path, text);
    }`;
  writeFiles(project, { "compile.mjs": script });
  node(project, "compile.mjs");
}
