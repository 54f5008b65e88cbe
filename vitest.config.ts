import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { executorTextModule } from "./scripts/build/executor.js";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  // Generated modules and tests then share one runtime, and one set of its settings.
  resolve: {
    alias: [
      { find: "tilewright/runtime/v1", replacement: source("runtime/v1.ts") },
      { find: /^tilewright$/, replacement: source("index.ts") },
    ],
  },
  plugins: [
    {
      name: "executors run the source, not the last build",
      enforce: "pre",
      resolveId: (id) => (id === "#executor-text" ? "\0executor-text" : undefined),
      load: (id) => (id === "\0executor-text" ? executorTextModule() : undefined),
    },
  ],
  test: {
    // The user's own tuning file must not change what tests see.
    env: { TILEWRIGHT_TUNING: "off" },
    include: ["test/**/*.test.ts"],
    globalSetup: "test/spark/global-setup.ts",
    // By default a machine with two cores would run one file at a time.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
