// Reads one region into a nest, with only the names that it turns out to need.
import { ts } from "ts-morph";
import { isData } from "../ir/expression.js";
import { apply, namesIn, operandsOf } from "../ir/formula.js";
import { irregularForm } from "../ir/irregular.js";
import type { ArrayShape, Expression, Formula, NestNode } from "../ir/nest.js";
import { requireIntegers } from "./affine.js";
import { lengthAt } from "./cells.js";
import { unflatten } from "./flat-arrays.js";
import { findGrownShapes } from "./grown-shapes.js";
import { regularise } from "./irregular.js";
import { fromMonomials, monomialsOf } from "./polynomial.js";
import type { References, Region } from "./references.js";
import { attempt, Refusal, refuse } from "./refusal.js";
import type { NestSite, Result } from "./site.js";
import { readStatements } from "./statements.js";
import { isLoop, spanOf } from "./syntax.js";
import { findTables, readTableCells, type Table } from "./tables.js";
import { accessesOf, formulasOf, indicesIn, load, loadsIn, mapNodes, nodesIn, rewrite, toExpression } from "./terms.js";
import { Translation, type SourceArray } from "./translation.js";

export function readRegion(
  references: References,
  region: Region,
  hoisted: readonly ts.Statement[],
  name: string,
): NestSite {
  const site = attempt(() => assemble(new Translation(references, region), hoisted, name));
  if (!(site instanceof Refusal)) return site;
  const mayBeIrregular = ["TW102", "TW103"].includes(site.diagnostic.code);
  const retried = mayBeIrregular
    ? attempt(() => assemble(new Translation(references, region, true), hoisted, name))
    : site;
  if (retried instanceof Refusal) throw site;
  return retried;
}

function assemble(t: Translation, hoisted: readonly ts.Statement[], name: string): NestSite {
  const { region } = t;
  const main = t.capture(() =>
    readStatements(
      t,
      region.statements.filter((one) => !hoisted.includes(one)),
    ),
  ).nodes;
  const results = findResults(t);
  const grown = findGrownShapes(t, t.irregular ? regularise(t, main) : main);
  const flat = unflatten(t, dropDeadScalars(t, grown.body));
  if (t.irregular && (grown.shapes.size > 0 || !irregularForm(flat.body))) refuse("TW102", t.site);
  for (const { array, subscripts } of nodesIn(flat.body).flatMap(accessesOf)) {
    subscripts.forEach(
      (one, level) =>
        isData(one) &&
        lengthAt(
          t,
          t.arrays.find((other) => other.name === array)!,
          level,
        ),
    );
  }
  const tables = t.irregular ? new Map<SourceArray, Table>() : findTables(t, flat, grown.shapes.size === 0);
  const built = [...grown.shapes].map(([array, { extents, fill }]) => {
    tables.set(array, { fill });
    const linear = extents.map((extent) => linearise(t, extent));
    requireIntegers(t, linear.flatMap(namesIn));
    const typed = t.newRows.get(array)?.typed;
    return {
      name: array.name,
      target: array.text,
      extents: linear,
      typed,
      fill: array.element === "bool" ? fill === 1 : fill,
    };
  });
  const cells = t.capture(() => readTableCells(t, tables));
  const linear = rewrite([...flat.body, ...cells.nodes], { formula: (formula) => linearise(t, formula) });

  const nodes = nodesIn(linear);
  const accessed = new Set(nodes.flatMap(accessesOf).map(({ array }) => array));
  const shapes = t.arrays
    .filter((array) => accessed.has(array.name))
    .map((array) => shapeOf(t, array, flat.rowLengths.get(array.name), tables.get(array)));
  const guards = [...new Map(t.guards.map((guard) => [JSON.stringify(guard.holds), guard])).values()];
  const integers = new Set([
    ...[...nodes.flatMap(formulasOf), ...guards.map(({ holds }) => holds)].flatMap(namesIn),
    ...shapes.flatMap((shape) => [...(shape.flat ?? []), ...(shape.extents ?? [])]).flatMap(namesIn),
    ...shapes.flatMap((shape) => shape.lengths ?? []),
  ]);
  const numbers = new Set(nodes.flatMap((node) => (node.kind === "assign" ? indicesIn(node.value) : [])));
  const parameters = [...t.invariants.keys()].filter((one) => integers.has(one));
  const fractions = [...t.invariants.keys()].filter((one) => numbers.has(one) && !integers.has(one));
  const term = (one: Expression): Expression =>
    one.kind === "index" && fractions.includes(one.name) ? load(one.name) : one;
  const arrays: ArrayShape[] = [
    ...shapes,
    ...fractions.map((one): ArrayShape => ({ name: one, element: "f64", rank: 0, origin: "argument" })),
    ...[...t.scalars.values()].filter((shape) => accessed.has(shape.name)),
  ];

  const bound = shapes.flatMap((shape) => shape.lengths ?? []);
  const passed = [
    ...parameters.filter((one) => !bound.includes(one)),
    ...arrays.filter(({ origin }) => origin !== "local").map((one) => one.name),
  ];
  const textOf = (one: string): string =>
    t.invariants.get(one)?.text ?? t.scalarTexts.get(one) ?? t.arrays.find((array) => array.name === one)!.text;
  const span = { start: region.start, end: region.end };
  return {
    nest: { name, span, parameters, guards, arrays, body: rewrite(linear, { term }) },
    span,
    inBlock: "statements" in t.site.parent && !ts.isCaseOrDefaultClause(t.site.parent),
    inLoop: ts.findAncestor(t.site.parent, isLoop) !== undefined,
    values: Object.fromEntries(passed.map((one) => [one, textOf(one)])),
    parameters: Object.fromEntries(parameters.map((one) => [one, t.invariants.get(one)!.numeric])),
    preconditions: [...t.preconditions],
    results: results.filter(({ scalar }) => accessed.has(scalar)),
    rotations: t.rotations.map(({ turns, period, variables, sources }) => ({
      turns,
      period,
      targets: variables.map(({ text }) => text!),
      sources: sources.map(({ text }) => text!),
    })),
    hoisted: hoisted.map(spanOf),
    deferred: [...tables.values()].flatMap(({ local }) => (local ? [spanOf(local.statement)] : [])),
    reads: cells.result,
    built,
  };
}

