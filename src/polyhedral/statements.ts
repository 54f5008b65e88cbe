// From a tree of loops to statements. Straight-line code is merged, so that most temporaries never reach memory.
import { accessKey, affineSubscripts, isData, load, loadReplacer, loadsIn } from "../ir/expression.js";
import { apply, difference, namesIn, scale, substitute, sum } from "../ir/formula.js";
import type { Access, Assignment, Expression, Formula, Loop, Nest, NestNode } from "../ir/nest.js";
import {
  POSITION_GAP,
  readsOf,
  shapeOf,
  type Points,
  type Program,
  type Statement,
  type Store,
} from "../ir/program.js";

/** A cell or a row that the source touches, whether or not its value ends up mattering. */
export interface SourceUse extends Points {
  readonly access: Access;
}

/** Beyond this many paths, temporaries that cross an affine branch go through memory instead. */
const MOST_PATHS = 16;

interface Place extends Points {
  readonly order: readonly Formula[];
  readonly trips: readonly Formula[];
  /** A typical value of each counter. */
  readonly middles: ReadonlyMap<string, Formula>;
  /** Shared by all code directly in one loop, on either side of its branches. */
  readonly position: { next: number };
  /** Scalars that stand for an expression which nothing in the nest can change. */
  readonly constants: Map<string, Expression>;
}

interface Path {
  readonly condition: Formula;
  readonly nodes: readonly NestNode[];
}

export function toStatements(nest: Nest): { program: Program; sourceUses: SourceUse[] } {
  const statements: Statement[] = [];
  const sourceUses: SourceUse[] = [];
  const targets = assignmentsIn(nest.body).map(({ target }) => target.array);

  function walk(nodes: readonly NestNode[], place: Place): void {
    for (const run of splitAtLoops(nodes)) {
      const paths = crossesBranch(run) ? pathsThrough(run) : undefined;
      if (paths) for (const path of paths) walkInOrder(path.nodes, narrowed(place, path.condition));
      else walkInOrder(run, place);
    }
  }

  function walkInOrder(nodes: readonly NestNode[], place: Place): void {
    let straight: Assignment[] = [];
    const use = (access: Access): number => sourceUses.push({ counters: place.counters, domain: place.domain, access });
    for (const node of nodes) {
      if (node.kind === "row") {
        use(node);
      } else if (node.kind === "assign") {
        [node.target, ...loadsIn([node.value])].forEach(use);
        straight.push(node);
      } else {
        merge(straight, place);
        straight = [];
        if (node.kind === "loop") {
          walk(node.body, inside(node, place));
        } else {
          walk(node.consequent, narrowed(place, node.condition));
          walk(node.alternative, narrowed(place, apply("not", node.condition)));
        }
      }
    }
    merge(straight, place);
  }

  function merge(assignments: readonly Assignment[], place: Place): void {
    const pending = new Map<string, Store>();
    const flush = (): void => {
      if (pending.size === 0) return;
      const { counters, domain, trips } = place;
      const order = [...place.order, POSITION_GAP * place.position.next++];
      statements.push({ name: "", counters, domain, order, trips, stores: [...pending.values()] });
      pending.clear();
    };
    const current = (access: Access): Expression => {
      const store = pending.get(accessKey(access));
      return place.constants.get(access.array) ?? (store ? readBack(store) : load(access));
    };
    for (const [index, { target, value }] of assignments.entries()) {
      const stored = [...pending.values()].map((store) => store.target);
      const unsure = loadsIn([value]).some((read) => stored.some((write) => mayOverlap(read, write)));
      if (unsure || startsOtherWork(stored, assignments.slice(index))) flush();
      const store = { target, value: loadReplacer(current)(value) };
      pending.delete(accessKey(target));
      pending.set(accessKey(target), store);
      const assignedOnce =
        target.subscripts.length === 0 && targets.indexOf(target.array) === targets.lastIndexOf(target.array);
      if (assignedOnce && loadsIn([store.value]).every(({ array }) => !targets.includes(array))) {
        place.constants.set(target.array, readBack(store));
      }
    }
    flush();
  }

  function readBack({ target, value }: Store): Expression {
    const { element } = shapeOf(nest, target.array);
    return element === "f64" || element === "bool" ? value : { kind: "stored", element, operands: [value] };
  }

  walk(nest.body, {
    counters: [],
    domain: 1,
    order: [],
    trips: [],
    middles: new Map(),
    position: { next: 0 },
    constants: new Map(),
  });
  const named = withoutDeadScalars(nest, statements).map((statement, index) => ({ ...statement, name: `S${index}` }));
  return { program: { arrays: nest.arrays, statements: named }, sourceUses };
}

