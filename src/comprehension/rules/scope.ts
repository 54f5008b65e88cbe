// What is known of the values at one place in a comprehension.
import type { Expression, Pattern, Qualifier } from "../language/syntax.js";
import type { Context, Host } from "../query.js";
import { boundNames, patternNames } from "./tree.js";

export type Shape =
  /** An `integer` is small enough that sums of them are exact. */
  | { readonly kind: "integer" | "number" | "boolean" | "string" | "unknown" }
  | { readonly kind: "tuple"; readonly items: readonly Shape[] }
  | { readonly kind: "list"; readonly item: Shape };

const INTEGER: Shape = { kind: "integer" };
const NUMBER: Shape = { kind: "number" };
const BOOLEAN: Shape = { kind: "boolean" };
const UNKNOWN: Shape = { kind: "unknown" };

export const isNumeric = ({ kind }: Shape): boolean => kind === "integer" || kind === "number";
export const isScalar = (shape: Shape): boolean => isNumeric(shape) || ["boolean", "string"].includes(shape.kind);

/** The number of axes of a host that holds all of its cells in core. */
export function denseRank({ storage }: Host): number | undefined {
  if (storage.kind === "flat") return storage.extents.length;
  return storage.kind === "nested" || storage.kind === "dense" ? storage.rank : undefined;
}

function either(left: Shape, right: Shape): Shape {
  if (JSON.stringify(left) === JSON.stringify(right)) return left;
  if (left.kind === "list" && right.kind === "list") return { kind: "list", item: either(left.item, right.item) };
  if (left.kind === "tuple" && right.kind === "tuple" && left.items.length === right.items.length)
    return { kind: "tuple", items: left.items.map((item, at) => either(item, right.items[at])) };
  return isNumeric(left) && isNumeric(right) ? NUMBER : UNKNOWN;
}

function cellShape({ storage, type }: Host): Shape {
  if (storage.kind === "nested" && storage.cell !== "number") return storage.cell === "boolean" ? BOOLEAN : UNKNOWN;
  return type === "Int32Array" ? INTEGER : NUMBER;
}

export class Scope {
  private constructor(
    readonly hosts: Host[],
    readonly context: Context,
    private readonly shapes: ReadonlyMap<string, Shape>,
  ) {}

  static of(hosts: readonly Host[], context: Context, integers: readonly string[] = []): Scope {
    const extents = hosts.flatMap(({ storage }) => (storage.kind === "flat" ? storage.extents : []));
    return new Scope([...hosts], context, new Map([...integers, ...extents].map((name) => [name, INTEGER])));
  }

  /** The same scope for a rule that may come to nothing. What fires is held back until `report` is called. */
  tentative(): { scope: Scope; report: () => void } {
    const held: [string, string][] = [];
    const context: Context = { ...this.context, fired: (rule, detail) => void held.push([rule, detail]) };
    const report = (): void => held.forEach(([rule, detail]) => this.context.fired(rule, detail));
    return { scope: new Scope(this.hosts, context, this.shapes), report };
  }

  /** The position of a host that a rule needs, such as one array of a sparse matrix. */
  hostFor(host: Host): number {
    const known = this.hosts.findIndex(({ name }) => name === host.name);
    return known >= 0 ? known : this.hosts.push(host) - 1;
  }

  with(pattern: Pattern, shape: Shape): Scope {
    const shapes = new Map(this.shapes);
    const match = (part: Pattern, value: Shape | undefined = UNKNOWN): void => {
      if (part.kind === "name") shapes.set(part.name, value);
      if (part.kind === "tuple")
        part.items.forEach((item, at) => match(item, value.kind === "tuple" ? value.items[at] : UNKNOWN));
    };
    match(pattern, shape);
    return new Scope(this.hosts, this.context, shapes);
  }

  after(qualifiers: readonly Qualifier[]): Scope {
    return qualifiers.reduce<Scope>((scope, qualifier, position) => {
      if (qualifier.kind === "guard") return scope;
      const { pattern, at } = qualifier;
      if (qualifier.kind === "let") return scope.with(pattern, scope.shapeOf(qualifier.value));
      if (qualifier.kind === "generator") return scope.with(pattern, scope.itemOf(qualifier.source));
      const keys = patternNames(pattern);
      return [...new Set(boundNames(qualifiers.slice(0, position)))]
        .filter((name) => !keys.includes(name))
        .map((name) => ({ kind: "name", name, at }) as const)
        .reduce((lifted, name) => lifted.with(name, { kind: "list", item: scope.shapeOf(name) }), scope);
    }, this);
  }

