// Reads a loop's counter, bounds and step.
import { ts } from "ts-morph";
import { apply, difference, mentions, operandsOf, scale, slope, substitute, sum } from "../ir/formula.js";
import type { Expression, Formula } from "../ir/nest.js";
import { toAffine, toBound } from "./affine.js";
import { choose } from "./branches.js";
import { readIterations, tripsOf } from "./carried.js";
import { assignVariable, contentOf, descend, lengthOf, ofType, retain } from "./cells.js";
import { constantOf } from "./constants.js";
import { checkFloor, floorFromStart, floorFromTest, type DataFloor } from "./data-bounds.js";
import { readTest, readView } from "./expressions.js";
import { readDataLoop } from "./irregular.js";
import { keepSignOfZero, mayBeNegativeZero } from "./negative-zero.js";
import { refuse } from "./refusal.js";
import { assignedVariable, bind, mayExit, readDeclarations, readEffect, readStatements } from "./statements.js";
import { plainElement, variablesAssignedIn } from "./statements.js";
import {
  chainOf,
  executed,
  isAssignment,
  isIncrement,
  methodCall,
  spanOf,
  statementsOf,
  unwrap,
  within,
} from "./syntax.js";
import { binary, constant, formulasOf, index, nodesIn, select, toExpression } from "./terms.js";
import { scalar, type Counter, type Translation, type Variable, type View } from "./translation.js";
import { read } from "./variables.js";

const MAX_DEPTH = 16;

export function emitLoop(t: Translation, counter: string, range: Counter, readBody: (at: Expression) => void): void {
  if (t.counters.size >= MAX_DEPTH) refuse("TW112", t.site, `it is more than ${MAX_DEPTH} loops deep`);
  t.counters.set(counter, range);
  const { nodes } = t.capture(() => readBody(index(counter)));
  t.counters.delete(counter);
  t.emit({ kind: "loop", counter, ...range, body: nodes });
}

export function readLoop(t: Translation, loop: ts.IterationStatement): void {
  if (ts.isForOfStatement(loop)) return readForOf(t, loop);
  if (ts.isForStatement(loop) && loop.initializer) {
    if (ts.isVariableDeclarationList(loop.initializer)) readDeclarations(t, loop.initializer);
    else readEffect(t, loop.initializer);
  }
  const { test, updates, body } = partsOf(loop);
  const tested = executed(test)
    .filter(ts.isIdentifier)
    .map(({ text }) => text);
  const update = updates.find((one) => tested.includes(stepOf(t, one)?.target.text ?? ""));
  if (!update) refuse("TW107", updates[0] ?? test);
  const { target, step } = stepOf(t, update)!;
  const variable = assignedVariable(t, target);
  const others = updates.filter((one) => one !== update);
  const carried = variablesAssignedIn(t, [...body, ...others]);
  if (carried.has(variable)) refuse("TW107", carried.get(variable)![0]);

  const isOwn =
    variable.text === undefined &&
    ts.isForStatement(loop) &&
    loop.initializer !== undefined &&
    within(variable.node, spanOf(loop.initializer));
  const mayHaveFloor = isOwn && carried.size === 0 && others.length === 0;
  if (t.irregular && mayHaveFloor && step === 1) {
    if (readDataLoop(t, { variable, target, test }, () => readStatements(t, body))) return;
  }
  const startsOnData = mayHaveFloor && step === 1 && !t.valueOf(variable);
  let floor: DataFloor | undefined;
  if (startsOnData) floor = floorFromStart(t, ofType(read(t, variable, target), "number", target).expression, target);
  else if (mayHaveFloor && step === -1) floor = floorFromTest(t, test, target.text);

  const start = startsOnData ? constant(0) : startOf(t, variable, target);
  const first = toAffine(t, start) ?? refuse("TW102", (ts.isForStatement(loop) && loop.initializer) || target);
  const counter = t.counterName(target.text);
  const limit = floor && step < 0 ? 0 : readLast(t, test, variable, counter, { first, step }, [...carried.keys()]);
  const range = { first, last: limit, step };
  const { nodes } = t.capture(() =>
    readIterations(t, { loop, counter, range, carried }, (at) => {
      t.known.set(variable, scalar("number", at));
      const readBody = (): undefined => void readStatements(t, body);
      if (floor) choose(t, floor.admits(at), [readBody, () => undefined], loop);
      else readBody();
      for (const other of others) readEffect(t, other);
    }),
  );
  if (floor) checkFloor(t, floor, nodes);
  t.emit(...keepSignOfZero(t, nodes, counter, start, first));

  const end = toExpression(sum(first, scale(step, tripsOf(range))));
  const last = mayBeNegativeZero(start) ? select(binary("==", end, start), start, end) : end;
  assignVariable(t, variable, scalar("number", last), target);
}

interface Parts {
  readonly test: ts.Expression;
  readonly updates: readonly ts.Expression[];
  readonly body: readonly ts.Statement[];
}

function partsOf(loop: ts.IterationStatement): Parts {
  const test = ts.isForStatement(loop) ? loop.condition : ts.isWhileStatement(loop) ? loop.expression : undefined;
  if (!test) refuse("TW107", loop.getFirstToken()!);
  const body = statementsOf(loop.statement);
  if (ts.isForStatement(loop) && loop.incrementor) {
    return { test, updates: chainOf(loop.incrementor, ts.SyntaxKind.CommaToken), body };
  }
  // The updates of a `while` loop are the steps that end its body, which a `continue` would skip.
  const isUpdate = (one: ts.Statement): one is ts.ExpressionStatement =>
    ts.isExpressionStatement(one) && (isIncrement(one.expression) || isAssignment(one.expression));
  const last = body.at(-1);
  if (!last || !isUpdate(last) || mayExit(loop.statement)) refuse("TW107", test);
  return { test, updates: [last.expression], body: body.slice(0, -1) };
}

