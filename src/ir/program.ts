// A nest as the polyhedral passes see it: statements, each with a domain and a place in the order of execution.
import { load, loadReplacer, loadsIn, printAccess, printExpression } from "./expression.js";
import { printFormula, sameFormula } from "./formula.js";
import type { Access, ArrayShape, Expression, Formula } from "./nest.js";

export interface Store {
  readonly target: Access;
  readonly value: Expression;
}

/** A set of points: the values of `counters` for which `domain` holds. */
export interface Points {
  readonly counters: readonly string[];
  readonly domain: Formula;
}

/** One run of a statement does all its loads, then its stores in order. */
export interface Statement extends Points {
  readonly name: string;
  /** Runs happen in lexicographic order of this: position, counter (negated if it counts down), position, and so on. */
  readonly order: readonly Formula[];
  /** The usual number of iterations of each enclosing loop, for estimates. */
  readonly trips: readonly Formula[];
  readonly stores: readonly Store[];
}

export interface Program {
  readonly arrays: readonly ArrayShape[];
  readonly statements: readonly Statement[];
}

/** Positions in `order` are this far apart, so that passes can put statements between others. */
export const POSITION_GAP = 64;

/** Made by a pass rather than declared in the source. */
export const isTemporary = (array: string): boolean => array.startsWith("_");

export const readsOf = (statement: Pick<Statement, "stores">): Access[] =>
  loadsIn(statement.stores.map(({ value }) => value));
export const writesOf = (statement: Pick<Statement, "stores">): Access[] =>
  statement.stores.map(({ target }) => target);
export const accessesOf = (statement: Pick<Statement, "stores">): Access[] => [
  ...writesOf(statement),
  ...readsOf(statement),
];
export const uses = (statement: Statement, array: string): boolean =>
  accessesOf(statement).some((access) => access.array === array);

export function shapeOf(program: Pick<Program, "arrays">, array: string): ArrayShape {
  const shape = program.arrays.find(({ name }) => name === array);
  if (!shape) throw new Error(`${array} is not declared`);
  return shape;
}

/** What a subscript that depends on data must stay below. */
export function dataLength(shape: ArrayShape, dimension: number): Formula {
  const length = shape.flat
    ? (shape.flat[dimension - 1] ?? (shape.rank === 1 ? shape.lengths?.[0] : null))
    : shape.lengths?.[dimension];
  const known = length ?? shape.extents?.[dimension];
  if (known === undefined)
    throw new Error(`the length of ${shape.name} is not known where a subscript depends on data`);
  return known;
}

/** `statement` with its loads and the targets of its stores redirected. */
export function redirect(statement: Statement, move: (access: Access) => Access): Statement {
  const rebuild = loadReplacer((access) => load(move(access)));
  const stores = statement.stores.map(({ target, value }) => ({ target: move(target), value: rebuild(value) }));
  return { ...statement, stores };
}

/** How many loops enclose all of `statements`. */
export function sharedDepth(statements: readonly Statement[]): number {
  const [first] = statements;
  let depth = 0;
  const sharesLoop = ({ counters, order }: Statement): boolean =>
    depth < counters.length &&
    order[2 * depth] === first.order[2 * depth] &&
    sameFormula(order[2 * depth + 1], first.order[2 * depth + 1]);
  while (depth < first.counters.length && statements.every(sharesLoop)) depth++;
  return depth;
}

/** The first of the statements inside the most loops. */
export const deepest = (statements: readonly Statement[]): Statement =>
  statements.reduce((best, next) => (next.counters.length > best.counters.length ? next : best));

export function printStatement({ name, counters, domain, stores }: Statement): string[] {
  return [
    `${name}(${counters.join(", ")})${domain === 1 ? "" : ` where ${printFormula(domain)}`}`,
    ...stores.map(({ target, value }) => `  ${printAccess(target)} = ${printExpression(value)}`),
  ];
}
