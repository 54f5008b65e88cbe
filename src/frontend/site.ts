// What the frontend hands on: each nest, and the plain data from which its call is written.
import type { Diagnostic, Span } from "../ir/diagnostic.js";
import type { Formula, Nest } from "../ir/nest.js";

/** A variable or property that takes the value of a returned scalar. */
export interface Result {
  readonly scalar: string;
  readonly target: string;
  readonly isBoolean: boolean;
}

/** A cell that the code after the nest reads from a table which only the source loop builds. */
export interface TableRead extends Result {
  /** Where the source reads it. */
  readonly spans: readonly Span[];
}

/** An empty array that the source loops grow. The kernels fill one made whole, whose elements it then takes. */
export interface BuiltArray {
  readonly name: string;
  readonly target: string;
  readonly extents: readonly Formula[];
  readonly fill: number | boolean;
  /** The constructor of its rows, if they are typed. */
  readonly typed?: string;
}

export interface NestSite {
  readonly nest: Nest;
  /** The statements that the call replaces. */
  readonly span: Span;
  /** False when they are the whole body of an `if` or a loop, without braces. */
  readonly inBlock: boolean;
  readonly inLoop: boolean;
  /** The expression that the call passes for each name. */
  readonly values: Readonly<Record<string, string>>;
  /** An expression for each parameter, those that the runtime binds included. */
  readonly parameters: Readonly<Record<string, string>>;
  /** Expressions that must be true for the nest to stand for the source. */
  readonly preconditions: readonly string[];
  readonly results: readonly Result[];
  /** After a run, `targets` take the values of `sources` as many times as the scalar `turns` says. */
  readonly rotations: readonly {
    readonly turns: string;
    readonly period: number;
    readonly targets: readonly string[];
    readonly sources: readonly string[];
  }[];
  /** Declarations among the statements that move before the call. */
  readonly hoisted: readonly Span[];
  /** Allocations before the statements that only the source loop needs. */
  readonly deferred: readonly Span[];
  readonly reads: readonly TableRead[];
  readonly built: readonly BuiltArray[];
  /** For a run of several loops, reads each as a site of its own. */
  readonly split?: () => NestSite[];
}

export interface SourceModule {
  readonly path: string;
  readonly text: string;
  readonly sites: readonly NestSite[];
  readonly diagnostics: readonly Diagnostic[];
  /** Every identifier in the file. */
  readonly identifiers: readonly string[];
  /** The relative module specifiers; each span includes the quotes. */
  readonly specifiers: readonly { readonly span: Span; readonly text: string }[];
  /** The offsets at which `noUncheckedIndexedAccess` needs a `!`. */
  readonly assertions: readonly number[];
  /** The offset after the imports that open the file, before which nothing runs. */
  readonly prologueEnd: number;
}
