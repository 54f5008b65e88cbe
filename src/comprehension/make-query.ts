// A use of a tag to the query that the rules translate: parsed, checked, and with names that are safe in generated code.
import type { Template } from "../frontend/comprehensions/places.js";
import type { HostValue, TagUse } from "../frontend/comprehensions/read-tags.js";
import { check } from "./language/check.js";
import { parse } from "./language/parse.js";
import { ProblemError, type Problem } from "./language/problem.js";
import type { Expression } from "./language/syntax.js";
import type { LocalNames } from "./naming.js";
import { Untranslatable, type Builder, type Host, type Query, type Storage } from "./query.js";
import { descendants } from "./rules/tree.js";

export interface PreparedQuery {
  readonly query: Query;
  /** The variables that are read from the tag and from users' storages, in order. */
  readonly constants: readonly { readonly name: string; readonly value: string }[];
  /** What the translation assumes, and no type settles. Each is tested before the constants that follow from it. */
  readonly guards: readonly { readonly fails: string; readonly reason: string }[];
}

const OTHER: Storage = { kind: "other" };
const storageOf = ({ storages }: HostValue): Storage => (storages.length === 1 ? storages[0] : OTHER);
export const isDistributed = ({ kind }: Storage): boolean => kind === "tiled" || kind === "dataset";

/** The tree of a template, or all that is wrong with it. */
export function readBody(template: Template, values: readonly HostValue[], use?: TagUse): Expression | Problem[] {
  // A tiled array's type may leave its rank open.
  const hosts = values.map((value) => ({ storage: hasOpenRank(value) ? OTHER : storageOf(value) }));
  try {
    const body = parse(template.strings, (host) => hosts[host].storage.kind === "monoid");
    const problems = check(body, hosts, use && { kind: use.kind, sizes: use.rank ? Array(use.rank) : undefined });
    return problems.length > 0 ? problems : body;
  } catch (error) {
    if (error instanceof ProblemError) return [error];
    throw error;
  }
}

const hasOpenRank = ({ storages }: HostValue): boolean =>
  storages.length === 2 && storages.every(({ kind }) => kind === "tiled");

/** Copies a tree, with `change` applied to each of its objects, innermost first. */
function rewrite<Node>(node: Node, change: (part: Record<string, unknown>) => object): Node {
  if (Array.isArray(node)) return node.map((item: unknown) => rewrite(item, change)) as Node;
  if (typeof node !== "object" || node === null) return node;
  return change(
    Object.fromEntries(Object.entries(node).map(([field, part]) => [field, rewrite(part, change)])),
  ) as Node;
}

/** The rank that the comprehension's patterns and subscripts expect of a host. */
function rankInUse(body: Expression, host: number): 1 | 2 {
  const isHost = (node: Expression): boolean => node.kind === "host" && node.host === host;
  const expectsPairs = (node: Expression): boolean =>
    (node.kind === "index" && isHost(node.of) && node.subscripts.length === 2) ||
    (node.kind === "comprehension" &&
      node.qualifiers.some(
        (one) =>
          one.kind === "generator" &&
          isHost(one.source) &&
          one.pattern.kind === "tuple" &&
          one.pattern.items[0].kind === "tuple",
      ));
  return descendants(body).some(expectsPairs) ? 2 : 1;
}

export function makeQuery(name: string, use: TagUse, parsed: Expression, names: LocalNames): PreparedQuery {
  const constants: { name: string; value: string }[] = [];
  const guards: { fails: string; reason: string }[] = [];
  const hosts: Host[] = [];
  const variables = new Map<string, string>();
  const constant = (wish: string, value: string): string =>
    constants[constants.push({ name: names.fresh(wish), value }) - 1].name;
  const renamed = (tree: Expression): Expression =>
    rewrite(tree, (part) => {
      if (part.kind !== "name") return part;
      const written = part.name as string;
      if (!variables.has(written)) variables.set(written, names.fresh(written));
      return { ...part, name: variables.get(written) };
    });

  /** `path` reads the host from the function's parameters. */
  function settle(value: HostValue, tree: Expression, host: number, path: string): Storage {
    const at = descendants(tree).find((node) => "host" in node && node.host === host)?.at ?? tree.at;
    if (hasOpenRank(value)) {
      const rank = rankInUse(tree, host);
      guards.push({ fails: `${path}.rank !== ${rank}`, reason: `${value.wish} is not of rank ${rank}` });
      return { kind: "tiled", rank };
    }
    if (value.storages.length > 1 && value.storages.some(isDistributed)) {
      throw new Untranslatable(at, `${value.wish} may be stored in several ways`, "narrow its type to one of them");
    }
    if (value.isUntyped) {
      const fails = `${names.runtime("needsInterpreter", false)}(${path})`;
      guards.push({ fails, reason: `${value.wish} has no type, and is distributed or a monoid` });
    }
    const inner = value.sparsifier && readBody(value.sparsifier.template, value.sparsifier.hosts);
    if (!inner || Array.isArray(inner) || !isOnlyTraversed(tree, host)) return storageOf(value);

    const { owner, hosts: parts } = value.sparsifier!;
    guards.push({
      fails: `${path}.sparsify !== ${owner}.prototype.sparsify`,
      reason: `${value.wish} has another sparsify than ${owner}'s`,
    });
    const first = hosts.length;
    for (const part of parts)
      hosts.push({ name: constant(part.wish, part.read(path)), type: part.type, storage: OTHER });
    // Problems with it are shown where the storage is used.
    const moved = rewrite(renamed(inner), (part) => ({
      ...part,
      ...("at" in part && { at }),
      ...(typeof part.host === "number" && { host: first + part.host }),
    }));
    parts.forEach((part, index) => {
      const storage = settle(part, moved, first + index, part.read(path));
      hosts[first + index] = { ...hosts[first + index], storage };
    });
    return { kind: "custom", sparsifier: moved };
  }

  const body = renamed(parsed);
  const tag = names.fresh("tag");
  for (const { wish, type } of use.hosts) hosts.push({ name: names.fresh(wish), type, storage: OTHER });
  use.hosts.forEach((value, host) => {
    const storage = settle(value, body, host, hosts[host].name);
    hosts[host] = { ...hosts[host], storage };
  });
  return { query: { name, builder: makeBuilder(use, tag, constant), body, hosts }, constants, guards };
}

/** Whether a host is a source, and never a record whose fields are read. */
function isOnlyTraversed(tree: Expression, host: number): boolean {
  const isHost = (node: Expression): boolean => node.kind === "host" && node.host === host;
  const nodes = descendants(tree);
  const sources = nodes.flatMap((node) => {
    if (node.kind === "index" || node.kind === "reduce") return [node.of];
    return node.kind === "comprehension"
      ? node.qualifiers.flatMap((one) => (one.kind === "generator" ? [one.source] : []))
      : [];
  });
  return nodes.filter(isHost).length === sources.filter(isHost).length;
}

function makeBuilder({ kind, rank }: TagUse, tag: string, constant: (wish: string, value: string) => string): Builder {
  if (kind === "custom") {
    // No type ties a builder's elements to the comprehension's.
    const put = constant("put", `${tag}.put as (storage: unknown, element: unknown) => void`);
    return { kind, tag, create: `${tag}.create()`, put };
  }
  if (kind === "scalar" || kind === "list" || kind === "dataset") return { kind, tag };
  const wishes = rank === 1 ? ["length"] : ["rows", "columns"];
  return { kind, tag, sizes: wishes.map((wish, axis) => constant(wish, `${tag}.sizes[${axis}]`)) };
}