function inside({ counter, first, last, step }: Loop, outer: Place): Place {
  const [low, high] = step > 0 ? [first, last] : [last, first];
  const stride = Math.abs(step);
  const onStride = stride === 1 ? 1 : apply("==", apply("mod", difference(counter, first), stride), 0);
  const span = substitute(sum(difference(high, low), 1), outer.middles);
  return {
    counters: [...outer.counters, counter],
    domain: apply("and", outer.domain, apply("<=", low, counter), apply("<=", counter, high), onStride),
    order: [...outer.order, POSITION_GAP * outer.position.next++, scale(Math.sign(step), counter)],
    trips: [...outer.trips, stride === 1 ? span : apply("div", span, stride)],
    middles: new Map(outer.middles).set(counter, apply("div", substitute(sum(low, high), outer.middles), 2)),
    position: { next: 0 },
    constants: new Map(outer.constants),
  };
}

const narrowed = (place: Place, condition: Formula): Place => ({
  ...place,
  domain: apply("and", place.domain, condition),
  constants: new Map(place.constants),
});

const childrenOf = (node: NestNode): readonly NestNode[] =>
  node.kind === "loop" ? node.body : node.kind === "branch" ? [...node.consequent, ...node.alternative] : [];
const assignmentsIn = (nodes: readonly NestNode[]): Assignment[] =>
  nodes.flatMap((node) => (node.kind === "assign" ? [node] : assignmentsIn(childrenOf(node))));
const holdsLoop = (node: NestNode): boolean => node.kind === "loop" || childrenOf(node).some(holdsLoop);

/** Each node that holds a loop by itself, and the runs between them. */
function splitAtLoops(nodes: readonly NestNode[]): NestNode[][] {
  const runs: NestNode[][] = [[]];
  for (const node of nodes) {
    if (holdsLoop(node)) runs.push([node], []);
    else runs.at(-1)!.push(node);
  }
  return runs.filter((run) => run.length > 0);
}

const readsScalarOf = (readers: readonly Assignment[], written: readonly Access[]): boolean =>
  loadsIn(readers.map(({ value }) => value)).some(
    (read) => read.subscripts.length === 0 && written.some(({ array }) => array === read.array),
  );

/** Whether a scalar carries a value into, out of or past one of the branches of `run`. */
function crossesBranch(run: readonly NestNode[]): boolean {
  return run.some((node, index) => {
    if (index === 0 || (node.kind !== "branch" && run[index - 1].kind !== "branch")) return false;
    const before = assignmentsIn(run.slice(0, index)).map(({ target }) => target);
    return readsScalarOf(assignmentsIn(run.slice(index)), before);
  });
}

function pathsThrough(nodes: readonly NestNode[]): Path[] | undefined {
  let paths: Path[] = [{ condition: 1, nodes: [] }];
  for (const node of nodes) {
    let ways: Path[] = [{ condition: 1, nodes: [node] }];
    if (node.kind === "branch") {
      const [taken, skipped] = [node.consequent, node.alternative].map(pathsThrough);
      if (!taken || !skipped) return undefined;
      const under =
        (condition: Formula) =>
        (way: Path): Path => ({ ...way, condition: apply("and", condition, way.condition) });
      ways = [...taken.map(under(node.condition)), ...skipped.map(under(apply("not", node.condition)))];
    }
    paths = paths.flatMap((path) =>
      ways.map((way) => ({
        condition: apply("and", path.condition, way.condition),
        nodes: [...path.nodes, ...way.nodes],
      })),
    );
    if (paths.length > MOST_PATHS) return undefined;
  }
  return paths;
}

/** Whether two accesses are neither plainly the same cell nor plainly different ones. */
function mayOverlap(read: Access, write: Access): boolean {
  if (read.array !== write.array || accessKey(read) === accessKey(write)) return false;
  return !affineSubscripts(write).some((subscript, d) => {
    const other = read.subscripts[d];
    const distance = isData(other) ? undefined : difference(subscript, other);
    return typeof distance === "number" && distance !== 0;
  });
}

/** Stores that follow different counters may want different loop orders, so they part where no temporary ties them. */
function startsOtherWork(stored: readonly Access[], rest: readonly Assignment[]): boolean {
  const follows = (access: Access): string => [...new Set(affineSubscripts(access).flatMap(namesIn))].sort().join();
  return !stored.some((write) => follows(write) === follows(rest[0].target)) && !readsScalarOf(rest, stored);
}

function withoutDeadScalars(nest: Nest, statements: readonly Statement[]): readonly Statement[] {
  const read = new Set(statements.flatMap(readsOf).map(({ array }) => array));
  const isLive = ({ target }: Store): boolean =>
    target.subscripts.length > 0 || read.has(target.array) || shapeOf(nest, target.array).returned === true;
  const pruned = statements.map((statement) => {
    const checked = readsOf({ stores: statement.stores.filter(isLive) }).map(accessKey);
    // The source throws on a missing row even if it never uses the cell, so such a lookup must still be checked.
    const mayThrow = ({ value }: Store): boolean =>
      loadsIn([value]).some(
        (access) => access.subscripts.slice(0, -1).some(isData) && !checked.includes(accessKey(access)),
      );
    return { ...statement, stores: statement.stores.filter((store) => isLive(store) || mayThrow(store)) };
  });
  if (pruned.every(({ stores }, index) => stores.length === statements[index].stores.length)) return statements;
  return withoutDeadScalars(
    nest,
    pruned.filter(({ stores }) => stores.length > 0),
  );
}
