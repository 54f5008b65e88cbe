// The library is bundled in dist/, and the rest of the package is not.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

const run = (script) => execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
const dataUrl = (text) => `data:text/javascript,${encodeURIComponent(text)}`;

function filesLoadedBy(specifier) {
  const hooks = `import { writeSync } from "node:fs";
    export const load = (url, context, next) => (writeSync(1, url + "\\n"), next(url, context));`;
  const urls = run(`import { register } from "node:module";
    register(${JSON.stringify(dataUrl(hooks))});
    await import(${JSON.stringify(specifier)});`);
  return urls.split("\n").filter((url) => url.startsWith("file:"));
}

test.each(["tilewright", "tilewright/runtime/v1"])("%s loads a few files, and no other package", (specifier) => {
  const files = filesLoadedBy(specifier);
  expect(files.some((url) => url.endsWith("/bundles/runtime.js"))).toBe(true);
  expect(files.length).toBeLessThanOrEqual(6);
  expect(files.filter((url) => !url.includes("/dist/") || url.includes("/node_modules/"))).toEqual([]);
});

test("a module at its own path is the instance that the entry points hold", () => {
  const same = run(`const library = await import("tilewright"), runtime = await import("tilewright/runtime/v1");
    const { configure } = await import("./dist/src/runtime/settings.js");
    const { Engine } = await import("./dist/src/runtime/dataset/engine.js");
    console.log(configure === runtime.configure, configure === library.configure, Engine === library.Engine);`);
  expect(same.trim()).toBe("true true true");
});

test("bundling renames no exported class", () => {
  const names = run(`const classes = Object.entries(await import("tilewright")).filter(([name]) => /^[A-Z]/.test(name));
    console.log(JSON.stringify(Object.fromEntries(classes.map(([name, value]) => [name, value.name]))));`);
  const classes = JSON.parse(names);
  expect(classes).toHaveProperty("DenseMatrix");
  expect(Object.values(classes)).toEqual(Object.keys(classes));
});
