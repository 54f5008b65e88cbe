import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  // Generated modules and tests then share one runtime, and one set of its settings.
  resolve: { alias: { "tilewright/runtime/v1": fileURLToPath(new URL("src/runtime/v1.ts", import.meta.url)) } },
  test: {
    // The user's own tuning file must not change what tests see.
    env: { TILEWRIGHT_TUNING: "off" },
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