/** Marks the outer variables whose new values later code can see. */
function findResults(t: Translation): Result[] {
  const results: Result[] = [];
  for (const variable of t.outerVariables.values()) {
    const { cell, text, symbol, node } = variable;
    if (text === undefined || !t.known.has(variable)) continue;
    if (symbol && !t.references.isReadAfter(symbol, t.region)) continue;
    if (cell) {
      t.scalars.set(cell.name, { ...t.scalars.get(cell.name)!, returned: true });
      results.push({ scalar: cell.name, target: text, isBoolean: cell.type === "boolean" });
    } else if (
      t.valueOf(variable) !== variable.initial &&
      !t.rotations.some((one) => one.variables.includes(variable))
    ) {
      refuse("TW111", node, "the nest leaves it holding another array");
    }
  }
  return results;
}

/** Drops assignments to scalars that nothing reads. One that loads a cell stays, since the source may throw there. */
function dropDeadScalars(t: Translation, body: readonly NestNode[]): NestNode[] {
  const assignments = nodesIn(body).filter((node) => node.kind === "assign");
  const live = new Set([...t.scalars.values()].filter(({ returned }) => returned).map(({ name }) => name));
  const kept = new Set<NestNode>();
  for (let size = -1; size !== kept.size;) {
    size = kept.size;
    for (const node of assignments.filter((one) => !kept.has(one)).reverse()) {
      if (!live.has(node.target.array) && accessesOf(node).every(({ subscripts }) => subscripts.length === 0)) continue;
      kept.add(node);
      for (const { array } of loadsIn(node.value)) live.add(array);
    }
  }
  return mapNodes(body, (node) => (node.kind !== "assign" || kept.has(node) ? [node] : []));
}

/** Replaces each product of parameters by a parameter of its own. */
function linearise(t: Translation, formula: Formula): Formula {
  if (typeof formula !== "object") return formula;
  if (!["+", "-", "*"].includes(formula[0]))
    return apply(formula[0], ...operandsOf(formula).map((one) => linearise(t, one)));
  const terms = monomialsOf(formula).map(({ times, factors }) => ({
    times,
    factors: factors.length > 1 ? [t.derive(toExpression(["*", ...factors]))] : factors.map((one) => linearise(t, one)),
  }));
  return fromMonomials(terms);
}

function shapeOf(
  t: Translation,
  array: SourceArray,
  rowLengths: readonly Formula[] | undefined,
  table: Table | undefined,
): ArrayShape {
  const { name, element, rank, lengths } = array;
  const linear = (formulas: readonly Formula[]): Formula[] => formulas.map((one) => linearise(t, one));
  if (table?.local)
    return { name, element, rank, origin: "local", fill: table.fill, extents: linear(table.local.extents) };
  return {
    name,
    element,
    rank: rank + (rowLengths?.length ?? 0),
    ...(table ? { origin: "filled", fill: table.fill } : { origin: "argument" }),
    ...(rowLengths && { flat: linear(rowLengths) }),
    ...(lengths.some(Boolean) && { lengths }),
  };
}
