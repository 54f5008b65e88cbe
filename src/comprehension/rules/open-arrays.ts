// Inlines the sparsifiers of the built-in storages: a generator over an array becomes generators over its indices.
import type { Comprehension, Expression, Pattern, Qualifier } from "../language/syntax.js";
import { fromLinear, linear } from "./linear.js";
import { denseRank, type Scope } from "./scope.js";
import { binary, bind, counting, keyOf, literal, name, tuple, type Generator } from "./tree.js";

/** The user's names for the indices, where the pattern has them. */
function counters(pattern: Pattern, rank: number, { context }: Scope): string[] {
  const key = pattern.kind === "tuple" ? pattern.items[0] : undefined;
  const parts = rank === 1 ? [key] : key?.kind === "tuple" ? key.items : [];
  return Array.from({ length: rank }, (_, axis) => {
    const part = parts[axis];
    return part?.kind === "name" ? part.name : context.fresh(rank === 2 ? ["row", "column"][axis] : "index");
  });
}

function openDense({ pattern, at }: Generator, host: number, rank: number, scope: Scope): Qualifier[] {
  const names = counters(pattern, rank, scope);
  const subscripts = names.map((counter) => name(counter, at));
  const cell = (depth: number): Expression => ({ kind: "cell", host, subscripts: subscripts.slice(0, depth), at });
  // Each row of a nested array has a length of its own.
  const extent = (axis: number): Expression =>
    axis > 0 && scope.hosts[host].storage.kind === "nested"
      ? { kind: "field", of: cell(axis), name: "length", at }
      : { kind: "extent", host, axis, at };
  return [
    ...names.map((counter, axis) => counting(counter, literal(0, at), extent(axis))),
    bind(pattern, tuple([keyOf(subscripts, at), cell(rank)], at)),
  ];
}

function openSparse({ pattern, at }: Generator, host: number, scope: Scope): Qualifier[] {
  const read = (member: string, type: string, position: Expression): Expression => {
    const storage = { kind: "nested", rank: 1, cell: "number" } as const;
    const array = scope.hostFor({ name: `${scope.hosts[host].name}.${member}`, type, storage });
    return { kind: "cell", host: array, subscripts: [position], at };
  };
  const [[rowName], entryName] = [counters(pattern, 2, scope), scope.context.fresh("entry")];
  const [row, entry] = [name(rowName, at), name(entryName, at)];
  const start = (of: Expression): Expression => read("rowStarts", "Int32Array", of);
  const key = tuple([row, read("columnIndices", "Int32Array", entry)], at);
  return [
    counting(rowName, literal(0, at), { kind: "extent", host, axis: 0, at }),
    counting(entryName, start(row), start(binary("+", row, literal(1, at)))),
    bind(pattern, tuple([key, read("values", "Float64Array", entry)], at)),
  ];
}

/** Also gives each range a named counter, and an open end where that is exact. */
export function openArrays(node: Comprehension, scope: Scope): Comprehension {
  const known = scope.after(node.qualifiers);
  const qualifiers = node.qualifiers.flatMap((qualifier): Qualifier[] => {
    if (qualifier.kind !== "generator") return [qualifier];
    const { source, at } = qualifier;
    if (source.kind === "range") {
      const pattern = qualifier.pattern.kind === "wildcard" ? name(scope.context.fresh("step"), at) : qualifier.pattern;
      if (!source.inclusive || !known.isInteger(source.from) || !known.isInteger(source.to))
        return [{ ...qualifier, pattern }];
      const to = fromLinear(linear(source.to), at, 1);
      return [{ ...qualifier, pattern, source: { ...source, to, inclusive: false } }];
    }
    if (source.kind !== "host") return [qualifier];
    const host = scope.hosts[source.host];
    const rank = denseRank(host);
    if (rank === undefined && host.storage.kind !== "sparse") return [qualifier];
    scope.context.fired("inline-sparsifier", `${host.name} is read by ${rank ? "index" : "compressed rows"}`);
    return rank ? openDense(qualifier, source.host, rank, scope) : openSparse(qualifier, source.host, scope);
  });
  return { ...node, qualifiers };
}
