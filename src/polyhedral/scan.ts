// The base case for tiles at one position: loops over a box whose corners are parameters, so it serves every size.
import { accessKey, affineSubscripts, isData } from "../ir/expression.js";
import { apply, sum } from "../ir/formula.js";
import type { Access, Formula } from "../ir/nest.js";
import { readsOf, shapeOf, writesOf, type Program, type Statement } from "../ir/program.js";
import type { Aliasing, TileNode } from "../ir/tile-code.js";
import { slot, type Position } from "../runtime/plan.js";
import { restricted } from "./dependences.js";
import { argumentsOf, nameOf, readExpression } from "./isl/read.js";
import { items, type Handle } from "./isl/session.js";
import { chooseLoopOrder, type LoopOrder } from "./loop-order.js";
import type { Model } from "./model.js";
import { pointOf, type TiledBand } from "./tiling.js";

const NODE = { for: 1, if: 2, block: 3 };

export interface BaseCase {
  readonly position: Position;
  readonly code: readonly TileNode[];
}

/** Undefined if no tile at `position` holds any work. */
export function scanTile(
  model: Model,
  arrays: Program["arrays"],
  band: TiledBand,
  position: Position,
): BaseCase | undefined {
  const { isl } = model;
  const { phase } = band;
  const context = tileContext(band, position);
  const clipped = new Map<Statement, Statement>();
  for (const statement of phase.statements) {
    const inBox = pointOf(phase, statement).flatMap((value, axis) => [
      apply("<=", slot.low(axis), value),
      apply("<", value, slot.high(axis)),
    ]);
    const inTile: Statement = { ...statement, domain: ["and", statement.domain, ["and", ...inBox], context] };
    if (!model.isEmpty(inTile)) clipped.set(statement, inTile);
  }
  if (clipped.size === 0) return undefined;

  const statements = [...clipped.values()];
  const inside = phase.dependences.flatMap((dependence) => {
    const [from, to] = [clipped.get(dependence.from), clipped.get(dependence.to)];
    return from && to ? [{ ...dependence, from, to }] : [];
  });
  const dependences = restricted(model, inside, ({ from, to, pairs }) =>
    isl.map_intersect_range(isl.map_intersect_domain(pairs, model.domain(from)), model.domain(to)),
  );
  const order = chooseLoopOrder(model, statements, dependences, phase.rows);
  const aliasing = new Map(statements.map((one) => [one, findAliasing(model, arrays, statements, one)]));

  // One call for each top-level group keeps isl from cutting the parameters into cases for all groups at once.
  const positionOf = (one: Statement): number => Number(order.levels.get(one)![0].value);
  const positions = [...new Set(statements.map(positionOf))].sort((a, b) => a - b);
  const code = positions.flatMap((at) => {
    const group = statements.filter((one) => positionOf(one) === at);
    return readNodes(model, buildLoops(model, group, order, context), group, order, aliasing);
  });
  return { position, code };
}

function tileContext({ axes, pairs }: TiledBand, position: Position): Formula {
  const placed = pairs.map(([p, q], pair): Formula => {
    if (position[pair] === "=") return ["and", ["==", slot.low(p), slot.low(q)], ["==", slot.high(p), slot.high(q)]];
    return position[pair] === "<" ? ["<=", slot.high(p), slot.low(q)] : ["<=", slot.high(q), slot.low(p)];
  });
  return apply("and", ...axes.map((_, axis) => apply("<", slot.low(axis), slot.high(axis))), ...placed);
}

function buildLoops(
  model: Model,
  group: readonly Statement[],
  { levels }: LoopOrder,
  context: Formula,
): Handle<"ast_node"> {
  const { isl } = model;
  const length = Math.max(...group.map((one) => levels.get(one)!.length));
  const times = group.map((one) => {
    const values = Array.from({ length }, (_, d) => levels.get(one)![d]?.value ?? 0);
    return isl.map_intersect_domain(model.function(one, values), model.domain(one));
  });
  // Loops that run in step can hold no conditions. Elsewhere conditions are cheaper than copies of the code.
  const stepped = group.flatMap((one) => levels.get(one)!.flatMap(({ role }, d) => (role === "serial" ? [] : [d])));
  const tuple = `[${Array.from({ length }, (_, d) => `c${d}`).join(", ")}]`;
  const options = Array.from({ length }, (_, d) => `${tuple} -> ${stepped.includes(d) ? "separate" : "atomic"}[${d}]`);
  const build = isl.ast_build_set_options(
    isl.ast_build_from_context(model.set(undefined, context)),
    isl.union_map_read_from_str(`{ ${options.join("; ")} }`),
  );
  return isl.ast_build_node_from_schedule_map(build, model.union(times));
}

