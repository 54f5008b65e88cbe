// Scalar expressions and patterns as TypeScript.
import { precedenceOf } from "../language/operators.js";
import type { Expression, Pattern } from "../language/syntax.js";
import { Untranslatable } from "../query.js";
import { denseRank, IS_INTEGER, isNumeric, isScalar, type Scope } from "../rules/scope.js";

/** Prints the expressions that need loops. */
export type PrintLooping = (node: Expression, scope: Scope) => string;

export function printPattern(pattern: Pattern): string {
  if (pattern.kind !== "tuple") return pattern.kind === "name" ? pattern.name : "";
  return `[${pattern.items.map(printPattern).join(", ")}]`;
}

/** The offset of a cell in row-major order. The subscripts must bind as tightly as names do. */
export function printOffset(subscripts: readonly string[], extents: readonly string[]): string {
  return subscripts.reduce((offset, next, axis) => `${axis > 1 ? `(${offset})` : offset} * ${extents[axis]} + ${next}`);
}

function extentsOf(host: number, scope: Scope): readonly string[] {
  const { name, storage } = scope.hosts[host];
  if (storage.kind === "flat") return storage.extents;
  const isMatrix = storage.kind === "sparse" || (storage.kind === "dense" && storage.rank === 2);
  return isMatrix ? [`${name}.rows`, `${name}.columns`] : [`${name}.length`];
}

export class ExpressionPrinter {
  constructor(
    private readonly scope: Scope,
    private readonly looping: PrintLooping,
  ) {}

  print(node: Expression): string {
    const { scope } = this;
    switch (node.kind) {
      case "literal":
        if (typeof node.value === "string") return JSON.stringify(node.value);
        return Object.is(node.value, -0) ? "-0" : String(node.value);
      case "name":
        return node.name;
      case "host":
        return scope.hosts[node.host].name;
      case "tuple":
        return `${this.argument(node)} as const`;
      case "unary":
        return node.operator + this.tight(node.operand, node.operator !== "!");
      case "binary":
        return this.binary(node);
      case "conditional":
        return `${this.operand(node.test, 1)} ? ${this.print(node.then)} : ${this.print(node.otherwise)}`;
      case "math":
        if (node.name !== IS_INTEGER) return `Math.${node.name}(${node.values.map((v) => this.number(v)).join(", ")})`;
        // The nest compiler reads a remainder as a condition on counters.
        if (isNumeric(scope.shapeOf(node.values[0]))) return `${this.tight(node.values[0])} % 1 === 0`;
        return `Number.isInteger(${this.print(node.values[0])})`;
      case "call":
        return `${scope.hosts[node.host].name}(${node.values.map((value) => this.argument(value)).join(", ")})`;
      case "field":
        return `${this.tight(node.of)}.${node.name}`;
      case "cell":
        return this.cell(node);
      case "extent":
        return extentsOf(node.host, scope)[node.axis];
      case "index":
        throw new Untranslatable(
          node.at,
          "this indexing is outside any comprehension",
          "index the array in TypeScript",
        );
      default:
        return this.looping(node, scope);
    }
  }

  /** For a place that takes a number: TypeScript refuses a boolean there, though JavaScript converts it. */
  number(node: Expression): string {
    return this.scope.shapeOf(node).kind === "boolean" ? `(${this.operand(node, 1)} ? 1 : 0)` : this.print(node);
  }

  /** For a place whose type is declared. */
  argument(node: Expression): string {
    return node.kind === "tuple" ? `[${node.items.map((item) => this.argument(item)).join(", ")}]` : this.print(node);
  }

  /** In parentheses, unless it binds as tightly as a name. */
  tight(node: Expression, asNumber = false): string {
    const text = asNumber ? this.number(node) : this.print(node);
    const isLoose = ["unary", "binary", "conditional", "tuple"].includes(node.kind) || text.startsWith("-");
    return isLoose || (node.kind === "math" && node.name === IS_INTEGER) ? `(${text})` : text;
  }

  /** In parentheses, unless it binds at least as tightly as `least`. */
  operand(node: Expression, least: number, asNumber = false): string {
    const isTest = node.kind === "math" && node.name === IS_INTEGER;
    const own = node.kind === "binary" ? precedenceOf(node.operator) : isTest ? precedenceOf("==") : 0;
    if (own < least) return this.tight(node, asNumber);
    return asNumber ? this.number(node) : this.print(node);
  }

  private binary({ operator, left, right }: Extract<Expression, { kind: "binary" }>): string {
    const own = precedenceOf(operator);
    const shapes = [this.scope.shapeOf(left), this.scope.shapeOf(right)];
    if (operator === "==" || operator === "!=") {
      if (left.kind === "literal" && right.kind === "literal")
        return String((left.value === right.value) === (operator === "=="));
      const areComparable = shapes.every(isNumeric) || shapes[0].kind === shapes[1].kind;
      if (shapes.some(isScalar) && (areComparable || shapes.some(({ kind }) => kind === "unknown")))
        return `${this.operand(left, own)} ${operator}= ${this.operand(right, own + 1)}`;
      const same = `${this.scope.context.runtime("sameValue")}(${this.argument(left)}, ${this.argument(right)})`;
      return operator === "==" ? same : `!${same}`;
    }
    const asNumber = operator !== "&&" && operator !== "||" && !shapes.some(({ kind }) => kind === "string");
    if (operator === "**") return `${this.tight(left, true)} ** ${this.tight(right, true)}`;
    return `${this.operand(left, own, asNumber)} ${operator} ${this.operand(right, own + 1, asNumber)}`;
  }

  private cell({ host, subscripts }: Extract<Expression, { kind: "cell" }>): string {
    const { name, storage } = this.scope.hosts[host];
    if (storage.kind === "nested") return name + subscripts.map((each) => `[${this.print(each)}]!`).join("");
    // Not from `cells()`, which copies a view each time.
    if (storage.kind === "dense") return `${name}.get(${subscripts.map((each) => this.print(each)).join(", ")})`;
    if (denseRank(this.scope.hosts[host]) === 1) return `${name}[${this.print(subscripts[0])}]!`;
    const parts = subscripts.map((each) => this.tight(each));
    return `${name}[${printOffset(parts, extentsOf(host, this.scope))}]!`;
  }
}
