// The properties in a Spark installation's spark-defaults.conf, which is in Java's format for them.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const ESCAPES: Readonly<Record<string, string>> = { t: "\t", n: "\n", r: "\r", f: "\f" };

const unescaped = (text: string): string =>
  text.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, code: string | undefined, letter: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[letter] ?? letter),
  );

export function siteDefaults(sparkHome: string): Record<string, string> {
  const file = join(process.env.SPARK_CONF_DIR || join(sparkHome, "conf"), "spark-defaults.conf");
  const text = existsSync(file) ? readFileSync(file, "utf8").replace(/\r\n?/g, "\n") : "";
  // A comment ends with its line. A value goes on past a backslash at the end of one.
  const entries = text.matchAll(/^[ \t]*([^\s#!=:][^\s=:]*)[ \t]*[=:]?((?:\\[^]|[^\\\n])*)/gm);
  return Object.fromEntries(
    [...entries].map(([, key, value]) => [key, unescaped(value.replace(/\\\n[ \t]*/g, "")).trim()]),
  );
}
