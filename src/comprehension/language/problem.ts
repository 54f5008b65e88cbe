// What is wrong with a comprehension, and where.
import type { Place } from "./syntax.js";

export interface Problem {
  readonly at: Place;
  readonly message: string;
  readonly help: string;
}

/** The parser and the interpreter throw it. Whoever knows the text adds the code frame. */
export class ProblemError extends Error implements Problem {
  constructor(
    readonly at: Place,
    message: string,
    readonly help: string,
  ) {
    super(message);
  }
}

/** What a tag throws. Its message shows the place inside the template. */
export class ComprehensionError extends Error {
  override readonly name = "ComprehensionError";

  constructor(
    readonly problem: Problem,
    strings: readonly string[],
  ) {
    super(`${problem.message}\n${frame(strings, problem.at)}\n  help: ${problem.help}`);
  }
}

/** Stands for a `${...}` in the text that places refer to. */
export const HOST_MARK = "\uFFFC";
const FRAME_REACH = 100;

function frame(strings: readonly string[], { start, end }: Place): string {
  const text = strings.join(HOST_MARK);
  const shown = (part: string): string => part.replaceAll(HOST_MARK, "${…}").replace(/[\t\r]/g, " ");
  const linesBefore = text.slice(0, start).split("\n");
  const before = shown(linesBefore.at(-1)!.slice(-FRAME_REACH));
  const rest = text.slice(start, start + FRAME_REACH).split("\n")[0];
  const marks = "^".repeat(Math.max(1, shown(rest.slice(0, end - start)).length));
  const line = String(linesBefore.length);
  return `  ${line} | ${before}${shown(rest)}\n  ${" ".repeat(line.length)} | ${" ".repeat(before.length)}${marks}`;
}
