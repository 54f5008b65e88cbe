// Any normalised comprehension as loops.
import { precedenceOf } from "../language/operators.js";
import { printPattern as showPattern } from "../language/print.js";
import type { Comprehension, Expression, Pattern, Qualifier } from "../language/syntax.js";
import { eliminateGroupBy } from "../rules/eliminate-group-by.js";
import { findJoin, repeatsList } from "../rules/joins.js";
import { analyseGroupBy, type Grouping } from "../rules/reductions.js";
import { denseRank, isNumeric, type Scope, type Shape } from "../rules/scope.js";
import { simplify } from "../rules/simplify.js";
import * as tree from "../rules/tree.js";
import { ExpressionPrinter, printPattern } from "./expressions.js";
import { printFold, printZero } from "./monoids.js";

export { printPattern };

/** Gives the statements for one element, from the head as the rules left it. */
export type Emit = (head: Expression, scope: Scope) => string;

export const printer = (scope: Scope): ExpressionPrinter =>
  new ExpressionPrinter(scope, (node) => `(() => {\n${printReturn(node, scope)}\n})()`);

export const printExpression = (node: Expression, scope: Scope): string => printer(scope).print(node);

/** A comprehension that gives the source's items. */
export function asComprehension(source: Expression, scope: Scope): Comprehension {
  if (source.kind === "comprehension") return source;
  const item = tree.name(scope.context.fresh("item"), source.at);
  return tree.comprehension(item, [{ kind: "generator", pattern: item, source, at: source.at }]);
}

/** What a reduction combines: an array's cells, or any other source's items. */
function operandsOf(source: Expression, scope: Scope): Comprehension {
  const { at } = source;
  const host = source.kind === "host" ? scope.hosts[source.host] : undefined;
  if (host?.storage.kind === "items" || scope.shapeOf(source).kind === "list") return asComprehension(source, scope);
  const cell = tree.name(scope.context.fresh("cell"), at);
  if (host && (host.storage.kind === "sparse" || denseRank(host))) {
    const pattern: Pattern = { kind: "tuple", items: [{ kind: "wildcard", at }, cell], at };
    return tree.comprehension(cell, [{ kind: "generator", pattern, source, at }]);
  }
  const read = scope.hostFor({ name: scope.context.runtime("operands"), type: "", storage: { kind: "function" } });
  return asComprehension({ kind: "call", host: read, values: [source], at }, scope);
}

function printReduction({ monoid, of }: Extract<Expression, { kind: "reduce" }>, total: string, scope: Scope): string {
  const operands = operandsOf(of, scope);
  const item = scope.itemOf(operands);
  const isText = item.kind === "string" && monoid === "+";
  const isLogical = monoid === "&&" || monoid === "||";
  const loops = printLoops(operands, scope, (head, inner) => {
    const print = printer(inner);
    if (isText) return `${total} = ${total} + ${print.tight(head)};`;
    return printFold(
      monoid,
      total,
      isLogical || typeof monoid === "object" ? print.argument(head) : print.number(head),
      scope,
    );
  });
  const type = isText ? ": number | string" : isLogical && isNumeric(item) ? ": number | boolean" : "";
  return `let ${total}${type} = ${printZero(monoid, scope)};\n${loops}`;
}

/** Statements that end by returning the value. */
export function printReturn(node: Expression, scope: Scope): string {
  if (!["reduce", "comprehension", "range"].includes(node.kind)) return `return ${printExpression(node, scope)};`;
  const result = scope.context.fresh(node.kind === "reduce" ? "total" : "items");
  const push: Emit = (head, inner) => `${result}.push(${printExpression(head, inner)});`;
  const work =
    node.kind === "reduce"
      ? printReduction(node, result, scope)
      : `const ${result} = [];\n${printLoops(asComprehension(node, scope), scope, push)}`;
  return `${work}\nreturn ${result};`;
}

export function printLoops(node: Comprehension, scope: Scope, emit: Emit): string {
  const grouping = analyseGroupBy(node, scope.context);
  return grouping ? printGrouping(grouping, scope, emit) : printSimplified(simplify(node, scope), scope, emit);
}

/** The scope after a group-by. */
export function scopeOfGroups({ before, reductions }: Grouping, outer: Scope): Scope {
  const inner = outer.after(before);
  return reductions.reduce((scope, { name, monoid, of }) => {
    const shape = (): Shape => {
      if (monoid === "count") return { kind: "integer" };
      if (monoid === "list") return { kind: "list", item: inner.shapeOf(of) };
      return inner.shapeOf({ kind: "reduce", monoid, of: tree.comprehension(of, []), at: of.at });
    };
    return scope.with(tree.name(name, of.at), shape());
  }, inner);
}

