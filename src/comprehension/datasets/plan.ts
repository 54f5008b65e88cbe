// The rules that turn a normalised comprehension into a stream: joins, cross products and group-bys.
import type { Comprehension, Expression, Qualifier } from "../language/syntax.js";
import { isDistributed } from "../make-query.js";
import type { Context, Host } from "../query.js";
import { analyseGroupBy, type Grouping, type Reduction } from "../rules/reductions.js";
import * as tree from "../rules/tree.js";
import { isTotal, splitJoin } from "./joins.js";
import { extend, isInOrder, readsDistributed, streamOf, variablesOf, type Stream } from "./stream.js";

export interface Planning {
  readonly hosts: readonly Host[];
  readonly context: Context;
  /** An expression as it would be written in a comprehension. */
  show(expression: Expression): string;
}

export interface Planned {
  readonly stream: Stream;
  readonly head: Expression;
}

/** In-core storages in which a key cannot be looked up, so that an equality on one is better off as a join. */
const UNINDEXED = ["items", "sparse", "other"];

export function planComprehension(node: Comprehension, planning: Planning): Planned {
  const grouping = analyseGroupBy(node, planning.context);
  const stream = grouping
    ? planQualifiers(planGroupBy(grouping, planning), grouping.after, planning)
    : planFromStart(node.qualifiers, planning);
  const [matched, head] = matchNested(stream, grouping?.head ?? node.head, planning);
  return { stream: matched, head };
}

function planGroupBy({ before, key, reductions }: Grouping, planning: Planning): Stream {
  const { context, show } = planning;
  const keyValue = tree.patternValue(key);
  // As the head of the part before, the elements show an earlier group-by what is asked of its groups.
  const elements = tree.tuple([keyValue, ...reductions.map(({ of }) => of)], key.at);
  const { stream: from, head } = planComprehension(tree.comprehension(elements, before), planning);
  const values = tree.childrenOf(head).slice(1);
  // A user's monoid need not commute.
  const canCombine = ({ monoid }: Reduction): boolean =>
    typeof monoid === "object" ? isInOrder(from, planning.hosts) : monoid !== "list";
  if (reductions.every(canCombine)) {
    context.fired("reduce-by-key", `groups by ${show(keyValue)} are reduced before they are shuffled`);
    return streamOf({
      kind: "reduce",
      from,
      key,
      reductions: reductions.map((each, at) => ({ ...each, of: values[at] })),
    });
  }

  context.fired("group-by-key", `groups by ${show(keyValue)} are needed whole, or in order`);
  const [gathered, folds]: Qualifier[][] = [[], []];
  const lifted = reductions.flatMap(({ name, monoid }) => (monoid === "list" ? [name] : []));
  reductions.forEach(({ name, monoid }, position) => {
    const { at } = values[position];
    if (monoid === "count" || monoid === "list") return;
    const terms = context.fresh(`${name}Terms`);
    lifted.push(terms);
    gathered.push(tree.bind(tree.name(terms, at), values[position]));
    folds.push(tree.bind(tree.name(name, at), { kind: "reduce", monoid, of: tree.name(terms, at), at }));
  });
  for (const { name, of } of reductions.filter(({ monoid }) => monoid === "count")) {
    const { at } = of;
    folds.push(tree.bind(tree.name(name, at), { kind: "field", of: tree.name(lifted[0], at), name: "length", at }));
  }
  return streamOf({ kind: "group", from: extend(from, gathered), key, lifted }, folds);
}

/** The stream of a generator that reads distributed data and depends on no variable. */
function distributedSource(qualifier: Qualifier, planning: Planning): Stream | undefined {
  if (qualifier.kind !== "generator") return undefined;
  const { pattern, source } = qualifier;
  if (!readsDistributed(source, planning.hosts) || tree.freeNames(source).size > 0) return undefined;
  if (source.kind === "host") return streamOf({ kind: "scan", host: source.host, pattern });
  if (source.kind !== "comprehension") return undefined;
  const { stream, head } = planComprehension(source, planning);
  return extend(stream, [tree.bind(pattern, head)]);
}

