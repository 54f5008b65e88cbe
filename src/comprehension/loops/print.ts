// Any normalised comprehension as loops.
import { precedenceOf } from "../language/operators.js";
import { printPattern as showPattern } from "../language/print.js";
import type { Comprehension, Expression, Monoid, Pattern, Qualifier } from "../language/syntax.js";
import { eliminateGroupBy } from "../rules/eliminate-group-by.js";
import { findJoin, repeatsList } from "../rules/joins.js";
import { keysFirst, type KeysFirst } from "../rules/keys-first.js";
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

/** Declares the variable into which items of this shape are folded. */
function printStart(monoid: Monoid, total: string, item: Shape, scope: Scope): string {
  const isText = monoid === "+" && item.kind === "string";
  const givesNumbers = (monoid === "&&" || monoid === "||") && isNumeric(item);
  const type = isText ? ": number | string" : givesNumbers ? ": number | boolean" : "";
  return `let ${total}${type} = ${printZero(monoid, scope)};`;
}

function printStep(monoid: Monoid, total: string, item: Expression, scope: Scope): string {
  const print = printer(scope);
  if (monoid === "+" && scope.shapeOf(item).kind === "string") return `${total} = ${total} + ${print.tight(item)};`;
  const takesNumbers = typeof monoid === "string" && monoid !== "&&" && monoid !== "||";
  return printFold(monoid, total, takesNumbers ? print.number(item) : print.argument(item), scope);
}

function printReduction({ monoid, of }: Extract<Expression, { kind: "reduce" }>, total: string, scope: Scope): string {
  const operands = operandsOf(of, scope);
  const loops = printLoops(operands, scope, (head, inner) => printStep(monoid, total, head, inner));
  return `${printStart(monoid, total, scope.itemOf(operands), scope)}\n${loops}`;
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

/** Finishes each group before the next begins, so its reductions are variables. None of them may be a list. */
export function printGroupByGroup(grouping: Grouping, { outer, inner }: KeysFirst, scope: Scope, emit: Emit): string {
  const counted = grouping.reductions.find(({ monoid }) => monoid === "count")?.name;
  const count = counted ?? scope.context.fresh("count");
  const folds = grouping.reductions.map(
    ({ name, monoid }) =>
      ({
        name,
        monoid: typeof monoid === "object" || (monoid !== "count" && monoid !== "list") ? monoid : "+",
      }) as const,
  );
  const values = inner.head.kind === "tuple" ? inner.head.items : [];
  const fold: Emit = (_, known) =>
    folds
      .map(({ name, monoid }, at) => printStep(monoid, name, values[at], known))
      .concat(counted ? [] : [`${count} += 1;`])
      .join("\n");
  const finish = tree.comprehension(grouping.head, grouping.after);
  return printSimplified(tree.comprehension(inner.head, outer), scope, (_, known) =>
    [
      ...folds.map(({ name, monoid }, at) =>
        printStart(monoid, name, known.after(inner.qualifiers).shapeOf(values[at]), known),
      ),
      ...(counted ? [] : [`let ${count} = 0;`]),
      printSimplified(inner, known, fold),
      `if (${count} > 0) {\n${printLoops(finish, scopeOfGroups(grouping, scope), emit)}\n}`,
    ].join("\n"),
  );
}

export function printGrouping(grouping: Grouping, scope: Scope, emit: Emit): string {
  const ungrouped = eliminateGroupBy(grouping, scope);
  if (ungrouped) return printLoops(ungrouped, scope, emit);
  const { before, key, reductions } = grouping;
  if (!before.some(({ kind }) => kind === "group") && !reductions.some(({ monoid }) => monoid === "list")) {
    const trial = scope.tentative();
    const values = tree.tuple(
      reductions.map(({ of }) => of),
      key.at,
    );
    const split = keysFirst(
      simplify(tree.comprehension(values, before), trial.scope),
      tree.patternNames(key),
      trial.scope,
    );
    if (split) {
      trial.report();
      return printGroupByGroup(grouping, split, scope, emit);
    }
  }
  return printTable(grouping, scope, emit);
}

/** Groups of any keys: a table holds each key's reductions, and the elements stream through it. */
function printTable(grouping: Grouping, scope: Scope, emit: Emit): string {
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
    // A nested comprehension that groups, and is read once, hands over its elements as it makes them.
    if (qualifier.source.kind === "comprehension" && !repeatsList(node, position))
      return printLoops(
        qualifier.source,
        scope,
        (item, known) => `const ${target} = ${printExpression(item, known)};\n${rest()}`,
      );
    return `for (const ${target} of ${itemsAt(position, qualifier, scope)}) {\n${rest()}\n}`;
  };

  const loops = from(0, outer);
  return [...tables, loops].join("\n");
}