/** Groups of any keys: a table holds each key's reductions, and the elements stream through it. */
export function printGrouping(grouping: Grouping, scope: Scope, emit: Emit): string {
  const ungrouped = eliminateGroupBy(grouping, scope);
  if (ungrouped) return printLoops(ungrouped, scope, emit);
  const { before, key, reductions, after, head } = grouping;
  const { context } = scope;
  const values = reductions.map(({ of }) => of);
  const element = tree.tuple([tree.patternValue(key), tree.tuple(values, key.at)], key.at);
  const folds = reductions.map(({ monoid }) =>
    typeof monoid === "object" ? scope.hosts[monoid.host].name : `"${monoid}"`,
  );
  const results = reductions.map(({ name }) => name).join(", ");
  const keyed = context.fresh("keyed");
  context.fired("group-into-table", `a table by ${showPattern(key)} holds ${results || "the keys"}`);
  return `function* ${keyed}() {
${printLoops(tree.comprehension(element, before), scope, (pair, inner) => `yield ${printExpression(pair, inner)};`)}
}
for (const [${printPattern(key)}, [${results}]] of ${context.runtime("foldByKey")}(${keyed}(), [${folds.join(", ")}])) {
${printLoops(tree.comprehension(head, after), scopeOfGroups(grouping, scope), emit)}
}`;
}

function printItems(source: Expression, scope: Scope): string {
  const text = printExpression(source, scope);
  const isItems = source.kind === "host" && scope.hosts[source.host].storage.kind === "items";
  return isItems || scope.shapeOf(source).kind === "list" ? text : `${scope.context.runtime("sparsify")}(${text})`;
}

function printRange(counter: string, range: Extract<Expression, { kind: "range" }>, scope: Scope): string {
  const print = printer(scope);
  const start = `let ${counter} = ${print.number(range.from)}`;
  const below = `${counter} ${range.inclusive ? "<=" : "<"}`;
  if (!tree.descendants(range.to).some(({ kind }) => ["call", "reduce", "comprehension"].includes(kind)))
    return `for (${start}; ${below} ${print.operand(range.to, precedenceOf("<") + 1, true)}; ${counter}++)`;
  const end = scope.context.fresh("end");
  return `for (${start}, ${end} = ${print.number(range.to)}; ${below} ${end}; ${counter}++)`;
}

/** A comprehension that `simplify` returned. */
export function printSimplified(node: Comprehension, outer: Scope, emit: Emit): string {
  const { qualifiers } = node;
  const { context } = outer;
  const tables: string[] = [];

  const itemsAt = (position: number, { pattern, source }: tree.Generator, scope: Scope): string => {
    const items = printItems(source, scope);
    if (!repeatsList(node, position)) return items;
    const join = findJoin(node, position);
    const table = context.fresh(join ? "matching" : "listed");
    if (!join) {
      tables.push(`const ${table} = Array.from(${items});`);
      return table;
    }
    const key = printer(scope.after([qualifiers[position]])).argument(join.key);
    tables.push(`const ${table} = ${context.runtime("indexBy")}(${items}, (${printPattern(pattern)}) => ${key});`);
    context.fired("hash-join", `${showPattern(pattern)} is looked up in a table, by the equalities on it`);
    return `${table}(${printer(scope).argument(join.probe)})`;
  };

  const from = (position: number, scope: Scope): string => {
    const qualifier: Qualifier | undefined = qualifiers[position];
    if (!qualifier) return emit(node.head, scope);
    if (qualifier.kind === "guard") {
      const tests: string[] = [];
      for (let next = qualifiers.at(position); next?.kind === "guard"; next = qualifiers.at(position + tests.length))
        tests.push(printer(scope).operand(next.test, precedenceOf("&&")));
      return `if (${tests.join(" && ")}) {\n${from(position + tests.length, scope)}\n}`;
    }
    const target = printPattern(qualifier.pattern) || context.fresh("_");
    const rest = (): string => from(position + 1, scope.after([qualifier]));
    if (qualifier.kind === "let" && qualifier.pattern.kind === "name" && qualifier.value.kind === "reduce")
      return `${printReduction(qualifier.value, target, scope)}\n${rest()}`;
    if (qualifier.kind !== "generator")
      return `const ${target} = ${printExpression(tree.operandOf(qualifier), scope)};\n${rest()}`;
    if (qualifier.source.kind === "range") return `${printRange(target, qualifier.source, scope)} {\n${rest()}\n}`;
    return `for (const ${target} of ${itemsAt(position, qualifier, scope)}) {\n${rest()}\n}`;
  };

  const loops = from(0, outer);
  return [...tables, loops].join("\n");
}
