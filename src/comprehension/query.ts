// One use of a tag, as the frontend hands it to the rules, and the code that they hand back.
import type { TypedStorage } from "../ir/storage.js";
import { ProblemError } from "./language/problem.js";
import type { Expression, Place } from "./language/syntax.js";

export type Storage =
  | TypedStorage
  /** A user's storage. Its sparsifier's hosts are among the query's. */
  | { readonly kind: "custom"; readonly sparsifier: Expression };

export interface Host {
  /** The variable that holds it in generated code. */
  readonly name: string;
  /** Its type, as TypeScript that is valid at the top level of the module. */
  readonly type: string;
  readonly storage: Storage;
}

/** `tag` is the variable that holds the evaluated tag, such as `matrix(n, m)`; `sizes` are variables too. */
export type Builder = { readonly tag: string } & (
  | { readonly kind: "vector" | "matrix" | "tiled"; readonly sizes: readonly string[] }
  | { readonly kind: "scalar" | "list" | "dataset" }
  /** `create` is a call that makes the empty storage; `put` names the function that stores one element. */
  | { readonly kind: "custom"; readonly create: string; readonly put: string }
);

export interface Query {
  /** Unused in the module, and a stem for the names of helpers. */
  readonly name: string;
  readonly builder: Builder;
  /** Parsed and checked. */
  readonly body: Expression;
  readonly hosts: readonly Host[];
}

/** What translations share. */
export interface Context {
  /** A name that nothing in the module or the query uses, as close to `wish` as can be. */
  fresh(wish: string): string;
  /** Imports a value or type of `tilewright/runtime/v1`, and returns its local name. */
  runtime(name: string, only?: "type"): string;
  /** Records for `explain` that a rule fired. */
  fired(rule: string, detail: string): void;
  /** Tells the user of a slower translation, and how to avoid it. */
  note(at: Place, message: string, help: string): void;
}

/** A top-level function of plain loops. Its nests go through the nest compiler. */
export interface TileFunction {
  readonly name: string;
  /** The whole declaration. It uses only its parameters and globals, so that it can be sent to executors. */
  readonly text: string;
}

export interface Translation {
  /** The body of the function that takes the tag's place. Hosts, sizes and the tag are in scope. */
  readonly body: string;
  readonly isAsync: boolean;
  readonly tileFunctions: readonly TileFunction[];
  /** For `explain`, in order. */
  readonly plan: readonly { readonly step: string; readonly shuffles: boolean }[];
}

/** Thrown for a query that cannot be translated. The tag then stays as written, with a warning. */
export class Untranslatable extends ProblemError {}
