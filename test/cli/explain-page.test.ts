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
export function sums(a: number[][], x: number[], y: number[], n: number): void {
  for (let i = 0; i < n; i++) {
    x[i] = 0;
    for (let j = 0; j < n; j++) x[i] += a[i][j];
  }
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) y[i] += a[i][j] * x[j];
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
    const page = await browser.newPage({ viewport: { width: 375, height: 700 } });
    const errors: string[] = [];
    page.on("pageerror", ({ message }) => errors.push(message));
    page.on("console", (message) => errors.push(message.text()));
    await page.goto(pathToFileURL(join(folder, "a.html")).href);
    const [player, banded] = await page.locator(".player").all();
    const status = () => player.locator(".status").textContent();
    const press = (key: string) => player.press(key);
    expect(await page.locator("main").textContent()).toContain(MARKUP);
    expect(await page.locator("img").count()).toBe(0);
    await press("ArrowRight");
    await press("ArrowRight");
    expect(await status()).toContain("Stage 3 of 18: 25 × D");
    expect(await player.locator(".call.source title").allTextContents()).toEqual(["B(0, 0, 1)", "C(0, 1, 0)"]);
    expect(await player.getByText("Open call").isDisabled()).toBe(true);
    await press("ArrowLeft");
    await press("Enter");
    expect(await status()).toMatch(/Stage 1 of 4: 2 × [BC]/);
    await player.getByLabel("r", { exact: true }).fill("3");
    expect(await status()).toContain("Stage 1 of 12");
    await player.getByLabel("n", { exact: true }).fill("7");
    expect(await status()).toContain("Stage 1 of 6");
    await press(" ");
    await expect.poll(status, { timeout: 60_000 }).not.toContain("Stage 1 of");
    await player.getByLabel("n", { exact: true }).fill("0");
    expect(await status()).toBe("Nothing runs here at these sizes.");

    await banded.getByRole("button", { name: "band1" }).click();
    expect(await banded.locator(".status").textContent()).toMatch(/in band1$/);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(375);
    expect(errors).toEqual([]);
  } finally {
    await browser.close();
  }
});
