// Sets Spark up once for all test files. A skip is loud, and under TILEWRIGHT_REQUIRE_SPARK=1 it is a failure.
import type { TestProject } from "vitest/node";
import { setUpSpark } from "../../src/runtime/engines/spark/install.js";

declare module "vitest" {
  interface ProvidedContext {
    hasSpark: boolean;
  }
}

export default async function setUp(project: TestProject): Promise<(() => void) | undefined> {
  try {
    await setUpSpark((step) => console.error(step));
    project.provide("hasSpark", true);
    return undefined;
  } catch (error) {
    if (process.env.TILEWRIGHT_REQUIRE_SPARK === "1") throw error;
    project.provide("hasSpark", false);
    const rule = "!".repeat(80);
    const warn = () => console.error(`\n${rule}\nSPARK TESTS ARE SKIPPED\n${(error as Error).message}\n${rule}\n`);
    warn();
    // Again after the summary, where it is seen.
    return warn;
  }
}
