// A scalar that every iteration sets afresh orders iterations for no reason. It gets a cell for each of them.
import { accessKey, affineSubscripts } from "../ir/expression.js";
import { namesIn } from "../ir/formula.js";
import type { Access, ArrayShape } from "../ir/nest.js";
import {
  accessesOf,
  POSITION_GAP,
  readsOf,
  redirect,
  shapeOf,
  sharedDepth,
  uses,
  writesOf,
  type Program,
  type Statement,
} from "../ir/program.js";
import {
  accessMaps,
  among,
  components,
  directionOf,
  lastAccesses,
  rowOf,
  toDependences,
  valueFlow,
} from "./dependences.js";
import { DIM } from "./isl/functions.js";
import type { Handle } from "./isl/session.js";
import { coordinates, type Model } from "./model.js";

export function privatiseScalars(model: Model, program: Program): Program {
  const written = new Set(program.statements.flatMap(writesOf).map(({ array }) => array));
  const scalars = program.arrays.filter(({ name, rank }) => rank === 0 && written.has(name));
  return scalars.reduce((current, scalar) => privatise(model, current, scalar), program);
}

function privatise(model: Model, program: Program, scalar: ArrayShape): Program {
  const { reaches, unreached } = valueFlow(model, program, scalar.name);
  const flow = toDependences(model, program, reaches, { array: scalar.name, kind: "flow" });
  const namesAt = (relation: Handle<"union_map">): string[] =>
    model
      .mapsOf(relation)
      .filter((map) => !model.isl.map_is_empty(map))
      .map((map) => model.isl.map_get_tuple_name(map, DIM.input));
  const exposed = [...namesAt(unreached), ...(scalar.returned ? namesAt(lastWrites(model, program, scalar)) : [])];
  // One variable may be reused for unrelated values; each web of writes and reads is treated by itself.
  const users = program.statements.filter((statement) => uses(statement, scalar.name));
  const webs = components(users, [...flow, ...flow.map(({ from, to }) => ({ from: to, to: from }))]);
  const mostDimensions = Math.max(1, ...program.arrays.map(({ rank }) => rank));

  const renamed = webs.flatMap((web, index) => {
    if (web.some(({ name }) => exposed.includes(name))) return [];
    const shared = web[0].counters.slice(0, sharedDepth(web));
    const carrier = shared.findIndex(
      (counter) =>
        directionOf(
          model,
          among(flow, web),
          rowOf(web, () => counter),
        ) !== "parallel",
    );
    // Capped, so that a temporary is never of a higher order of size than the data.
    const subscripts = shared.slice(0, carrier < 0 ? undefined : carrier).slice(-mostDimensions);
    return [{ web, cell: { array: `_${scalar.name}_${index}`, subscripts } }];
  });
  const temporaries = renamed.map(({ cell }): ArrayShape => ({
    name: cell.array,
    element: scalar.element,
    rank: cell.subscripts.length,
    origin: "local",
  }));
  const statements = program.statements.map((statement) => {
    const cell = renamed.find(({ web }) => web.includes(statement))?.cell;
    return cell ? redirect(statement, (access) => (access.array === scalar.name ? cell : access)) : statement;
  });
  return temporaries.reduce((current, temporary) => moveIntoResult(model, current, temporary.name), {
    arrays: [...program.arrays, ...temporaries],
    statements,
  } as Program);
}

/** From the run that leaves each cell of `array` its final value, to that cell. */
function lastWrites(model: Model, program: Program, array: ArrayShape): Handle<"union_map"> {
  const counters = coordinates(array.rank);
  const afterAll = Math.max(...program.statements.map(({ order }) => Number(order[0]))) + POSITION_GAP;
  const end = { name: "End", counters, domain: 1, order: [afterAll, ...counters] };
  const everyCell = model.access(end, { array: array.name, subscripts: counters }, array);
  const writes = accessMaps(model, program, array.name, writesOf);
  return lastAccesses(model, model.order([...program.statements, end]), [everyCell], writes).reaches;
}

/** A sum that ends up in `c[i][j]` can be kept there all along, if no load then sees another value. */
function moveIntoResult(model: Model, program: Program, temporary: string): Program {
  const { element, rank } = shapeOf(program, temporary);
  const cell = program.statements.flatMap(accessesOf).find(({ array }) => array === temporary)!;
  const free = (target: Access, { counters }: Statement): string[] =>
    counters.filter((counter) => affineSubscripts(target).flatMap(namesIn).includes(counter));
  const writers = program.statements.filter((statement) =>
    writesOf(statement).some(({ array }) => array === temporary),
  );
  const outer = writers[0].counters.slice(0, sharedDepth(program.statements.filter((one) => uses(one, temporary))));
  const homes = program.statements
    .filter((statement) => readsOf(statement).some(({ array }) => array === temporary))
    .flatMap((statement) =>
      writesOf(statement).filter(
        (target) =>
          target.array !== temporary &&
          shapeOf(program, target.array).element === element &&
          free(target, statement).every((counter) => outer.includes(counter)) &&
          free(target, statement).length >= rank,
      ),
    );
  for (const home of rank === 0 ? [] : homes) {
    const move = (access: Access): Access => (access.array === cell.array ? home : access);
    const moved = {
      arrays: program.arrays,
      statements: program.statements.map((one) => (uses(one, temporary) ? redirect(one, move) : one)),
    };
    if (keepsDataflow(model, program, moved, home.array, move)) {
      return {
        arrays: program.arrays.filter(({ name }) => name !== temporary),
        statements: moved.statements.flatMap(withoutSelfCopies),
      };
    }
  }
  return program;
}

function keepsDataflow(
  model: Model,
  before: Program,
  after: Program,
  array: string,
  move: (access: Access) => Access,
): boolean {
  const { isl } = model;
  // Dataflow tells runs apart, not the stores within one.
  const storesTwice = (statement: Statement): boolean =>
    writesOf(statement).filter((write) => write.array === array).length > 1;
  if (after.statements.some(storesTwice)) return false;
  const order = model.order(before.statements);
  const source = (program: Program, statement: Statement, read: Access): Handle<"union_map"> => {
    const sink = model.access(statement, read, shapeOf(program, read.array));
    return lastAccesses(model, order, [sink], accessMaps(model, program, read.array, writesOf)).reaches;
  };
  const readsAgree = before.statements.every((statement) =>
    readsOf(statement)
      .filter((read) => move(read).array === array)
      .every((read) => isl.union_map_is_equal(source(before, statement, read), source(after, statement, move(read)))),
  );
  const shape = shapeOf(before, array);
  return readsAgree && isl.union_map_is_equal(lastWrites(model, before, shape), lastWrites(model, after, shape));
}

function withoutSelfCopies(statement: Statement): Statement[] {
  const isSelfCopy = ({ target, value }: Statement["stores"][number]): boolean =>
    value.kind === "load" && accessKey(value.access) === accessKey(target);
  return statement.stores.length === 1 && isSelfCopy(statement.stores[0]) ? [] : [statement];
}
