import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { hasChromium, launchChromium } from "../browser/chromium.js";
import { scratchFolder } from "../scratch.js";
import { PRODUCT, tilewright } from "./run.js";

const MARKUP = "// </script><!-- <img src=x>";
const SOURCE = `${MARKUP}
export function relax(d: number[][], n: number): void {
  for (let k = 0; k < n; k++)
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) d[i][j] = Math.min(d[i][j], d[i][k] + d[k][j]);
}
`;

test("the page is never written over its source", () => {
  const folder = scratchFolder({ "a.ts": PRODUCT });
  expect(tilewright(folder, "explain a.ts --html a.ts").status).toBe(1);
  expect(readFileSync(join(folder, "a.ts"), "utf8")).toBe(PRODUCT);
});

test.skipIf(!hasChromium)("the page plays the plan, and shows the source as text", async () => {
  const folder = scratchFolder({ "a.ts": SOURCE });
  expect(tilewright(folder, "explain a.ts --html a.html").status).toBe(0);
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(join(folder, "a.html")).href);
    const status = () => page.locator(".status").textContent();
    const press = (key: string) => page.locator(".player").press(key);
    expect(await page.locator("main").textContent()).toContain(MARKUP);
    expect(await page.locator("img").count()).toBe(0);
    await press("ArrowRight");
    await press("ArrowRight");
    expect(await status()).toContain("Stage 3 of 18: 25 × D");
    expect(await page.locator(".call.source title").allTextContents()).toEqual(["B(0, 0, 1)", "C(0, 1, 0)"]);
    await press("Enter");
    expect(await status()).toContain("Stage 1 of 2: 4 × D");
    await page.getByLabel("r", { exact: true }).fill("3");
    expect(await status()).toContain("Stage 1 of 12");
    await page.getByLabel("n", { exact: true }).fill("7");
    expect(await status()).toContain("Stage 1 of 6");
  } finally {
    await browser.close();
  }
});
