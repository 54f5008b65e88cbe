import { existsSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { PAGES } from "./pages.js";

const pageAt = (path: string) => PAGES.find((page) => page.path === path);

function resolves(from: string, link: string): boolean {
  const [file, anchor] = link.split("#");
  const path = file === "" ? from : posix.join(posix.dirname(from), file);
  return existsSync(path) && (anchor === undefined || pageAt(path)?.anchors.includes(anchor) === true);
}

test("a missing file or heading counts as broken", () => {
  const links = ["loops.md#diagnostics", "loops.md#no-such-heading", "no-such-page.md"];
  expect(links.map((link) => resolves("docs/limits.md", link))).toEqual([true, false, false]);
});

test.each(PAGES)("the relative links of $path lead somewhere", ({ path, links }) => {
  expect(links.filter((link) => !/^https?:/.test(link) && !resolves(path, link))).toEqual([]);
});

test("the README links to every page", () => {
  const [readme, ...others] = PAGES;
  expect(others.map(({ path }) => path).filter((path) => !readme.links.includes(path))).toEqual([]);
});

test.each(["CONTRIBUTING.md", "docs/architecture.md"])("the files that %s names exist", (path) => {
  const named = pageAt(path)!.codeSpans.filter(
    (span) => /^[\w-]+\/[\w./-]*$/.test(span) && !span.startsWith("tilewright/"),
  );
  const roots = [".", "src", "src/linalg/distributed"];
  expect(named.length).toBeGreaterThan(10);
  expect(named.filter((name) => !roots.some((root) => existsSync(posix.join(root, name))))).toEqual([]);
});