/** Reads `i++`, `i -= 2` and `i = i + 1`. */
function stepOf(t: Translation, update: ts.Expression): { target: ts.Identifier; step: number } | undefined {
  const target = isIncrement(update) ? unwrap(update.operand) : isAssignment(update) ? unwrap(update.left) : undefined;
  if (!target || !ts.isIdentifier(target)) return undefined;
  if (isIncrement(update)) return { target, step: update.operator === ts.SyntaxKind.PlusPlusToken ? 1 : -1 };
  let { operatorToken, right: amount } = update as ts.BinaryExpression;
  const value = unwrap(amount);
  if (operatorToken.kind === ts.SyntaxKind.EqualsToken) {
    if (!ts.isBinaryExpression(value) || value.left.getText() !== target.text) return undefined;
    ({ operatorToken, right: amount } = value);
  }
  const sign = { "+": 1, "+=": 1, "-": -1, "-=": -1 }[operatorToken.getText()];
  const size = constantOf(t.references, amount);
  return sign && typeof size === "number" && size !== 0 && (size | 0) === size
    ? { target, step: sign * size }
    : undefined;
}

function startOf(t: Translation, variable: Variable, node: ts.Identifier): Expression {
  const known = t.valueOf(variable);
  if (known) return ofType(known, "number", node).expression;
  if (variable.text === undefined || t.known.has(variable)) refuse("TW102", node, "its first value is not affine");
  return t.invariant(`${node.text}First`, { text: variable.text, numeric: variable.text });
}

/** The last value that the condition lets the counter take. */
function readLast(
  t: Translation,
  test: ts.Expression,
  variable: Variable,
  counter: string,
  { first, step }: Omit<Counter, "last">,
  carried: readonly Variable[],
): Formula {
  const outer = t.known;
  t.known = new Map([
    ...outer,
    ...carried.map((one) => [one, null] as const),
    [variable, scalar("number", index(counter))],
  ]);
  if (executed(test).some(isIncrement)) refuse("TW107", test);
  const limits = chainOf(test, ts.SyntaxKind.AmpersandAmpersandToken).flatMap((part) => {
    const { nodes, result } = t.capture(() => readTest(t, part));
    const condition = toBound(t, result);
    const isSteady = nodesIn(nodes).every((node) => !formulasOf(node).some((formula) => mentions(formula, counter)));
    if (condition === undefined || !isSteady) refuse("TW102", part);
    t.emit(...nodes);
    return limitsOf(t, condition, counter, first, step) ?? refuse("TW102", part, "it does not limit the counter");
  });
  t.known = outer;
  return apply(step > 0 ? "min" : "max", ...limits);
}

function limitsOf(
  t: Translation,
  condition: Formula,
  counter: string,
  first: Formula,
  step: number,
): Formula[] | undefined {
  if (typeof condition !== "object") return undefined;
  const [a, b] = operandsOf(condition);
  const direction = Math.sign(step);
  if (condition[0] === "not" && typeof a === "object" && a[0] === "==" && Math.abs(step) === 1) {
    // `i !== n` is `i < n`, provided that the counter does not start beyond n.
    const gap = difference(a[1], a[2]);
    const rate = slope(gap, counter);
    if (rate !== 1 && rate !== -1) return undefined;
    const stop = scale(-rate, substitute(gap, new Map([[counter, 0]])));
    const reaches = apply("<=", scale(direction, difference(first, stop)), 0);
    if (t.varies(reaches)) return undefined;
    t.guard(reaches, `${counter} starts beyond its end`);
    return [difference(stop, direction)];
  }
  if (condition[0] !== "<" && condition[0] !== "<=") return undefined;
  const room = sum(difference(b, a), condition[0] === "<" ? -1 : 0);
  const rate = -(slope(room, counter) ?? 0) * direction;
  if (rate <= 0) return undefined;
  const rest = substitute(room, new Map([[counter, 0]]));
  return [scale(direction, rate === 1 ? rest : apply("div", rest, rate))];
}

function readForOf(t: Translation, loop: ts.ForOfStatement): void {
  const { initializer, expression } = loop;
  if (loop.awaitModifier || !ts.isVariableDeclarationList(initializer)) refuse("TW110", initializer);
  const [{ name }] = initializer.declarations;
  const call = methodCall(expression);
  const pair =
    ts.isArrayBindingPattern(name) && name.elements.length === 2 ? name.elements.map(plainElement) : undefined;
  const entry = call?.name === "entries" && call.operands.length === 0 ? pair : undefined;
  const view = retain(t, readView(t, entry ? call!.receiver : expression), "items", expression) as View;
  if (view.array.element === "char" && view.subscripts.length === view.array.rank - 1) {
    refuse("TW110", expression, "`for...of` reads a string by code points; use an index");
  }
  const range = { first: 0, last: difference(toAffine(t, lengthOf(t, view, expression))!, 1), step: 1 };
  const counter = t.counterName(`${ts.isIdentifier(name) ? name.text : "item"}At`);
  readIterations(t, { loop, counter, range, carried: variablesAssignedIn(t, [loop.statement]) }, (at) => {
    if (entry) bind(t, entry[0].name, scalar("number", at));
    bind(t, entry?.[1].name ?? name, contentOf(t, descend(view, at), expression));
    readStatements(t, statementsOf(loop.statement));
  });
}
