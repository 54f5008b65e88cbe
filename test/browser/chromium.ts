// The machine's own Chromium, driven by playwright-core, which downloads no browser.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, type Browser } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
// Without these, Chromium calls home at every start.
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium(): string | undefined {
  const { TILEWRIGHT_CHROMIUM, TILEWRIGHT_REQUIRE_CHROMIUM, PATH = "" } = process.env;
  const places = TILEWRIGHT_CHROMIUM
    ? [TILEWRIGHT_CHROMIUM]
    : NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = places.find((place) => existsSync(place));
  if (found) return found;
  const problem = "Chromium was not found. Install it, or set TILEWRIGHT_CHROMIUM to its path.";
  if (TILEWRIGHT_REQUIRE_CHROMIUM) throw new Error(problem);
  process.stderr.write(`Skipping the browser tests: ${problem}\n`);
  return undefined;
}

const executablePath = findChromium();

/** For `describe.skipIf(!hasChromium)`. */
export const hasChromium = executablePath !== undefined;

export const launchChromium = (): Promise<Browser> => chromium.launch({ executablePath, args: QUIET });
