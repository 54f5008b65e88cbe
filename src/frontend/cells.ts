// Loads from and stores to arrays and variables.
import type { ts } from "ts-morph";
import type { Access, Assignment, Expression, Formula, Subscript } from "../ir/nest.js";
import { isAffine, toAffine, toPolynomial } from "./affine.js";
import { refuse } from "./refusal.js";
import { indicesIn, load, loadsIn, select } from "./terms.js";
import { scalar, type Scalar, type ScalarType, type SourceArray, type Translation } from "./translation.js";
import type { Value, Variable, View } from "./translation.js";

const cellType = ({ element }: SourceArray): ScalarType =>
  element === "bool" ? "boolean" : element === "char" ? "char" : "number";

export const isCell = (view: View): boolean => view.subscripts.length === view.array.rank;

/** One level down from `view`. */
export function descend(view: View, subscript: Expression): View {
  return { ...view, subscripts: [...view.subscripts, subscript] };
}

/** The value of a cell, or the row itself. */
export function contentOf(t: Translation, view: View, node: ts.Node): Value {
  if (!isCell(view)) return view;
  return scalar(cellType(view.array), load(view.array.name, anySubscripts(t, view, node)));
}

function anySubscripts(t: Translation, view: View, node: ts.Node): Subscript[] {
  return view.subscripts.map(
    (data) => subscriptFormula(t, view.array, data, node) ?? { data, ...(t.predicate && { when: t.predicate }) },
  );
}

/** Only a flat array may have a product in its subscript: its dimensions are recovered once all are known. */
function subscriptFormula(
  t: Translation,
  array: SourceArray,
  subscript: Expression,
  node: ts.Node,
): Formula | undefined {
  if (array.rank > 1) return toAffine(t, subscript);
  const formula = toPolynomial(t, subscript);
  if (formula !== undefined && !isAffine(t, formula)) array.blame = node;
  return formula;
}

function affineSubscripts(t: Translation, view: View, node: ts.Node): Formula[] {
  return view.subscripts.map(
    (one) => subscriptFormula(t, view.array, one, node) ?? refuse(loadsIn(one).length > 0 ? "TW103" : "TW104", node),
  );
}

/** Records that the source throws here unless the row exists. */
function useRow(t: Translation, view: View, node: ts.Node): void {
  if (view.subscripts.length > 0)
    t.emit({ kind: "row", array: view.array.name, subscripts: affineSubscripts(t, view, node) });
}

export function lengthOf(t: Translation, view: View, node: ts.Node): Expression {
  useRow(t, view, node);
  return lengthAt(t, view.array, view.subscripts.length);
}

export function lengthAt(t: Translation, array: SourceArray, level: number): Expression {
  const path = `${array.text}${array.nullable ? "?." : ""}${"[0]?.".repeat(level)}`;
  const text = path.endsWith(".") ? `(${path}length ?? 0)` : `${path}.length`;
  const wanted = `${array.name}${level === 0 ? "Length" : "RowLength"}`;
  const length = t.invariant(wanted, { text, numeric: text, lengthOf: array });
  const [name] = indicesIn(length);
  array.lengths[level] = name;
  t.integers.add(name);
  return length;
}

/** Keeps a value for later. A row may be missing without harm, but the row that holds it may not. */
export function retain(t: Translation, value: Value, name: string, node: ts.Node): Value {
  if (value.kind !== "view") return t.hold(value, name);
  useRow(t, { ...value, subscripts: value.subscripts.slice(0, -1) }, node);
  return { ...value, subscripts: value.subscripts.map((one) => t.hold(scalar("number", one), `${name}At`).expression) };
}

export function storeCell(t: Translation, view: View, value: Value, node: ts.Node): void {
  if (!isCell(view)) refuse("TW109", node);
  if (!t.frame.mayStore) refuse("TW106", node, "it stores into an array in the middle of an expression");
  if (view.array.element === "char") refuse("TW108", node);
  const target = {
    array: view.array.name,
    subscripts: (t.irregular ? anySubscripts : affineSubscripts)(t, view, node),
  };
  t.emit(predicated(target, ofType(value, cellType(view.array), node).expression, t.predicate));
}

export function assignVariable(t: Translation, variable: Variable, value: Value, node: ts.Node): void {
  if (variable.text !== undefined && t.frame.helper) refuse("TW106", node, "it changes a variable outside itself");
  if (!variable.cell) {
    if (value.kind !== "view") refuse("TW108", node);
    if (t.rotations.some(({ variables }) => variables.includes(variable))) refuse("TW111", node);
    t.known.set(variable, retain(t, value, "row", node));
    return;
  }
  const { expression } = ofType(value, variable.cell.type, node);
  const predicate = variable.predicate === t.predicate ? undefined : t.predicate;
  t.emit(predicated({ array: variable.cell.name, subscripts: [] }, expression, predicate));
  t.known.set(variable, t.isSymbolic(expression) ? value : null);
}

/** An assignment that leaves its target as it is where `predicate` is false. */
export function predicated(target: Access, value: Expression, predicate: Expression | undefined): Assignment {
  return {
    kind: "assign",
    target,
    value: predicate ? select(predicate, value, { kind: "load", access: target }) : value,
  };
}

export function ofType(value: Value, type: ScalarType, node: ts.Node): Scalar {
  return value.kind === "scalar" && value.type === type ? value : refuse("TW108", node, `a ${type} is needed here`);
}
