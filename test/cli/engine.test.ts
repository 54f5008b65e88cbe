import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { startJobProgress } from "../../src/cli/progress.js";
import { scratchFolder } from "../scratch.js";
import { edgeList, tilewright } from "./run.js";

const TRACED = { TILEWRIGHT_TRACE: "1", TILEWRIGHT_THREADS: "2" };
const findings = (stdout: string) => stdout.split("\n").slice(1, 3);

test.each([
  [edgeList(403), "", "--memory-limit 8M --driver in-memory --r 3", "in-memory, r = 3"],
  [edgeList(90), "", "--driver collect-broadcast --r 4 --node-r 3", "collect-broadcast, r = 4"],
  [edgeList(50), " --undirected --unweighted", "", ""],
  ["p sp 1 0\n", "", "", ""],
])("paths on threads writes the same files (%#)", (g, flags, tunables, trace) => {
  const folder = scratchFolder({ g });
  const inCore = tilewright(folder, `paths g --out a/d.npy${flags}`);
  const onEngine = tilewright(folder, `paths g --out b/d.npy${flags} --engine threads ${tunables}`, TRACED);
  expect([inCore.status, onEngine.status], onEngine.stderr).toEqual([0, 0]);
  expect(onEngine.stderr).toContain(`on threads, ${trace}`);
  expect(findings(onEngine.stdout.replace("wrote b", "wrote a"))).toEqual(findings(inCore.stdout));
  const files = (name: string) =>
    readdirSync(join(folder, name)).map((file) => [file, readFileSync(join(folder, name, file), "base64")]);
  expect(files("b")).toEqual(files("a"));
});

test("a negative cycle is named, and the former output stays", () => {
  const folder = scratchFolder({ g: "from,to,w\ns,a,1\na,b,2\nb,c,-4\nc,a,1\nc,s,9", "d.npy": "former" });
  expect(tilewright(folder, "paths g --out d.npy --engine threads")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("a -> b -> c -> a is a negative cycle of weight -1"),
  });
  expect(readdirSync(folder)).toEqual(["d.npy", "g"]);
  expect(readFileSync(join(folder, "d.npy"), "utf8")).toBe("former");
});

test.each([
  ["--engine dask", 2, "threads, spark"],
  ["--master local", 2, "--master needs --engine spark"],
  ["--engine spark --memory-limit 1G", 2, "--memory-limit needs --engine threads"],
  ["--engine threads --memory-limit 512", 2, "with a unit"],
  ["--r 4", 2, "--r needs --engine threads or --engine spark"],
  ["--engine threads --node-r 1", 2, "Give an integer from 2 to 64"],
  ["--engine spark --master nowhere", 1, "is not a Spark master"],
])("refuses %s", (flags, status, message) => {
  const folder = scratchFolder({ g: "1 2\n" });
  expect(tilewright(folder, `paths g --out d.npy ${flags}`)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
  expect(readdirSync(folder)).toEqual(["g"]);
});

test("a graph too large for memory is pointed to an engine, and one too large for the disk is refused there", () => {
  const folder = scratchFolder({ g: "p sp 900000000 0\n" });
  expect(tilewright(folder, "paths g --out d.npy").stderr).toContain("pass --engine threads");
  expect(tilewright(folder, "paths g --out d.npy --engine threads").stderr).toContain("of disk");
});

test("a job's progress is silent at first, and then logged every few seconds", () => {
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  const log = vi.spyOn(console, "error").mockImplementation(() => undefined);
  const progress = startJobProgress();
  [100, 2000, 3000, 8000].forEach((time, done) => {
    clock.mockReturnValue(time);
    progress.update({ label: "round 1", done, total: 4 });
  });
  const lines = log.mock.calls.flat();
  vi.restoreAllMocks();
  expect(lines).toEqual(["round 1: 1 of 4 tasks", "round 1: 3 of 4 tasks"]);
});
