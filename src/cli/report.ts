// What every command prints when something is wrong.
import { FileError } from "../system/errors.js";

export const EXIT = { done: 0, failed: 1, usage: 2 } as const;

/** Prints the message, and makes the command exit with 1 when it ends. */
export function fail(message: string, help?: string): void {
  console.error(help === undefined ? `error: ${message}` : `error: ${message}\n  help: ${help}`);
  process.exitCode = EXIT.failed;
}

export const note = (text: string): void => console.error(`note: ${text}`);

export function reportError(error: unknown): void {
  if (error instanceof FileError) return fail(error.message, error.help);
  if (!(error instanceof Error)) return fail(String(error));
  if (process.env.TILEWRIGHT_DEBUG === "1") return fail(error.stack ?? error.message);
  const looksLikeBug = [TypeError, RangeError, ReferenceError].some((type) => error instanceof type);
  fail(error.message, looksLikeBug ? "if this is a bug, TILEWRIGHT_DEBUG=1 prints a trace for the report" : undefined);
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** One line to a name, and nothing that a terminal would obey. */
export const printable = (name: string): string => name.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
