// Makes the parser of comprehensions from its grammar, so that users need no Peggy. With --check it only compares.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import peggy from "peggy";

const GRAMMAR = "src/comprehension/language/grammar.peggy";
const PARSER = "src/comprehension/language/grammar.generated.ts";

const source = peggy.generate(readFileSync(GRAMMAR, "utf8"), { output: "source", format: "es" });
const text = `// @ts-nocheck\n// Made from grammar.peggy by \`npm run generate\`. Do not edit.\n${source}`;

if (!process.argv.includes("--check")) writeFileSync(PARSER, text);
else if (!existsSync(PARSER) || readFileSync(PARSER, "utf8") !== text) {
  console.error(`error: ${PARSER} is out of date\n  help: run npm run generate`);
  process.exit(1);
}
