// What a checked comprehension means. It shares no rule with the compiler, whose oracle it is.
import { compareKeys, identityOf, type Key } from "../../runtime/dataset/keys.js";
import { isArray } from "../../runtime/lists/sources.js";
import { namesIn } from "../language/names.js";
import { ProblemError } from "../language/problem.js";
import type { Comprehension, Expression, Pattern, Qualifier } from "../language/syntax.js";
import { isIterable, isMonoid, isSparsifiable, List, type Monoid } from "../values.js";
import { equalitiesAfter, indexBy, type Index } from "./joins.js";
import { areEqual, BINARY, MONOIDS, UNARY } from "./operators.js";
import { lookUp, match, type Scope } from "./scope.js";
import { Bag, cellsAt, itemsOf, operandsOf, plain, show } from "./sources.js";

type Node<Kind> = Extract<Expression | Qualifier, { kind: Kind }>;
/** The bindings that have come through the qualifiers so far. */
type Rows = Iterable<Scope>;

/** Those outside nested comprehensions, inner ones first. */
function indexingsIn(node: object): Node<"index">[] {
  const { kind } = node as Partial<Expression>;
  if (kind === "comprehension") return [];
  const inner = Object.values(node).flatMap((child) => (typeof child === "object" ? indexingsIn(child) : []));
  return kind === "index" ? [...inner, node as Node<"index">] : inner;
}

const isKey = (value: unknown): value is Key =>
  Array.isArray(value) ? value.every(isKey) : value === null || !["object", "function"].includes(typeof value);

/** An iterator can be read only once, and a generator may come to it many times. */
const rereadable = (host: unknown): unknown =>
  isIterable(host) && "next" in host && !isSparsifiable(host) ? new List([...host]) : host;

export class Evaluator {
  private readonly hosts: readonly unknown[];
  private readonly indexes = new Map<Expression | Qualifier, Index>();
  private readonly indexings = new Map<Expression | Qualifier, Node<"index">[]>();

  constructor(hosts: readonly unknown[]) {
    const distinct = new Map([...new Set(hosts)].map((host) => [host, rereadable(host)]));
    this.hosts = hosts.map((host) => (isIterable(host) ? distinct.get(host) : host));
  }

  total(body: Expression): unknown {
    for (const scope of this.withCells([undefined], body)) return this.evaluate(body, scope);
    const help = "outside a comprehension there is no element to drop; put the indexing inside one";
    throw new ProblemError(indexingsIn(body)[0].at, "there is no such cell", help);
  }

  private evaluate(expression: Expression, scope: Scope): unknown {
    // The casts are for TypeScript alone: the operators take whatever JavaScript's do.
    const value = (part: Expression): number => this.evaluate(part, scope) as number;
    switch (expression.kind) {
      case "literal":
        return expression.value;
      case "name":
        return lookUp(scope, expression.name);
      case "index":
        return lookUp(scope, expression);
      case "host":
        return this.hosts[expression.host];
      case "tuple":
        return expression.items.map(value);
      case "unary":
        return UNARY[expression.operator](value(expression.operand));
      case "binary": {
        const { operator, left, right } = expression;
        if (operator === "&&") return value(left) && value(right);
        if (operator === "||") return value(left) || value(right);
        return BINARY[operator](value(left), value(right));
      }
      case "conditional":
        return value(value(expression.test) ? expression.then : expression.otherwise);
      case "math":
        return Reflect.get(Math, expression.name)(...expression.values.map(value));
      case "call": {
        const host = this.hosts[expression.host];
        if (typeof host === "function") return host(...expression.values.map(value).map(plain));
        throw new ProblemError(expression.at, `this is ${show(host)}, not a function`, "only a function can be called");
      }
      case "field": {
        const record = this.evaluate(expression.of, scope);
        if (record !== null && record !== undefined) return Reflect.get(Object(record), expression.name);
        throw new ProblemError(expression.at, `${record} has no field ${expression.name}`, "guard against it first");
      }
      case "range":
        return new Bag([...this.range(expression, scope)]);
      case "reduce":
        return this.reduce(expression, scope);
      case "comprehension":
        return new Bag([...this.comprehension(expression, scope)]);
      case "cell":
      case "extent":
        throw new Error(`only the compiler's rules make a ${expression.kind}`);
    }
  }

  /** Ranges and comprehensions are streamed. */
  private items(source: Expression, scope: Scope, read = itemsOf): Iterable<unknown> {
    if (source.kind === "range") return this.range(source, scope);
    if (source.kind === "comprehension") return this.comprehension(source, scope);
    return read(this.evaluate(source, scope), source.at);
  }

  private *range({ from, to, inclusive, at }: Node<"range">, scope: Scope): Iterable<number> {
    const [first, last] = [from, to].map((end) => this.evaluate(end, scope));
    const areNumbers = typeof first === "number" && typeof last === "number";
    if (!areNumbers || (first <= last && Math.max(-first, last) > Number.MAX_SAFE_INTEGER))
      throw new ProblemError(at, `cannot count from ${show(first)} to ${show(last)}`, "a range needs finite numbers");
    for (let next = first; inclusive ? next <= last : next < last; next++) yield next;
  }

