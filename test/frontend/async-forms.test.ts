import * as prettier from "prettier";
import { beforeAll, expect, it } from "vitest";
import { transpile } from "../../src/frontend/transpile.js";
import { emit, typeErrors } from "./emit.js";

const NEST = "for (let i = 0; i < a.length; i++) for (let j = 0; j < a.length; j++) a[i][j] += i + 2 * j;";
const A = "a: number[][]";

const SOURCE = `
export function generic<T>(${A}, tag: T): [T, number] { ${NEST} return [tag, a[1][1]]; }
export function overloaded(${A}): number;
export function overloaded(${A}, unit: string): string;
export function overloaded(${A}, unit?: string): number | string { ${NEST} return unit ? a[1][1] + unit : a[1][1]; }
export function defaults(${A}, first = a.length, ...rest: number[]) { ${NEST} return [first, rest]; }
export const arrow = <T,>(${A}, tag?: T) => { ${NEST} return tag; }, expression = function (${A}) { ${NEST} };
function listed(${A}): void { ${NEST} }
export { listed, listed as renamed, listed as $odd };
export default function byDefault(${A}): void { ${NEST} }
export async function already(${A}): Promise<number> { await null; ${NEST} return 1; }
export async function awaits(${A}) { return await already(a) + 1; }
function helper(${A}): number[][] { ${NEST} return a; }
export const short = (${A}) => helper(a)[1][1] // The corner.
export function calls(${A}) {
  const cluster = -helper(helper(a)).length
  helper(a).reverse()
  if (cluster < 0) helper(a).reverse()
  return cluster
}
export function recursive(${A}, depth = 2): number { ${NEST} return depth > 0 ? recursive(a, depth - 1) + 1 : 0; }
export function mixed(${A}) { [a].forEach((one) => helper(one)); helper(a); }
export function shadowed(${A}) { const helper = (x: number[][]) => x.length; ${NEST} return helper(a); }
function unknowable(${A}, value: unknown) { ${NEST} return value; }
export function keepsPromise(${A}) { helper(a); return unknowable(a, Promise.resolve(1)) instanceof Promise; }
export function localClash(${A}) { const localClashAsync = 3; ${NEST} return localClashAsync; }
export function throws(${A}) { ${NEST} throw new Error("late"); }

export function clash(${A}) { ${NEST} }
export const clashAsync = "mine";
export function* generator(${A}) { ${NEST} yield 1; }
export function counted(${A}) { ${NEST} return arguments.length; }
export function bound(this: { n: number }, ${A}) { ${NEST} return this.n; }
export function callback(all: number[][][]) { all.forEach((a) => { ${NEST} }); }
export function guard(${A}, x: unknown): x is number { ${NEST} return x === 1; }
export function promises(${A}) { ${NEST} return Promise.resolve(1); }
export const typed: (${A}) => void = (a) => { ${NEST} };
export const named = function self(${A}): unknown { ${NEST} return self; };
export class Grid { method(${A}) { ${NEST} } }
`;

/** Its loops always decline, so the source loop gives the values, and each request to a cluster is counted there. */
const RUNTIME = `const defineNest = () => ({ smallWork: 0, run() {}, async runOn(cluster) { cluster.requests++; } });`;
const load = (text) => import(`data:text/javascript,${encodeURIComponent(transpile(text, "f.ts"))}`);
const loadGenerated = (text) =>
  load(RUNTIME + text.replace(/^import [^;]*;/gm, "").replace(/= defineNest\([^)]*\)/g, "= defineNest()"));
const square = () => [0, 1].map((i) => [i, 0.5]);

let files, source, generated;
beforeAll(async () => {
  files = await emit(SOURCE);
  [source, generated] = await Promise.all([load(SOURCE), loadGenerated(files[0].text)]);
}, 60_000);

const FORMS = [
  ["generic", 1, "tag"],
  ["overloaded", 1, "km"],
  ["defaults", 1, undefined, 7, 8],
  ["arrow", 1, "tag"],
  ["expression", 1],
  ["listed", 1],
  ["renamed", 1],
  ["$odd", 1],
  ["byDefault", 1],
  ["already", 1],
  ["awaits", 1],
  ["short", 1],
  ["calls", 4],
  ["recursive", 3],
  ["mixed", 1],
  ["shadowed", 1],
  ["keepsPromise", 1],
  ["localClash", 1],
  ["throws", 1],
];

it.each(FORMS)("%sAsync asks the cluster %i times, and does what the source does", async (name, requests, ...rest) => {
  const [expected, actual, cluster] = [square(), square(), { requests: 0 }];
  const wanted = await (async () => (source[name] ?? source.default)(expected, ...rest))().catch(String);
  expect(await generated[`${name}Async`](cluster, actual, ...rest).catch(String)).toEqual(wanted);
  expect(actual).toEqual(expected);
  expect(cluster.requests).toBe(requests);
});

it("adds no other export, and says why", () => {
  const added = Object.keys(generated).filter((name) => !(name in source));
  expect(added.sort()).toEqual(FORMS.map(([name]) => `${name}Async`).sort());
  expect(generated.clashAsync).toBe("mine");
  expect([...files[0].text.matchAll(/No async form runs them on a cluster: (.*)\./g)].map(([, why]) => why)).toEqual([
    "no export can await `unknowable`",
    "another export has the name that it would take",
    "`generator` is a generator",
    "`counted` uses `arguments`",
    "`bound` uses `this`",
    "they are in a function or class inside `callback`",
    "`guard` has a return type that narrows its caller's types",
    "`promises` returns a promise but is not async",
    "`typed` takes its signature from a variable's type",
    "`named` names itself inside its own expression",
    "they are not in a top-level function or a `const` that holds one",
  ]);
  expect(files[0].text).toMatch(/A call of `helper` stays on this machine.*\s+\*\/\s+export async function mixedAsync/);
});

it("keeps the types, and passes the strictest checks", async () => {
  const use = `import { genericAsync, overloadedAsync, alreadyAsync } from "./f.js";
    const cluster = { name: "threads" };
    export const results: [Promise<[boolean, number]>, Promise<string>, Promise<number>, Promise<number>] = [
      genericAsync(cluster, [], true), overloadedAsync(cluster, [], "km"), overloadedAsync(cluster, []), alreadyAsync(cluster, [])];`;
  expect(typeErrors([...files, { path: "/project/out/use.ts", text: use }])).toBe("");
  expect(await prettier.check(files[0].text, { parser: "typescript" })).toBe(true);
}, 60_000);

it("copes with an anonymous default and with the module's own Promise and Cluster", async () => {
  const own = await emit(
    `export type Promise = 1; export type Cluster = 2; export default (${A}): void => { ${NEST} };`,
  );
  expect(own[0].text).toMatch(/function defaultAsync\(\s*cluster: Cluster2,[^)]*\): globalThis\.Promise<void>/);
  expect(typeErrors(own)).toBe("");
}, 60_000);

it("hides nothing that a package may export", async () => {
  const [{ text }] = await emit(`export * from "some-package"; export function f(${A}) { ${NEST} }`);
  expect(text).not.toContain("fAsync");
  expect(text).toContain("`export *` from a package may hold the name");
});
