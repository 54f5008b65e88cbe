// Which runs of statements must stay in order, from isl's dataflow analysis.
import { accessKey } from "../ir/expression.js";
import type { Access, Formula } from "../ir/nest.js";
import { readsOf, shapeOf, uses, writesOf, type Program, type Statement } from "../ir/program.js";
import { DIM } from "./isl/functions.js";
import type { Handle } from "./isl/session.js";
import type { Model } from "./model.js";

export interface Dependence {
  readonly from: Statement;
  readonly to: Statement;
  readonly array: string;
  /** `flow` carries a value; `storage` keeps a write after the reads and the write that it replaces. */
  readonly kind: "flow" | "storage";
  readonly pairs: Handle<"map">;
}

/** An affine function of each statement's counters, by statement name. */
export type Row = ReadonlyMap<string, Formula>;

export const rowAt = (row: Row, statement: Statement): Formula => row.get(statement.name)!;

export const rowOf = (statements: readonly Statement[], value: (statement: Statement) => Formula): Row =>
  new Map(statements.map((statement) => [statement.name, value(statement)]));

export function accessMaps(
  model: Model,
  program: Program,
  array: string,
  accessesOf: (statement: Statement) => Access[],
): Handle<"map">[] {
  return program.statements.flatMap((statement) =>
    accessesOf(statement)
      .filter((access) => access.array === array)
      .map((access) => model.access(statement, access, shapeOf(program, array))),
  );
}

export interface Flow {
  /** From each source to the sinks that it reaches. */
  readonly reaches: Handle<"union_map">;
  /** The accesses of sinks that no source reaches. */
  readonly unreached: Handle<"union_map">;
}

/** For each access in `sinks`, the last of `writes` before it, and any of `reads` since. */
export function lastAccesses(
  model: Model,
  order: Handle<"union_map">,
  sinks: readonly Handle<"map">[],
  writes: readonly Handle<"map">[],
  reads: readonly Handle<"map">[] = [],
): Flow {
  const { isl } = model;
  let info = isl.union_access_info_from_sink(model.union(sinks));
  info = isl.union_access_info_set_must_source(info, model.union(writes));
  info = isl.union_access_info_set_may_source(info, model.union(reads));
  const flow = isl.union_access_info_compute_flow(isl.union_access_info_set_schedule_map(info, order));
  return { reaches: isl.union_flow_get_may_dependence(flow), unreached: isl.union_flow_get_may_no_source(flow) };
}

const usersOf = (program: Program, array: string): Statement[] => program.statements.filter((one) => uses(one, array));

/** Where the values that are read from `array` come from. */
export function valueFlow(model: Model, program: Program, array: string): Flow {
  const users = usersOf(program, array);
  const key = JSON.stringify([
    array,
    users.map((one) => [
      one.name,
      one.domain,
      one.order,
      ...[readsOf, writesOf].map((of) =>
        of(one)
          .filter((access) => access.array === array)
          .map(accessKey),
      ),
    ]),
  ]);
  return model.remember(key, () => {
    const [reads, writes] = [readsOf, writesOf].map((accesses) => accessMaps(model, program, array, accesses));
    return lastAccesses(model, model.order(users), reads, writes);
  });
}

export function toDependences(
  model: Model,
  program: Program,
  relation: Handle<"union_map">,
  label: Pick<Dependence, "array" | "kind">,
): Dependence[] {
  const { isl } = model;
  const rank = (one: Dependence): number =>
    program.statements.indexOf(one.from) * program.statements.length + program.statements.indexOf(one.to);
  return model
    .mapsOf(relation)
    .filter((pairs) => !isl.map_is_empty(pairs))
    .map((pairs) => {
      const [from, to] = [DIM.input, DIM.output].map((side) => {
        const name = isl.map_get_tuple_name(pairs, side);
        return program.statements.find((statement) => statement.name === name)!;
      });
      return { ...label, from, to, pairs: isl.map_coalesce(pairs) };
    })
    .sort((a, b) => rank(a) - rank(b)); // isl lists them in the order of a hash table.
}

export function findDependences(model: Model, program: Program): Dependence[] {
  const written = new Set(program.statements.flatMap(writesOf).map(({ array }) => array));
  return [...written].flatMap((array) => {
    const order = model.order(usersOf(program, array));
    const [reads, writes] = [readsOf, writesOf].map((accesses) => accessMaps(model, program, array, accesses));
    const flow = valueFlow(model, program, array).reaches;
    const storage = lastAccesses(model, order, writes, writes, reads).reaches;
    return [
      ...toDependences(model, program, flow, { array, kind: "flow" }),
      ...toDependences(model, program, storage, { array, kind: "storage" }),
    ];
  });
}

export const among = (dependences: readonly Dependence[], statements: readonly Statement[]): Dependence[] =>
  dependences.filter(({ from, to }) => statements.includes(from) && statements.includes(to));

/** The pairs of `dependence` along which `row` rises ("<"), stays, or falls. */
function along(model: Model, { from, to, pairs }: Dependence, row: Row, change: "<" | "==" | ">"): Handle<"map"> {
  return model.isl.map_intersect(pairs, model.comparing(from, rowAt(row, from), change, to, rowAt(row, to)));
}

/** `parallel`: no dependence moves along `row`. `forward`: none moves back, so it can be an outer loop. */
export function directionOf(
  model: Model,
  dependences: readonly Dependence[],
  row: Row,
): "parallel" | "forward" | "mixed" {
  const some = (change: "<" | ">"): boolean =>
    dependences.some((dependence) => !model.isl.map_is_empty(along(model, dependence, row, change)));
  return some(">") ? "mixed" : some("<") ? "forward" : "parallel";
}

/** `dependences` cut down by `restrict`, without those that have no pairs left. */
export function restricted(
  model: Model,
  dependences: readonly Dependence[],
  restrict: (dependence: Dependence) => Handle<"map">,
): Dependence[] {
  return dependences
    .map((dependence) => ({ ...dependence, pairs: restrict(dependence) }))
    .filter(({ pairs }) => !model.isl.map_is_empty(pairs));
}

/** What is left to respect inside one iteration of a loop over `row`. */
export const withinOneStep = (model: Model, dependences: readonly Dependence[], row: Row): Dependence[] =>
  restricted(model, dependences, (dependence) => along(model, dependence, row, "=="));

/** The strongly connected components, in an order that the edges allow and otherwise as given. */
export function components(
  statements: readonly Statement[],
  edges: readonly Pick<Dependence, "from" | "to">[],
): Statement[][] {
  const reach = new Map(statements.map((statement) => [statement, new Set([statement])]));
  for (const reached of reach.values()) {
    for (const next of reached) for (const { from, to } of edges) if (from === next) reached.add(to);
  }
  const reaches = (from: Statement, to: Statement): boolean => reach.get(from)!.has(to);
  const ordered: Statement[][] = [];
  let left = [...statements];
  while (left.length > 0) {
    const ready = left.find((one) => left.every((other) => !reaches(other, one) || reaches(one, other)))!;
    ordered.push(left.filter((other) => reaches(other, ready)));
    left = left.filter((other) => !reaches(other, ready));
  }
  return ordered;
}
