// A dataset plan: a tree of shuffles, with the qualifiers that run record by record between them.
import type { Expression, Pattern, Qualifier } from "../language/syntax.js";
import { scopeOfGroups } from "../loops/print.js";
import { isDistributed } from "../make-query.js";
import type { Host } from "../query.js";
import type { Reduction } from "../rules/reductions.js";
import type { Scope, Shape } from "../rules/scope.js";
import { boundNames, hostsIn, name, patternNames, patternValue } from "../rules/tree.js";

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
      return [...patternNames(input.key), ...input.reductions.map((each) => each.name)];
    case "group":
      return [...patternNames(input.key), ...input.lifted];
  }
}

export function readsDistributed(expression: Expression, hosts: readonly Host[]): boolean {
  return [...hostsIn(expression)].some((host) => isDistributed(hosts[host].storage));
}

/** Whether its partitions, one after another, hold the bindings in the comprehension's order. */
export function isInOrder({ input }: Stream, hosts: readonly Host[]): boolean {
  return input.kind === "spread" || (input.kind === "scan" && hosts[input.host].storage.kind === "dataset");
}

/** What is known of the stream's variables. */
function scopeOf({ input, qualifiers }: Stream, outer: Scope): Scope {
  return scopeOfInput(input, outer).after(qualifiers);
}

export function scopeOfInput(input: Input, outer: Scope): Scope {
  switch (input.kind) {
    case "scan": {
      const { storage } = outer.hosts[input.host];
      if (storage.kind !== "tiled") return outer;
      const index: Shape = { kind: "integer" };
      const key: Shape = storage.rank === 1 ? index : { kind: "tuple", items: [index, index] };
      return outer.with(input.pattern, { kind: "tuple", items: [key, { kind: "number" }] });
    }
    case "spread":
      return outer.after(input.qualifiers);
    case "join":
    case "cross":
      return scopeOf(input.right, scopeOf(input.left, outer));
    case "matches": {
      const item = scopeOf(input.right, outer).shapeOf(input.item);
      return scopeOf(input.left, outer).with(name(input.name, input.item.at), { kind: "list", item });
    }
    case "reduce":
      return scopeOfGroups(
        { ...input, before: [], after: [], head: patternValue(input.key) },
        scopeOf(input.from, outer),
      );
    case "group": {
      const before = scopeOf(input.from, outer);
      const lifted = input.lifted.map((each) => name(each, input.key.at));
      return lifted.reduce((scope, each) => scope.with(each, { kind: "list", item: before.shapeOf(each) }), before);
    }
  }
}