  isInteger(node: Expression): boolean {
    return this.shapeOf(node).kind === "integer";
  }

  /** What a generator over this source gives. */
  itemOf(source: Expression): Shape {
    if (source.kind !== "host") {
      const shape = this.shapeOf(source);
      return shape.kind === "list" ? shape.item : UNKNOWN;
    }
    const host = this.hosts[source.host];
    const rank = host.storage.kind === "sparse" ? 2 : denseRank(host);
    if (rank === undefined) return UNKNOWN;
    const key: Shape = rank === 1 ? INTEGER : { kind: "tuple", items: new Array<Shape>(rank).fill(INTEGER) };
    return { kind: "tuple", items: [key, cellShape(host)] };
  }

  shapeOf(node: Expression): Shape {
    switch (node.kind) {
      case "literal":
        if (typeof node.value === "number") return (node.value | 0) === node.value ? INTEGER : NUMBER;
        return typeof node.value === "string" ? { kind: "string" } : BOOLEAN;
      case "name":
        return this.shapes.get(node.name) ?? UNKNOWN;
      case "host": {
        const { storage } = this.hosts[node.host];
        return storage.kind === "scalar" ? { kind: storage.type } : UNKNOWN;
      }
      case "tuple":
        return { kind: "tuple", items: node.items.map((item) => this.shapeOf(item)) };
      case "unary":
        if (node.operator === "!") return BOOLEAN;
        return node.operator === "~" || this.isInteger(node.operand) ? INTEGER : NUMBER;
      case "binary":
        return this.shapeOfBinary(node);
      case "conditional":
        return either(this.shapeOf(node.then), this.shapeOf(node.otherwise));
      case "math": {
        if (node.name === IS_INTEGER) return BOOLEAN;
        const keepsIntegers = ["min", "max", "abs"].includes(node.name) && node.values.length > 0;
        return keepsIntegers && node.values.every((value) => this.isInteger(value)) ? INTEGER : NUMBER;
      }
      case "field": {
        const isRow = node.of.kind === "cell" && node.of.subscripts.length < denseRank(this.hosts[node.of.host])!;
        const isArray = node.of.kind === "host" && this.hosts[node.of.host].storage.kind === "nested";
        const hasLength = isRow || isArray || ["list", "string"].includes(this.shapeOf(node.of).kind);
        return node.name === "length" && hasLength ? INTEGER : UNKNOWN;
      }
      case "range":
        return { kind: "list", item: this.isInteger(node.from) ? INTEGER : NUMBER };
      case "reduce": {
        if (typeof node.monoid === "object") return UNKNOWN;
        const host = node.of.kind === "host" ? this.hosts[node.of.host] : undefined;
        const item = host && denseRank(host) ? cellShape(host) : this.itemOf(node.of);
        if (node.monoid === "&&" || node.monoid === "||") return either(BOOLEAN, item);
        return node.monoid === "+" && item.kind === "string" ? UNKNOWN : NUMBER;
      }
      case "comprehension":
        return { kind: "list", item: this.after(node.qualifiers).shapeOf(node.head) };
      case "cell":
        return node.subscripts.length < denseRank(this.hosts[node.host])! ? UNKNOWN : cellShape(this.hosts[node.host]);
      case "extent":
        return INTEGER;
      default:
        return UNKNOWN;
    }
  }

  private shapeOfBinary({ operator, left, right }: Extract<Expression, { kind: "binary" }>): Shape {
    if (["==", "!=", "<", "<=", ">", ">="].includes(operator)) return BOOLEAN;
    if (["&", "|", "^", "<<", ">>", ">>>"].includes(operator)) return INTEGER;
    const sides = [this.shapeOf(left), this.shapeOf(right)];
    if (operator === "&&" || operator === "||") return either(sides[0], sides[1]);
    if (operator === "+" && sides.some(({ kind }) => kind === "string")) return { kind: "string" };
    if (operator === "+" && !sides.every(isScalar)) return UNKNOWN;
    const isExact =
      ["+", "-", "*"].includes(operator) || (operator === "%" && right.kind === "literal" && right.value !== 0);
    return isExact && sides.every(({ kind }) => kind === "integer") ? INTEGER : NUMBER;
  }
}

/** The name of a `math` node that only rules make. No user can write it. */
export const IS_INTEGER = "is an integer";
