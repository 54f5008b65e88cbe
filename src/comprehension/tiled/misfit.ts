import type { Place } from "../language/syntax.js";

/** Thrown where a query turns out not to fit the translations for tiles. The message says why. */
export class Misfit extends Error {
  constructor(
    readonly at: Place,
    message: string,
  ) {
    super(message);
  }
}
