// A site on localhost that serves one bundle, to a page and to its worker, under the headers that a test asks for.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Browser } from "playwright-core";

export interface Visit {
  readonly from: "page" | "worker";
  readonly isolated?: boolean;
  readonly policy?: string;
}

const PAGE = `<!doctype html><link rel="icon" href="data:,"><script type="module" src="/app.js"></script>`;
const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

/** What a scenario of app.ts gives in a fresh page. An uncaught error in the page fails it. */
export async function visit(browser: Browser, bundle: string, how: Visit, scenario: string) {
  const server = createServer(({ url }, response) => {
    const isScript = url === "/app.js";
    response.writeHead(200, {
      "Content-Type": `${isScript ? "text/javascript" : "text/html"}; charset=utf-8`,
      ...(how.isolated && ISOLATION),
      ...(how.policy && { "Content-Security-Policy": how.policy }),
    });
    response.end(isScript ? bundle : PAGE);
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  const page = await browser.newPage();
  try {
    // The page starts the scenario itself, since code that a debugger calls is exempt from the policy on eval.
    const answer = new Promise<string>((resolve, reject) => {
      page.on("pageerror", reject);
      page.on("console", (message) => message.type() === "info" && resolve(message.text()));
    });
    const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/?${how.from}=${scenario}`;
    const [text] = await Promise.all([answer, page.goto(address)]);
    const { result, error } = JSON.parse(text);
    if (error) throw new Error(error);
    return result;
  } finally {
    await page.close();
    server.closeAllConnections();
    server.close();
  }
}
