// A running maximum over a whole nest puts every iteration after the one before. Unlike a sum it can be regrouped
// exactly: keep one for each row, and combine those in order afterwards.
import { fingerprint, load, loadsIn } from "../ir/expression.js";
import type { Access, ArrayShape, Expression } from "../ir/nest.js";
import {
  POSITION_GAP,
  redirect,
  shapeOf,
  sharedDepth,
  uses,
  type Program,
  type Statement,
  type Store,
} from "../ir/program.js";
import type { Model } from "./model.js";

interface Extremum {
  readonly best: Access;
  /** Scalars such as the place of the maximum, which are set whenever it is. */
  readonly companions: readonly Access[];
  /** Loses to every candidate that could replace anything. */
  readonly identity: number;
  /** `Math.max` gives the same bits in any order; `if (x > best)` keeps the first of 0 and -0, and of equal places. */
  readonly commutes: boolean;
  /** The stores that fold in one candidate, given where to load each scalar's candidate from. */
  readonly fold: (candidate: (scalar: Access) => Expression) => Store[];
}

export function splitExtrema(model: Model, program: Program): Program {
  const scalars = program.arrays.filter(({ rank, element }) => rank === 0 && element === "f64");
  return scalars.reduce(
    (current, { name }) => current.statements.reduce((now, one) => split(model, now, one.name, name), current),
    program,
  );
}

function split(model: Model, program: Program, name: string, scalar: string): Program {
  const statement = program.statements.find((one) => one.name === name)!;
  const extremum = recogniseExtremum(statement, scalar);
  if (!extremum) return program;
  const scalars = [extremum.best, ...extremum.companions].map(({ array }) => array);
  const others = program.statements.filter((other) => other !== statement && scalars.some((one) => uses(other, one)));
  const level = Math.max(0, ...others.map((other) => sharedDepth([statement, other])));
  if (statement.counters.length - level < 2) return program;

  // A maximum for each column leaves the innermost loop free to be vectorised.
  const axis = extremum.commutes ? statement.counters.length - 1 : level;
  const partial = (access: Access): Access =>
    scalars.includes(access.array)
      ? { array: `_${access.array}_${name}`, subscripts: [statement.counters[axis]] }
      : access;
  const counters = [...statement.counters.slice(0, level), statement.counters[axis]];
  const domain = model.imageCondition(statement, counters, counters);
  const offset = 1 + (program.statements.length % (POSITION_GAP / 2 - 1));
  const beside = (side: -1 | 1, suffix: string, stores: Store[]): Statement => ({
    name: `${name}_${scalar}_${suffix}`,
    counters,
    domain,
    order: [
      ...statement.order.slice(0, 2 * level),
      Number(statement.order[2 * level]) + side * offset,
      statement.order[2 * axis + 1],
      0,
    ],
    trips: [...statement.trips.slice(0, level), statement.trips[axis]],
    stores,
  });
  const resets = [extremum.best, ...extremum.companions].map((access): Store => ({
    target: partial(access),
    value: { kind: "constant", value: access === extremum.best ? extremum.identity : 0 },
  }));
  const rewritten = [
    beside(-1, "start", resets),
    redirect(statement, partial),
    beside(
      1,
      "end",
      extremum.fold((one) => load(partial(one))),
    ),
  ];
  const partials = scalars.map((array): ArrayShape => ({
    name: partial({ array, subscripts: [] }).array,
    element: shapeOf(program, array).element,
    rank: 1,
    origin: "local",
  }));
  return {
    arrays: [...program.arrays, ...partials],
    statements: program.statements.flatMap((one) => (one === statement ? rewritten : [one])),
  };
}

function recogniseExtremum(statement: Statement, scalar: string): Extremum | undefined {
  const store = statement.stores.find(({ target }) => target.array === scalar);
  if (!store) return undefined;
  const { target: best, value } = store;
  const is = (node: Expression, access: Access): boolean => fingerprint(node) === fingerprint(load(access));
  /** Nothing but the updates themselves may see the running values. */
  const unseen = (updates: readonly Store[], candidates: readonly Expression[]): boolean => {
    const rest = statement.stores.filter((other) => !updates.includes(other)).map((other) => other.value);
    return loadsIn([...candidates, ...rest]).every(({ array }) =>
      updates.every(({ target }) => target.array !== array),
    );
  };

  if (value.kind === "math" && (value.name === "min" || value.name === "max")) {
    const candidates = value.operands.filter((operand) => !is(operand, best));
    if (candidates.length !== 1 || !unseen([store], candidates)) return undefined;
    const identity = value.name === "min" ? Infinity : -Infinity;
    const fold: Extremum["fold"] = (candidate) => [
      { target: best, value: { ...value, operands: [load(best), candidate(best)] } },
    ];
    return { best, companions: [], identity, commutes: true, fold };
  }

  if (value.kind !== "select") return undefined;
  const [test, winner] = value.operands;
  if (test.kind !== "binary" || test.operator !== "<") return undefined;
  const side = test.operands.findIndex((operand) => is(operand, best));
  if (side < 0 || fingerprint(test.operands[1 - side]) !== fingerprint(winner)) return undefined;
  const updates = statement.stores.flatMap((one) => {
    if (one.target.subscripts.length > 0 || one.value.kind !== "select") return [];
    const [condition, candidate, kept] = one.value.operands;
    return fingerprint(condition) === fingerprint(test) && is(kept, one.target) ? [{ store: one, candidate }] : [];
  });
  const stores = updates.map((update) => update.store);
  if (
    !stores.includes(store) ||
    !unseen(
      stores,
      updates.map(({ candidate }) => candidate),
    )
  )
    return undefined;
  return {
    best,
    companions: stores.filter((one) => one !== store).map(({ target }) => target),
    identity: side === 0 ? -Infinity : Infinity,
    commutes: false,
    fold: (candidate) => {
      const wins: Expression = {
        ...test,
        operands: side === 0 ? [load(best), candidate(best)] : [candidate(best), load(best)],
      };
      return stores.map(({ target }) => ({
        target,
        value: { kind: "select", operands: [wins, candidate(target), load(target)] },
      }));
    },
  };
}
