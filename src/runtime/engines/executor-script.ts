/** A CommonJS script that needs only Node, and calls this export of `src/executor.ts`. */
export async function executorScript(entry: "serveThread" | "serveSpark"): Promise<string> {
  const { default: text } = await import("#executor-text");
  // From here an executor on the same file system finds koffi. A CommonJS bundle has no import.meta.
  const home = JSON.stringify(import.meta.url ?? __filename);
  return `var tilewrightHome = ${home};\n${text}\ntilewrightExecutor.${entry}();\n`;
}
