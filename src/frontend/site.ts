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

export interface FunctionHeader {
  /** Both lists are without their brackets. */
  readonly typeParameters?: Span;
  readonly parameters: Span;
  readonly returns?: Span;
}

/** A call, by name, of one of the module's functions. */
export interface FunctionCall {
  /** A position in `functions`. */
  readonly callee: number;
  readonly span: Span;
  readonly name: Span;
  /** The offset after the opening parenthesis. */
  readonly argumentsStart: number;
  /** A parenthesis put before it could continue the statement before. */
  readonly opensStatement: boolean;
  readonly isAwaited: boolean;
  /** Whether awaiting the callee's async form gives the same value. */
  readonly canWait: boolean;
}

/** A function declared at the top of the module, or held there by a `const` or the default export. */
export interface ModuleFunction {
  readonly name: string;
  readonly exportedAs: readonly string[];
  readonly overloads: readonly FunctionHeader[];
  readonly header: FunctionHeader;
  readonly body: Span;
  readonly hasBlock: boolean;
  readonly isAsync: boolean;
  /** `Promise` means something of the module's own there. */
  readonly hidesPromise: boolean;
  /** The functions, classes and enums inside it. */
  readonly enclosed: readonly Span[];
  readonly calls: readonly FunctionCall[];
  /** Why it can have no async form, as the rest of a sentence that starts with its name. */
  readonly obstacle?: string;
}

export interface ModuleFunctions {
  readonly functions: readonly ModuleFunction[];
  /** Every exported name. Undefined if an `export *` leads to a module that is not read. */
  readonly exports?: readonly string[];
}

/** What takes the place of a module's comprehensions. It follows the user's code. */
export interface Appendix {
  readonly start: number;
  /** Where its imports start. They end the text. */
  readonly importsStart: number;
  /** What it imports from the runtime, as the specifiers between the braces. */
  readonly runtimeImports: readonly string[];
  /** The same, for types of `tilewright`. */
  readonly typeImports: readonly string[];
  /** The functions that may be sent to executors. */
  readonly portable: readonly { readonly name: string; readonly span: Span }[];
}

export interface SourceModule extends ModuleFunctions {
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
  readonly appendix?: Appendix;
}
