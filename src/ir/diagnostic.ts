/** A stretch of a source file, as offsets in UTF-16 code units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Passes return these; only the command line prints them. */
export interface Diagnostic {
  /** Stable, and listed in the catalogue. */
  readonly code: string;
  /** An error stops the build. After a warning, the nest stays as written. A note changes nothing. */
  readonly severity: "error" | "warning" | "note";
  readonly span: Span;
  readonly message: string;
  readonly help: string;
}
