// Statements as isl sets and maps, with dimensions addressed by name.
import { isData } from "../ir/expression.js";
import { apply, mentions, operandsOf, substitute } from "../ir/formula.js";
import type { Access, ArrayShape, Formula } from "../ir/nest.js";
import { dataLength, type Points, type Statement } from "../ir/program.js";
import { readCondition } from "./isl/read.js";
import { items, type Handle, type Isl } from "./isl/session.js";
import { NAME_PREFIX, relationText, type Tuple } from "./isl/write.js";

/** Names for the dimensions of a space that has none of its own. */
export const coordinates = (count: number, prefix = "_x"): string[] =>
  Array.from({ length: count }, (_, index) => `${prefix}${index}`);

/** Named points; a statement is one. */
export type Instances = Points & Tuple;

export class Model {
  private readonly sets = new Map<string, Handle<"set">>();
  private readonly maps = new Map<string, Handle<"map">>();
  private readonly results = new Map<string, unknown>();

  constructor(readonly isl: Isl) {}

  set(tuple: Tuple | undefined, condition: Formula): Handle<"set"> {
    const text = relationText(tuple ? [tuple] : [], condition);
    if (!this.sets.has(text)) this.sets.set(text, this.fromParts(tuple, condition) ?? this.isl.set_read_from_str(text));
    return this.sets.get(text)!;
  }

  /** Parsing is slow, so a conjunction of conjunctions is put together from its parts, which other sets share. */
  private fromParts(tuple: Tuple | undefined, condition: Formula): Handle<"set"> | undefined {
    const isConjunction = (part: Formula): boolean => typeof part === "object" && part[0] === "and";
    if (!tuple || !isConjunction(condition) || !operandsOf(condition).some(isConjunction)) return undefined;
    const [first, ...rest] = operandsOf(condition);
    return rest.reduce<Handle<"set">>(
      (all, part) =>
        tuple.counters.some((counter) => mentions(part, counter))
          ? this.isl.set_intersect(all, this.set(tuple, part))
          : this.isl.set_intersect_params(all, this.set(undefined, part)),
      this.set(tuple, first),
    );
  }

  /** `compute`'s result, worked out once for each key. */
  remember<Result>(key: string, compute: () => Result): Result {
    if (!this.results.has(key)) this.results.set(key, compute());
    return this.results.get(key) as Result;
  }

  map(from: Tuple, to: Tuple, condition: Formula): Handle<"map"> {
    const text = relationText([from, to], condition);
    if (!this.maps.has(text)) this.maps.set(text, this.isl.map_read_from_str(text));
    return this.maps.get(text)!;
  }

  domain(points: Instances): Handle<"set"> {
    return this.set(points, points.domain);
  }

  isEmpty(points: Points & Partial<Tuple>): boolean {
    return this.isl.set_is_empty(this.domain({ name: "", ...points }));
  }

  /** Each point to the tuple of `values`, whether or not the point is in the domain. */
  function(from: Tuple, values: readonly Formula[], name = ""): Handle<"map"> {
    const counters = coordinates(values.length, "_y");
    return this.map(from, { name, counters }, [
      "and",
      ...values.map((value, d): Formula => ["==", counters[d], value]),
    ]);
  }

  /** The tuples of `values` that the points of the domain give. */
  image(points: Instances, values: readonly Formula[]): Handle<"set"> {
    return this.isl.set_apply(this.domain(points), this.function(points, values));
  }

  /** `image` as a condition on `counters`. */
  imageCondition(points: Instances, values: readonly Formula[], counters: readonly string[]): Formula {
    return readCondition(this.isl, this.image(points, values), counters);
  }

  /** Each point of the domain to the cells that `access` may touch there. */
  access(points: Instances, access: Access, shape: ArrayShape): Handle<"map"> {
    const counters = coordinates(access.subscripts.length, "_y");
    const conditions = access.subscripts.map((subscript, d): Formula =>
      isData(subscript)
        ? ["and", ["<=", 0, counters[d]], ["<", counters[d], dataLength(shape, d)]]
        : ["==", counters[d], subscript],
    );
    const cells = this.map(points, { name: NAME_PREFIX + access.array, counters }, ["and", ...conditions]);
    return this.isl.map_intersect_domain(cells, this.domain(points));
  }

  /** Pairs of points at which `ofFrom` and `ofTo` compare as `operator` says. */
  comparing(from: Tuple, ofFrom: Formula, operator: "<" | "==" | ">", to: Tuple, ofTo: Formula): Handle<"map"> {
    const counters = coordinates(to.counters.length, "_y");
    const renamed = substitute(ofTo, new Map(to.counters.map((name, d) => [name, counters[d]])));
    const condition = operator === ">" ? apply("<", renamed, ofFrom) : apply(operator, ofFrom, renamed);
    return this.map(from, { name: to.name, counters }, condition);
  }

  /** When each run of each statement happens. */
  order(statements: readonly Pick<Statement, "name" | "counters" | "order">[]): Handle<"union_map"> {
    const length = Math.max(...statements.map(({ order }) => order.length));
    return this.union(
      statements.map((one) =>
        this.function(
          one,
          Array.from({ length }, (_, d) => one.order[d] ?? 0),
        ),
      ),
    );
  }

  union(maps: readonly Handle<"map">[]): Handle<"union_map"> {
    return maps.reduce((all, map) => this.isl.union_map_add_map(all, map), this.isl.union_map_empty_ctx());
  }

  /** The union of one or more sets of the same space. */
  merge(sets: readonly Handle<"set">[]): Handle<"set"> {
    return this.isl.set_coalesce(sets.reduce((all, set) => this.isl.set_union(all, set)));
  }

  mapsOf(union: Handle<"union_map">): Handle<"map">[] {
    return items(this.isl.union_map_get_map_list(union), this.isl.map_list_size, this.isl.map_list_get_at);
  }
}
