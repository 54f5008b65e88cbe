// Every diagnostic that the compiler gives. docs/loops.md has an entry for each code.
import type { Diagnostic, Span } from "./diagnostic.js";

type Entry = Pick<Diagnostic, "severity" | "message" | "help">;

const kept = (reason: string, help: string): Entry => ({
  severity: "warning",
  message: `${reason}, so the loop stays as written`,
  help,
});

export const CATALOGUE = {
  TW100: { severity: "error", message: "syntax error", help: "correct the syntax and build again" },
  TW101: { severity: "error", message: "type error", help: "correct the types and build again" },
  TW102: kept(
    "this bound is not affine",
    "compare the counter with a sum of outer counters, constants and values that the nest does not change",
  ),
  TW103: kept(
    "this subscript depends on the data",
    "a store's subscript may use loop counters, constants and parameters; move any other store out of the nest",
  ),
  TW104: kept(
    "this subscript is not affine",
    "add up counters times constants; index a flat array as `i * n + j`, with the same `n` throughout the nest",
  ),
  TW105: kept(
    "this leaves the loop early",
    "put the limit in the loop's condition, skip the work with `continue`, or test the result after the nest",
  ),
  TW106: kept(
    "this call cannot be inlined",
    "call `Math` functions, or functions of this file that do not recurse and change no outer variable",
  ),
  TW107: kept(
    "this loop does not count by a constant step",
    "give it one counter that only the loop's own update changes, as in `for (let i = 0; i < n; i++)`",
  ),
  TW108: kept(
    "this value has a type that kernels cannot hold",
    "use numbers, booleans, arrays of either, typed arrays or characters of a string, and do not mix them",
  ),
  TW109: kept(
    "this makes, resizes or replaces an array inside the nest",
    "allocate every row before the nest, as in `Array.from({ length: n }, () => new Array<number>(m).fill(0))`",
  ),
  TW110: kept(
    "kernels cannot run this construct",
    "a nest may hold loops, `if`, declarations and assignments; move anything else before or after it",
  ),
  TW111: kept(
    "this variable cannot be followed through the nest",
    "declare it with a value just before the nest, or inside the loop that uses it",
  ),
  TW112: kept("this nest is too large to read", "split it into smaller nests, or shorten its expressions and helpers"),
  TW113: {
    severity: "error",
    message: "the file cannot be compiled",
    help: "give a readable TypeScript file, and split any expression that is thousands of terms long",
  },
  TW114: {
    severity: "note",
    message: "this nest loops through callbacks, so it stays as written",
    help: "write each level as a `for` or `for...of` loop",
  },
  TW201: kept(
    "the analysis of this nest ran out of its budget",
    "split it into smaller nests, or use fewer distinct bounds and `%` conditions",
  ),
  TW202: kept(
    "this nest passes a limit on its size",
    "split it into smaller nests, or take a huge constant out of its bounds",
  ),
  TW203: kept(
    "this nest cannot be scheduled",
    "simplify its subscripts and conditions, or split it into smaller nests",
  ),
  TW301: {
    severity: "error",
    message: "this comprehension is not valid",
    help: "write it as `[ head | pattern <- source, guard, group by key ]`",
  },
  TW302: {
    severity: "warning",
    message: "this comprehension cannot be translated, so the interpreter runs it",
    help: "give each value in `${...}` a type that says how it is stored",
  },
  TW303: {
    severity: "note",
    message: "this comprehension could run faster",
    help: "`tilewright explain` shows its plan",
  },
  TW304: {
    severity: "error",
    message: "this needs the tilewright package when it runs, so the module cannot be standalone",
    help: "build it without --standalone, or move the loop nests to a module that has no comprehension and does not import tilewright",
  },
} as const satisfies Record<string, Entry>;

export type Code = keyof typeof CATALOGUE;

/** The diagnostic with this code. `detail` says what is particular to this place. */
export function diagnose(code: Code, span: Span, detail?: string, help: string = CATALOGUE[code].help): Diagnostic {
  const { severity, message } = CATALOGUE[code];
  return { code, severity, span, message: detail ? `${message}: ${detail}` : message, help };
}
