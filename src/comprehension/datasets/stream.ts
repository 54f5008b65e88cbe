// A dataset plan: a tree of shuffles, with the qualifiers that run record by record between them.
import type { Expression, Pattern, Qualifier } from "../language/syntax.js";
import type { Host } from "../query.js";
import type { Reduction } from "../rules/reductions.js";
import { boundNames, hostsIn, patternNames } from "../rules/tree.js";

/** Two streams, and what must be equal in a record of each. */
export interface Sides {
  readonly left: Stream;
  readonly right: Stream;
  readonly leftKey: Expression;
  readonly rightKey: Expression;
}

export type Input =
  | { readonly kind: "scan"; readonly host: number; readonly pattern: Pattern }
  /** In-core qualifiers, whose bindings are dealt out to the executors. */
  | { readonly kind: "spread"; readonly qualifiers: readonly Qualifier[] }
  | ({ readonly kind: "join" } & Sides)
  /** Each left record, with `name` bound to the list of `item` for the right records that match it. */
  | ({ readonly kind: "matches"; readonly name: string; readonly item: Expression } & Sides)
  | { readonly kind: "cross"; readonly left: Stream; readonly right: Stream; readonly broadcast: "left" | "right" }
  | { readonly kind: "reduce"; readonly from: Stream; readonly key: Pattern; readonly reductions: readonly Reduction[] }
  | { readonly kind: "group"; readonly from: Stream; readonly key: Pattern; readonly lifted: readonly string[] };

/** The bindings that a run of qualifiers makes, held on executors. */
export interface Stream {
  readonly input: Input;
  /** None groups. */
  readonly qualifiers: readonly Qualifier[];
}

export const streamOf = (input: Input, qualifiers: readonly Qualifier[] = []): Stream => ({ input, qualifiers });

export function extend({ input, qualifiers }: Stream, more: readonly Qualifier[]): Stream {
  return { input, qualifiers: [...qualifiers, ...more] };
}

export function variablesOf({ input, qualifiers }: Stream): string[] {
  return [...inputVariables(input), ...boundNames(qualifiers)];
}

function inputVariables(input: Input): string[] {
  switch (input.kind) {
    case "scan":
      return patternNames(input.pattern);
    case "spread":
      return boundNames(input.qualifiers);
    case "join":
    case "cross":
      return [...variablesOf(input.left), ...variablesOf(input.right)];
    case "matches":
      return [...variablesOf(input.left), input.name];
    case "reduce":
      return [...patternNames(input.key), ...input.reductions.map(({ name }) => name)];
    case "group":
      return [...patternNames(input.key), ...input.lifted];
  }
}

export const isDistributed = ({ storage }: Host): boolean => storage.kind === "tiled" || storage.kind === "dataset";

export function readsDistributed(expression: Expression, hosts: readonly Host[]): boolean {
  return [...hostsIn(expression)].some((host) => isDistributed(hosts[host]));
}
