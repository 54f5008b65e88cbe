// Finds what is wrong with a comprehension before it runs. It passes whatever the hosts' storages leave open.
import type { Builder, Host } from "../query.js";
import { closest, namesIn } from "./names.js";
import { printPattern } from "./print.js";
import type { Problem } from "./problem.js";
import { describe, itemShape, keyShape, outline, SCALAR, shapeOfStorage, UNKNOWN, type Shape } from "./shapes.js";
import type { Comprehension, Expression, Pattern, Place, Qualifier } from "./syntax.js";

type Scope = ReadonlyMap<string, Shape>;
type Node<Kind> = Extract<Expression | Qualifier, { kind: Kind }>;
type Hosts = readonly Pick<Host, "storage">[];

/** With `builder`, the result must also suit it. An array builder's `sizes` give its rank. */
export function check(
  body: Expression,
  hosts: Hosts,
  builder?: { readonly kind: Builder["kind"]; readonly sizes?: readonly unknown[] },
): Problem[] {
  const checker = new Checker(hosts);
  if (!builder || builder.kind === "scalar") checker.shapeOf(body, new Map());
  else {
    const item = itemShape(checker.source(body, new Map()));
    const rank = builder.kind === "custom" ? undefined : builder.sizes?.length;
    if (rank) checker.cell(body.kind === "comprehension" ? body.head : body, item, rank);
  }
  return checker.problems;
}

const isCompound = ({ kind }: Shape): boolean => kind !== "scalar" && kind !== "unknown";

class Checker {
  readonly problems: Problem[] = [];

  constructor(private readonly hosts: Hosts) {}

  shapeOf(expression: Expression, scope: Scope): Shape {
    const scalars = (...parts: readonly Expression[]): Shape => {
      for (const part of parts) this.requireScalar(part, this.shapeOf(part, scope));
      return SCALAR;
    };
    switch (expression.kind) {
      case "literal":
      case "extent":
        return SCALAR;
      case "name":
        return this.lookUp(expression.name, expression.at, scope);
      case "host":
        return this.host(expression.host);
      case "tuple":
        return { kind: "tuple", items: expression.items.map((item) => this.shapeOf(item, scope)) };
      case "unary":
        return scalars(expression.operand);
      case "binary":
        return this.binary(expression, scope);
      case "conditional": {
        scalars(expression.test);
        const [then, otherwise] = [this.shapeOf(expression.then, scope), this.shapeOf(expression.otherwise, scope)];
        if (then.kind === "list" && otherwise === SCALAR) this.requireScalar(expression.then, then);
        if (otherwise.kind === "list" && then === SCALAR) this.requireScalar(expression.otherwise, otherwise);
        return then === otherwise ? then : UNKNOWN;
      }
      case "math":
        this.mathFunction(expression);
        return scalars(...expression.values);
      case "call":
        this.requireHost(expression.host, "function", expression.at, "only a function can be called");
        for (const value of expression.values) this.shapeOf(value, scope);
        return UNKNOWN;
      case "field": {
        const of = this.shapeOf(expression.of, scope);
        if (expression.name === "length") return SCALAR;
        if (of.kind === "list" && of.isGroup) this.requireScalar(expression.of, of);
        return UNKNOWN;
      }
      case "index":
        return this.index(expression, scope);
      case "cell":
        return scalars(...expression.subscripts);
      case "range":
        return { kind: "list", item: scalars(expression.from, expression.to) };
      case "reduce":
        return this.reduction(expression, scope);
      case "comprehension":
        return this.comprehension(expression, scope);
    }
  }

  source(expression: Expression, scope: Scope, help = "use an array, a range, a dataset or a comprehension"): Shape {
    const shape = this.shapeOf(expression, scope);
    if (["list", "array", "unknown"].includes(shape.kind)) return shape;
    return this.report(expression.at, `this is ${describe(shape)}, which has no elements`, help);
  }

  /** An element for an array builder. */
  cell(head: Expression, shape: Shape, rank: number): void {
    const help = `this builder takes elements of the form ${rank === 1 ? "(i, value)" : "((i, j), value)"}`;
    if (shape.kind === "unknown") return;
    if (shape.kind !== "tuple" || shape.items.length !== 2)
      return void this.report(head.at, `this gives ${describe(shape)}, not a key and a value`, help);
    const [key, value] = head.kind === "tuple" ? head.items : [head, head];
    const [given, wanted] = [shape.items[0], keyShape(rank)];
    if (given.kind === "list") this.requireScalar(key, given);
    else if (given.kind !== "unknown" && describe(given) !== describe(wanted))
      this.report(key.at, `the key is ${describe(given)}, not ${describe(wanted)}`, help);
    else if (given.kind === "tuple")
      given.items.forEach((item, at) => this.requireScalar(key.kind === "tuple" ? key.items[at] : key, item));
    this.requireScalar(value, shape.items[1]);
  }

  private binary({ operator, left, right }: Node<"binary">, scope: Scope): Shape {
    const [first, second] = [this.shapeOf(left, scope), this.shapeOf(right, scope)];
    const isEquality = operator === "==" || operator === "!=";
    if (isEquality && first.kind !== "scalar" && second.kind !== "scalar") return SCALAR;
    this.requireScalar(left, first);
    this.requireScalar(right, second);
    return (operator === "&&" || operator === "||") && [first, second].includes(UNKNOWN) ? UNKNOWN : SCALAR;
  }

  private mathFunction({ name, at }: Node<"math">): void {
    const functions = Object.getOwnPropertyNames(Math).filter((each) => typeof Reflect.get(Math, each) === "function");
    if (functions.includes(name)) return;
    const meant = closest(name, functions);
    const help = meant ? `did you mean Math.${meant}?` : "pass your own function in, as in ${f}(x)";
    this.report(at, `Math.${name} is not a function`, help);
  }

