import { codeFrameColumns } from "@babel/code-frame";
import type { Diagnostic } from "../ir/diagnostic.js";

function locate(source: string, offset: number): { line: number; column: number } {
  const lines = source.slice(0, offset).split(/\r\n|[\n\r\u2028\u2029]/);
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}

/** The place, code and reason, the line with its span marked, and the fix. */
export function formatDiagnostic(path: string, source: string, diagnostic: Diagnostic): string {
  const { span, code, message, help } = diagnostic;
  const start = locate(source, span.start);
  // A span may be a whole nest; its first line is enough to find it.
  const width = source.slice(span.start, span.end).split(/[\n\r]/, 1)[0].length;
  const end = { line: start.line, column: start.column + Math.max(width, 1) };
  const frame = codeFrameColumns(source, { start, end }, { linesAbove: 0, linesBelow: 0 }).replace(/^>/, " ");
  return `${path}:${start.line}:${start.column} ${code} ${message}\n${frame}\n  help: ${help}`;
}

/** Returns whether any of them is an error. */
export function printDiagnostics(
  path: string,
  result: { source: string; diagnostics: readonly Diagnostic[] },
): boolean {
  for (const diagnostic of result.diagnostics) console.error(`${formatDiagnostic(path, result.source, diagnostic)}\n`);
  return result.diagnostics.some(({ severity }) => severity === "error");
}