function planFromStart(qualifiers: readonly Qualifier[], planning: Planning): Stream {
  const first = qualifiers.findIndex(({ kind }) => kind === "generator");
  const source = first < 0 ? undefined : distributedSource(qualifiers[first], planning);
  if (source) return planQualifiers(source, qualifiers.toSpliced(first, 1), planning);
  const end = first < 0 ? qualifiers.length : first + 1;
  const spread = streamOf({ kind: "spread", qualifiers: qualifiers.slice(0, end) });
  return planQualifiers(spread, qualifiers.slice(end), planning);
}

function planQualifiers(left: Stream, qualifiers: readonly Qualifier[], planning: Planning): Stream {
  if (qualifiers.length === 0) return left;
  const { context, hosts, show } = planning;
  const [qualifier, ...after] = qualifiers;
  const source = tree.operandOf(qualifier);
  const distributed = distributedSource(qualifier, planning);
  const isUnindexed =
    qualifier.kind === "generator" && source.kind === "host" && UNINDEXED.includes(hosts[source.host].storage.kind);
  const right = distributed ?? (isUnindexed ? streamOf({ kind: "spread", qualifiers: [qualifier] }) : undefined);

  if (right) {
    const { keys, onLeft, onRight, rest } = splitJoin(variablesOf(left), variablesOf(right), after);
    const sides = (): { left: Stream; right: Stream } => ({
      left: extend(left, onLeft),
      right: extend(right, onRight),
    });
    if (keys) {
      context.fired("join", `${show(keys.leftKey)} == ${show(keys.rightKey)} is a join`);
      return planQualifiers(streamOf({ kind: "join", ...sides(), ...keys }), rest, planning);
    }
    if (distributed) {
      const broadcast = left.input.kind === "spread" ? "left" : "right";
      context.fired("cross-product", `no equality ties ${show(source)} to what precedes it`);
      if (broadcast === "right") {
        const message = `no equality ties ${show(source)} to the generators before it, so every executor gets all of it`;
        context.note(source.at, message, "add an equality to join on, or put the smaller source last");
      }
      return planQualifiers(streamOf({ kind: "cross", ...sides(), broadcast }), rest, planning);
    }
  }
  const [matched, operand] = matchNested(left, source, planning);
  return planQualifiers(extend(matched, [tree.mapQualifier(qualifier, () => operand)]), after, planning);
}

/** A nested comprehension over distributed data, tied to the outer one by an equality, reads only its matches. */
function matchNested(outer: Stream, expression: Expression, planning: Planning): [Stream, Expression] {
  const { context, hosts, show } = planning;
  let left = outer;
  const rewritten = tree.mapComprehensions(expression, (node) => {
    const [first, ...after] = node.qualifiers;
    if (first?.kind !== "generator" || first.source.kind !== "host") return node;
    const { pattern, source, at } = first;
    if (!isDistributed(hosts[source.host].storage)) return node;
    const end = after.findIndex(({ kind }) => kind === "group");
    const guards = after.slice(0, end < 0 ? undefined : end).filter(({ kind }) => kind === "guard");
    const { keys } = splitJoin(variablesOf(left), tree.patternNames(pattern), guards);
    // The keys are computed for every record, even where a condition would have spared the nested comprehension.
    if (!keys || ![keys.leftKey, keys.rightKey].every(isTotal)) return node;
    context.fired("cogroup", `the nested comprehension reads the records of ${show(source)} that match`);
    const name = context.fresh("matches");
    const right = streamOf({ kind: "scan", host: source.host, pattern });
    left = streamOf({ kind: "matches", left, right, ...keys, name, item: tree.patternValue(pattern) });
    return { ...node, qualifiers: [{ ...first, source: tree.name(name, at) }, ...after] };
  });
  return [left, rewritten];
}
