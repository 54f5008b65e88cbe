// `npm run test:install`: the README's two ways to install, for real, on a fresh clone of the last commit.
import assert from "node:assert/strict";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { checkCompilerCommands, checkDataCommands, checkEntryPoints } from "./first-use.js";
import { inCheckout, run, temporaryFolder, writeFiles } from "./project.js";

const INSTALL_MILLISECONDS = 1_800_000;

function step(name: string, work: () => unknown): void {
  console.error(name);
  work();
}

const shell = (cwd: string, script: string) =>
  step(script, () => run(cwd, "sh", ["-ec", script], INSTALL_MILLISECONDS));

function newProject(project: string): string {
  const source = readFileSync(inCheckout("test/package/app/loops.ts"), "utf8");
  writeFiles(project, { "package.json": '{ "private": true }', "src/paths.ts": source });
  return project;
}

function check(project: string): void {
  assert.ok(existsSync(join(project, "src/generated/paths.kernels.ts")), "the build wrote no kernels");
  step("entry points and their types", () => checkEntryPoints(project));
  step("verify and explain", () => checkCompilerCommands(project, "src/paths.ts"));
  step("paths and pca", () => checkDataCommands(project));
  shell(project, "npx tilewright spark setup");
  step("paths and pca on Spark", () => checkDataCommands(project, "--engine spark --master local[2]"));
}

const folder = temporaryFolder();
try {
  const clone = join(folder, "tilewright");
  run(folder, "git", ["clone", "--quiet", inCheckout(""), clone]);
  const section = readFileSync(join(clone, "README.md"), "utf8").split("\n## Install\n")[1];
  const fromTarball = /```sh\n([^]*?)\n```/.exec(section)![1];
  const fromGit = /`(npm install git\+file:[^`]*)`/
    .exec(section)![1]
    .replace("/path/to/tilewright", '"$(cd ../tilewright && pwd)"');

  const tarballProject = newProject(join(folder, "your-project"));
  shell(clone, fromTarball);
  check(tarballProject);

  const gitProject = newProject(join(folder, "from-git"));
  shell(gitProject, `${fromGit}\n${fromTarball.split("\n").at(-1)}`);
  check(gitProject);
  console.error("Both installs work.");
} finally {
  rmSync(folder, { recursive: true, force: true });
}
