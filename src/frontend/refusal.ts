import type { ts } from "ts-morph";
import { diagnose, type Code } from "../ir/catalogue.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import { spanOf } from "./syntax.js";

/** Thrown to abandon the reading of a nest; the search for regions catches it. */
export class Refusal extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(diagnostic.message);
  }
}

export function refuse(code: Code, node: ts.Node, detail?: string): never {
  throw new Refusal(diagnose(code, spanOf(node), detail));
}

/** The result of `read`, or the refusal that it threw. */
export function attempt<T>(read: () => T): T | Refusal {
  try {
    return read();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
