// Variables that one iteration leaves for the next: running subscripts, and buffers that trade places.
import { ts } from "ts-morph";
import { apply, difference, namesIn, scale, sum } from "../ir/formula.js";
import type { Expression, Formula } from "../ir/nest.js";
import { requireIntegers, toPolynomial } from "./affine.js";
import { emitLoop } from "./loops.js";
import { expand } from "./polynomial.js";
import { attempt, Refusal, refuse } from "./refusal.js";
import { executed, isIncrement, wrapped } from "./syntax.js";
import { binary, constant, index, toExpression } from "./terms.js";
import { scalar, type Counter, type Translation, type Value, type Variable } from "./translation.js";

const MAX_PERIOD = 4;

export interface Iterations {
  readonly loop: ts.IterationStatement;
  readonly counter: string;
  readonly range: Counter;
  /** The outer variables that the body assigns, and where. */
  readonly carried: ReadonlyMap<Variable, readonly ts.Node[]>;
}

type ReadBody = (at: Expression) => void;

/** How many times a loop runs, or a number below 1 if it does not. */
function signedTrips({ first, last, step }: Counter): Formula {
  const span = scale(Math.sign(step), difference(last, first));
  return sum(Math.abs(step) === 1 ? span : apply("div", span, Math.abs(step)), 1);
}

export const tripsOf = (range: Counter): Formula => apply("max", 0, signedTrips(range));

export function readIterations(t: Translation, iterations: Iterations, readBody: ReadBody): void {
  const { counter, range, carried } = iterations;
  const strides = findStrides(t, iterations, readBody);
  const rotation = findRotation(t, iterations, readBody);
  const bindings = new Map([...rotation.keys()].map((variable) => [variable, t.valueOf(variable)!]));
  const period = periodOf(rotation, iterations.loop);

  const enter = (done: Formula, turns: number): void => {
    for (const variable of carried.keys()) t.known.set(variable, null);
    for (const [variable, { start, stride }] of strides) {
      t.known.set(variable, scalar("number", toExpression(expand(["+", start, ["*", stride, done]]))));
    }
    for (const variable of rotation.keys())
      t.known.set(variable, bindings.get(sourceAfter(rotation, variable, turns))!);
  };
  const readTurn = (turn: number): void => {
    const offset = turn * range.step;
    const travelled = scale(Math.sign(range.step), difference(sum(counter, offset), range.first));
    enter(Math.abs(range.step) === 1 ? travelled : apply("div", travelled, Math.abs(range.step)), turn);
    readBody(turn === 0 ? index(counter) : binary("+", index(counter), constant(offset)));
  };
  emitLoop(t, counter, { ...range, step: range.step * period }, () => {
    readTurn(0);
    for (let turn = 1; turn < period; turn++) {
      const at = sum(counter, turn * range.step);
      const condition = range.step > 0 ? apply("<=", at, range.last) : apply("<=", range.last, at);
      t.emit({ kind: "branch", condition, consequent: t.capture(() => readTurn(turn)).nodes, alternative: [] });
    }
  });

  // A running subscript stays a polynomial only if the count of trips needs no `max`.
  const trips = signedTrips(range);
  const isCounted = strides.size > 0 && !t.varies(trips);
  if (isCounted) t.guard(apply("<=", 0, trips), `the loop over ${counter} has a negative length`);
  enter(isCounted ? trips : tripsOf(range), 0);
  if (period > 1) recordRotation(t, rotation, range, iterations.loop);
}

/** Reads the body once without keeping anything, and gives what is then known of its variables. */
function rehearse(
  t: Translation,
  { counter, range, carried }: Iterations,
  entry: ReadonlyMap<Variable, Value | undefined>,
  readBody: ReadBody,
): Translation["known"] | Refusal {
  const { known, guards, rotations, predicate } = t;
  const [frames, counters] = [t.frames.length, [...t.counters.keys()]];
  Object.assign(t, { known: new Map(known), guards: [], rotations: [] });
  for (const variable of carried.keys()) t.known.set(variable, entry.get(variable) ?? null);
  const outcome = attempt(() => t.capture(() => emitLoop(t, counter, range, readBody)));
  const after = t.known;
  Object.assign(t, { known, guards, rotations, predicate });
  t.frames.length = frames;
  for (const name of t.counters.keys()) if (!counters.includes(name)) t.counters.delete(name);
  return outcome instanceof Refusal ? outcome : after;
}