  private index({ of, subscripts, at }: Node<"index">, scope: Scope): Shape {
    const array = this.shapeOf(of, scope);
    for (const subscript of subscripts) {
      const shape = this.shapeOf(subscript, scope);
      if (array.kind === "array" || shape.kind !== "tuple") this.requireScalar(subscript, shape);
    }
    if (array.kind === "scalar" || (array.kind === "list" && array.item === SCALAR))
      return this.report(of.at, `${describe(array)} has no keys to index by`, "index an array, or a list of pairs");
    if (array.kind !== "array") return UNKNOWN;
    if (array.rank === subscripts.length) return array.cell;
    const message = `this array takes ${array.rank} ${array.rank === 1 ? "subscript" : "subscripts"}, not ${subscripts.length}`;
    return this.report(at, message, "give them all in one pair of brackets, as in N[i, j]");
  }

  private reduction({ monoid, of, at }: Node<"reduce">, scope: Scope): Shape {
    const source = this.source(of, scope, "reduce a variable that a group by has lifted, or a comprehension");
    if (typeof monoid !== "string") {
      this.requireHost(monoid.host, "monoid", at, "make one with monoid(zero, combine)");
      return UNKNOWN;
    }
    if (source.kind === "list" && isCompound(source.item)) {
      const help =
        source.item.kind === "list" ? `reduce each, as in ${monoid}/[ ${monoid}/x | x <- v ]` : "reduce scalars";
      this.report(of.at, `each element of this is ${describe(source.item)}, which ${monoid}/ cannot combine`, help);
    }
    return SCALAR;
  }

  private comprehension({ head, qualifiers }: Comprehension, outer: Scope): Shape {
    const scope = new Map(outer);
    const own = new Set<string>();
    const bind = (pattern: Pattern, shape: Shape): void => {
      this.bind(pattern, shape, scope);
      const names = namesIn(pattern);
      const twice = names.find((name, at) => names.indexOf(name) < at);
      if (twice) this.report(pattern.at, `this pattern binds ${twice} twice`, "rename one, and compare them with ==");
      for (const name of names) own.add(name);
    };
    for (const qualifier of qualifiers) {
      if (qualifier.kind === "guard") this.requireScalar(qualifier.test, this.shapeOf(qualifier.test, scope));
      else if (qualifier.kind === "let") bind(qualifier.pattern, this.shapeOf(qualifier.value, scope));
      else if (qualifier.kind === "generator") {
        const help =
          qualifier.source.kind === "literal" ? "to compare, write a < -1; for a range, 0 until n" : undefined;
        bind(qualifier.pattern, itemShape(this.source(qualifier.source, scope, help)));
      } else {
        if (qualifier.key) bind(qualifier.pattern, this.shapeOf(qualifier.key, scope));
        this.groupKey(qualifier.pattern, scope);
        const keys = namesIn(qualifier.pattern);
        for (const name of own)
          if (!keys.includes(name)) scope.set(name, { kind: "list", item: scope.get(name)!, isGroup: true });
      }
    }
    return { kind: "list", item: this.shapeOf(head, scope) };
  }

  private groupKey(pattern: Pattern, scope: Scope): void {
    if (pattern.kind === "tuple") for (const item of pattern.items) this.groupKey(item, scope);
    if (pattern.kind !== "name") return;
    const shape = this.lookUp(pattern.name, pattern.at, scope);
    if (shape.kind !== "tuple") this.requireScalar(pattern, shape);
  }

  private bind(pattern: Pattern, shape: Shape, scope: Map<string, Shape>, whole = shape): void {
    if (pattern.kind === "name") scope.set(pattern.name, shape);
    if (pattern.kind !== "tuple") return;
    const fits = shape.kind === "tuple" && shape.items.length === pattern.items.length;
    // A host's array may serve as a tuple.
    if (!fits && shape.kind !== "unknown" && shape.kind !== "array") {
      const message = `${printPattern(pattern)} has ${pattern.items.length} parts, but its value is ${describe(shape)}`;
      this.report(pattern.at, message, `the whole value has the form ${outline(whole)}`);
    }
    pattern.items.forEach((item, at) => this.bind(item, fits ? shape.items[at] : UNKNOWN, scope, whole));
  }

  private lookUp(name: string, at: Place, scope: Scope): Shape {
    const shape = scope.get(name);
    if (shape) return shape;
    const meant = closest(name, scope.keys());
    const passIn = `for a variable of your program, write \${${name}}`;
    return this.report(at, `${name} is not bound`, meant ? `did you mean ${meant}? If not, ${passIn}` : passIn);
  }

  private requireScalar(part: Expression, shape: Shape): void {
    if (!isCompound(shape)) return;
    if (shape.kind === "list" && shape.isGroup && part.kind === "name") {
      const help = `reduce it, as in +/${part.name} or ${part.name}.length, or make it part of the key`;
      this.report(part.at, `${part.name} is grouped, so it holds many values and cannot be used as one`, help);
    } else {
      const help = shape.kind === "tuple" ? "take it apart, as in let (a, b) = t" : "reduce it, index it or call it";
      this.report(part.at, `this is ${describe(shape)}, where a scalar is needed`, help);
    }
  }

  private host(host: number): Shape {
    return shapeOfStorage(this.hosts[host].storage);
  }

  private requireHost(host: number, kind: Shape["kind"], at: Place, help: string): void {
    const shape = this.host(host);
    if (shape.kind !== kind && shape.kind !== "unknown")
      this.report(at, `this is ${describe(shape)}, not a ${kind}`, help);
  }

  private report(at: Place, message: string, help: string): Shape {
    this.problems.push({ at, message, help });
    return UNKNOWN;
  }
}