  private reduce({ monoid, of, at }: Node<"reduce">, scope: Scope): unknown {
    const isBuiltIn = typeof monoid === "string";
    const chosen = isBuiltIn ? MONOIDS[monoid] : this.hosts[monoid.host];
    if (!isMonoid(chosen)) throw new ProblemError(at, "this is not a monoid", "make one with monoid(zero, combine)");
    let total = (chosen as Monoid<unknown>).zero;
    for (const item of this.items(of, scope, operandsOf)) {
      if (isBuiltIn && typeof item === "object" && item !== null)
        throw new ProblemError(of.at, `${monoid}/ cannot combine ${show(item)}`, "reduce scalars, or use a monoid");
      total = (chosen as Monoid<unknown>).combine(total, plain(item));
    }
    return total;
  }

  private *comprehension({ head, qualifiers }: Comprehension, outer: Scope): Iterable<unknown> {
    let rows: Rows = [outer];
    const bound = new Set<string>();
    for (const [position, qualifier] of qualifiers.entries()) {
      rows = this.withCells(rows, qualifier);
      if (qualifier.kind === "guard") {
        rows = this.filter(rows, qualifier.test);
        continue;
      }
      const { pattern } = qualifier;
      if (qualifier.kind === "generator") rows = this.generate(rows, qualifier, qualifiers.slice(position + 1));
      else if (qualifier.kind === "let") rows = this.bind(rows, pattern, qualifier.value);
      else
        rows = this.group(qualifier.key ? this.bind(rows, pattern, qualifier.key) : rows, pattern, [...bound], outer);
      if (qualifier.kind !== "group" || qualifier.key) for (const name of namesIn(pattern)) bound.add(name);
    }
    for (const scope of this.withCells(rows, head)) yield this.evaluate(head, scope);
  }

  private *filter(rows: Rows, test: Expression): Rows {
    for (const scope of rows) if (this.evaluate(test, scope)) yield scope;
  }

  private *bind(rows: Rows, pattern: Pattern, value: Expression): Rows {
    for (const scope of rows) yield match(pattern, this.evaluate(value, scope), scope);
  }

  private *generate(rows: Rows, generator: Node<"generator">, rest: readonly Qualifier[]): Rows {
    const { pattern, source } = generator;
    const equalities = source.kind === "host" ? equalitiesAfter(pattern, rest) : [];
    const ownKey = (item: unknown): unknown[] =>
      equalities.map(({ own }) => this.evaluate(own, match(pattern, item, undefined)));
    for (const scope of rows) {
      const key = equalities.map(({ other }) => this.evaluate(other, scope));
      const items = key.length > 0 ? this.indexFor(generator, source, ownKey)(key) : this.items(source, scope);
      for (const item of items) yield match(pattern, item, scope);
    }
  }

  private indexFor(user: Expression | Qualifier, host: Expression, keyOf: (item: unknown) => unknown[]): Index {
    if (!this.indexes.has(user)) this.indexes.set(user, indexBy(this.items(host, undefined), keyOf));
    return this.indexes.get(user)!;
  }

  /** One row for each key, in ascending order. Every other variable that is `bound` becomes the list of its values. */
  private *group(rows: Rows, pattern: Pattern, bound: readonly string[], outer: Scope): Rows {
    const keys = namesIn(pattern);
    const lifted = bound.filter((name) => !keys.includes(name));
    const groups = new Map<unknown, { key: Key[]; columns: unknown[][] }>();
    for (const scope of rows) {
      const key = keys.map((name) => lookUp(scope, name));
      if (!key.every(isKey))
        throw new ProblemError(pattern.at, `cannot group by ${show(key)}`, "a key holds only scalars and tuples");
      const identity = identityOf(key);
      if (!groups.has(identity)) groups.set(identity, { key, columns: lifted.map(() => []) });
      groups.get(identity)!.columns.forEach((column, at) => column.push(lookUp(scope, lifted[at])));
    }
    for (const { key, columns } of [...groups.values()].sort((a, b) => compareKeys(a.key, b.key))) {
      const values = [...key, ...columns.map((column) => new Bag(column))];
      yield [...keys, ...lifted].reduce<Scope>(
        (scope, variable, at) => ({ variable, value: values[at], outer: scope }),
        outer,
      );
    }
  }

  /** `N[i, j]` acts as a generator, just before the qualifier or head that holds it, of the values with that key. */
  private withCells(rows: Rows, node: Expression | Qualifier): Rows {
    if (!this.indexings.has(node)) this.indexings.set(node, indexingsIn(node));
    return this.indexings.get(node)!.reduce((before, indexing) => this.bindCells(before, indexing), rows);
  }

  private *bindCells(rows: Rows, indexing: Node<"index">): Rows {
    for (const outer of rows)
      for (const value of this.cells(indexing, outer)) yield { variable: indexing, value, outer };
  }

  private cells(indexing: Node<"index">, scope: Scope): unknown[] {
    const { of, at } = indexing;
    const subscripts = indexing.subscripts.map((subscript) => this.evaluate(subscript, scope));
    const source = this.evaluate(of, scope);
    const cells = cellsAt(source, subscripts, at);
    if (cells) return cells;
    const pairOf = (item: unknown): readonly unknown[] => {
      if (isArray(item) && item.length === 2) return item;
      throw new ProblemError(of.at, `${show(item)} is not a key and a value`, "index an array, or a list of pairs");
    };
    const key = subscripts.length === 1 ? subscripts[0] : subscripts;
    const items =
      of.kind === "host" ? this.indexFor(indexing, of, (item) => [pairOf(item)[0]])([key]) : itemsOf(source, at);
    return Array.from(items, pairOf).flatMap(([itemKey, value]) => (areEqual(itemKey, key) ? [value] : []));
  }
}