/** The subscripts, such as `at` in `out[at++]`, that every iteration advances by the same amount. */
function findStrides(
  t: Translation,
  iterations: Iterations,
  readBody: ReadBody,
): Map<Variable, { start: Formula; stride: Formula }> {
  const strides = new Map<Variable, { start: Formula; stride: Formula }>();
  const probes = new Map<Variable, { name: string; start: Formula }>();
  for (const variable of iterations.carried.keys()) {
    const known = t.valueOf(variable);
    if (known?.kind !== "scalar" || !isSubscript(t, variable, iterations.loop)) continue;
    // A negation may be -0, which a formula cannot stand for.
    if (known.expression.kind === "unary") continue;
    const start = toPolynomial(t, known.expression);
    if (start !== undefined) probes.set(variable, { name: t.names.fresh("probe"), start });
  }
  if (probes.size === 0) return strides;
  const entry = new Map<Variable, Value | undefined>(buffersOf(t, iterations));
  for (const [variable, { name }] of probes) entry.set(variable, scalar("number", index(name)));
  const after = rehearse(t, iterations, entry, readBody);
  if (after instanceof Refusal) throw after;
  for (const [variable, { name, start }] of probes) {
    const value = after.get(variable);
    const end = value?.kind === "scalar" ? toPolynomial(t, value.expression) : undefined;
    if (end === undefined || t.varies(difference(end, name))) continue;
    const stride = difference(end, name);
    requireIntegers(
      t,
      [start, stride].flatMap(namesIn).filter((one) => t.invariants.has(one)),
    );
    strides.set(variable, { start, stride });
  }
  return strides;
}

function isSubscript(t: Translation, { symbol }: Variable, loop: ts.Node): boolean {
  const reachesSubscript = (node: ts.Node): boolean => {
    const { parent } = wrapped(node);
    if (ts.isElementAccessExpression(parent)) return parent.argumentExpression === wrapped(node);
    const isSum = ts.isBinaryExpression(parent) && ["+", "-", "*"].includes(parent.operatorToken.getText());
    return (isSum || isIncrement(parent)) && reachesSubscript(parent);
  };
  return executed(loop).some(
    (node) => ts.isIdentifier(node) && reachesSubscript(node) && t.references.symbolOf(node) === symbol,
  );
}

function buffersOf(t: Translation, { carried }: Iterations): Map<Variable, Value | undefined> {
  return new Map([...carried.keys()].filter(({ cell }) => !cell).map((variable) => [variable, t.valueOf(variable)]));
}

/** For each array variable that trades places, the one whose array it holds an iteration later. */
function findRotation(t: Translation, iterations: Iterations, readBody: ReadBody): Map<Variable, Variable> {
  const before = buffersOf(t, iterations);
  const rotation = new Map<Variable, Variable>();
  if (before.size < 2) return rotation;
  const after = rehearse(t, iterations, before, readBody);
  if (after instanceof Refusal) throw after;
  const sourceOf = (variable: Variable): Variable | undefined =>
    [...before].find(
      ([, value]) => value && JSON.stringify(viewKey(value)) === JSON.stringify(viewKey(after.get(variable))),
    )?.[0];
  for (const variable of before.keys()) {
    let holder = sourceOf(variable);
    for (let turn = 1; holder && holder !== variable && turn < before.size; turn++) holder = sourceOf(holder);
    if (holder === variable) rotation.set(variable, sourceOf(variable)!);
  }
  return rotation;
}

const viewKey = (value: Value | null | undefined): unknown =>
  value?.kind === "view" && [value.array.name, value.subscripts];

function sourceAfter(rotation: ReadonlyMap<Variable, Variable>, variable: Variable, turns: number): Variable {
  return turns === 0 ? variable : sourceAfter(rotation, rotation.get(variable)!, turns - 1);
}

function periodOf(rotation: ReadonlyMap<Variable, Variable>, loop: ts.Node): number {
  for (let period = 1; period <= MAX_PERIOD; period++) {
    if ([...rotation.keys()].every((variable) => sourceAfter(rotation, variable, period) === variable)) return period;
  }
  return refuse(
    "TW112",
    loop.getFirstToken()!,
    `its buffers take more than ${MAX_PERIOD} steps to return to their places`,
  );
}

/** Which array each variable now holds depends on the count of trips, so only the code after the nest may use them. */
function recordRotation(
  t: Translation,
  rotation: ReadonlyMap<Variable, Variable>,
  range: Counter,
  loop: ts.Statement,
): void {
  const variables = [...rotation.keys()];
  const isIntact = variables.every(
    (variable) => variable.text !== undefined && t.valueOf(variable) === variable.initial,
  );
  for (const variable of variables) t.known.set(variable, null);
  if (!isIntact || !t.region.statements.includes(ts.isLabeledStatement(loop.parent) ? loop.parent : loop)) return;
  const period = periodOf(rotation, loop);
  const name = t.newResult("turns", scalar("number", toExpression(apply("mod", tripsOf(range), period))));
  t.rotations.push({ turns: name, period, variables, sources: [...rotation.values()] });
}