function readNodes(
  model: Model,
  root: Handle<"ast_node">,
  group: readonly Statement[],
  { levels }: LoopOrder,
  aliasing: ReadonlyMap<Statement, Aliasing>,
): TileNode[] {
  const { isl } = model;
  const children = (node: Handle<"ast_node">): Handle<"ast_node">[] =>
    items(isl.ast_node_block_get_children(node), isl.ast_node_list_size, isl.ast_node_list_get_at);
  const callOf = (node: Handle<"ast_node">): Handle<"ast_expr">[] => argumentsOf(isl, isl.ast_node_user_get_expr(node));

  function firstStatement(node: Handle<"ast_node">): Statement {
    const type = isl.ast_node_get_type(node);
    if (type === NODE.for) return firstStatement(isl.ast_node_for_get_body(node));
    if (type === NODE.if) return firstStatement(isl.ast_node_if_get_then_node(node));
    if (type === NODE.block) return firstStatement(children(node)[0]);
    const called = nameOf(isl, callOf(node)[0]);
    return group.find(({ name }) => name === called)!;
  }

  function read(node: Handle<"ast_node">, names: ReadonlyMap<string, string>): TileNode[] {
    const formula = (expression: Handle<"ast_expr">): Formula => readExpression(isl, expression, names);
    switch (isl.ast_node_get_type(node)) {
      case NODE.block:
        return children(node).flatMap((child) => read(child, names));
      case NODE.if: {
        const alternative = isl.ast_node_if_has_else_node(node) ? read(isl.ast_node_if_get_else_node(node), names) : [];
        const consequent = read(isl.ast_node_if_get_then_node(node), names);
        return [{ kind: "branch", condition: formula(isl.ast_node_if_get_cond(node)), consequent, alternative }];
      }
      case NODE.for: {
        const iterator = nameOf(isl, isl.ast_node_for_get_iterator(node));
        const depth = Number(iterator.slice(1));
        const statement = firstStatement(node);
        const { value, role } = levels.get(statement)![depth] ?? { value: 0, role: "serial" };
        const keepsName =
          typeof value === "string" && statement.counters.includes(value) && ![...names.values()].includes(value);
        const counter = keepsName ? value : `_c${depth}`;
        const inner = new Map(names).set(iterator, counter);
        const below = upperBound(readExpression(isl, isl.ast_node_for_get_cond(node), inner), counter);
        const [from, step] = [
          formula(isl.ast_node_for_get_init(node)),
          Number(formula(isl.ast_node_for_get_inc(node))),
        ];
        return [{ kind: "loop", counter, from, below, step, role, body: read(isl.ast_node_for_get_body(node), inner) }];
      }
      default: {
        const statement = firstStatement(node);
        const values = callOf(node).slice(1).map(formula);
        const counters = new Map(statement.counters.map((counter, d) => [counter, values[d]]));
        return [{ kind: "run", statement, counters, ...aliasing.get(statement)! }];
      }
    }
  }
  return read(root, new Map());
}

/** isl writes a loop's test as `counter < bound` or `counter <= bound`. */
function upperBound(test: Formula, counter: string): Formula {
  if (typeof test !== "object" || test[1] !== counter || (test[0] !== "<" && test[0] !== "<="))
    throw new Error("a loop has no plain upper bound");
  return test[0] === "<" ? test[2] : plusOne(test[2]);
}

const plusOne = (bound: Formula): Formula =>
  typeof bound === "object" && bound[0] === "min" ? apply("min", ...bound.slice(1).map(plusOne)) : sum(bound, 1);

function findAliasing(
  model: Model,
  arrays: Program["arrays"],
  all: readonly Statement[],
  statement: Statement,
): Aliasing {
  const { isl } = model;
  const cells = (one: Statement, access: Access): Handle<"set"> =>
    isl.map_range(model.access(one, access, shapeOf({ arrays }, access.array)));
  const storesTo = (one: Statement, read: Access): Access[] =>
    writesOf(one).filter(({ array }) => array === read.array);
  const isStable = (read: Access): boolean =>
    all.every((one) =>
      storesTo(one, read).every((write) =>
        isl.set_is_empty(isl.set_intersect(cells(one, write), cells(statement, read))),
      ),
    );
  const isApart = (read: Access): boolean =>
    storesTo(statement, read).every((write) => {
      const same = affineSubscripts(write).map((subscript, d) => {
        const other = read.subscripts[d];
        return isData(other) ? 1 : apply("==", subscript, other);
      });
      return model.isEmpty({ ...statement, domain: ["and", statement.domain, ["and", ...same]] });
    });
  const reads = readsOf(statement);
  return {
    stable: new Set(reads.filter(isStable).map(accessKey)),
    apart: new Set(reads.filter(isApart).map(accessKey)),
  };
}
