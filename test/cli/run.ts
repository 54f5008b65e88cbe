import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

const binary = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));

/** Runs the built command, which may never print a stack trace. */
export function tilewright(cwd: string, commandLine: string, env: Record<string, string> = {}) {
  const run = spawnSync(process.execPath, [binary, ...commandLine.split(" ").filter(Boolean)], {
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    timeout: 100_000,
  });
  expect(run.stderr).not.toMatch(/^\s+at .*:\d+/m);
  return { status: run.status, stdout: run.stdout, stderr: run.stderr };
}

export const PRODUCT = `export function product(c: Float64Array, a: Float64Array, b: Float64Array, n: number, alpha: number): void {
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++)
      for (let k = 0; k < n; k++) c[i * n + j] += alpha * a[i * n + k] * b[k * n + j];
}
`;

export const HISTOGRAM = `export function histogram(total: number[], bucket: number[][]): void {
  for (let i = 0; i < bucket.length; i++)
    for (let j = 0; j < bucket.length; j++)
      total[bucket[i][j]] += 1;
}
`;

/** A CSV file of fractional weights, with negative edges but no negative cycle, and with pairs that no path joins. */
export function edgeList(n: number): string {
  const height = (node: number) => (node * 37) % 11;
  const rows = Array.from({ length: 3 * n }, (_, edge) => {
    const [from, to] = [edge % n, (edge * edge + 7 * edge + Math.floor(edge / n) + 1) % (n - 3)];
    return `n${from},n${to},${0.1 + (edge % 13) / 7 + height(from) - height(to)}\n`;
  });
  return `from,to,km\n${rows.join("")}`;
}
