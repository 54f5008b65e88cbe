// Qualifiers as a space of integer variables, the cells that each point reads, and what limits the points.
import type { Expression, Pattern, Qualifier } from "../language/syntax.js";
import type { Context, Host } from "../query.js";
import { splitGuards } from "../rules/desugar.js";
import { difference, fromLinear, linear, type Linear } from "../rules/linear.js";
import * as tree from "../rules/tree.js";
import { Misfit } from "./misfit.js";
import { sourcesOf, type Source } from "./sources.js";
import { typeOf } from "./types.js";

export interface Read {
  /** Stands for the cell. */
  readonly name: string;
  readonly source: Source;
  readonly subscripts: readonly Expression[];
}

/** Lets are inlined, which could otherwise take exponential room. */
const MOST_NODES = 2000;

export class Space {
  /** Outermost first. */
  variables: string[] = [];
  reads: Read[] = [];
  guards: Expression[] = [];
  /** The starts of ranges that only a run can show to be whole numbers. */
  readonly starts: Expression[] = [];
  private readonly values = new Map<string, Expression>();

  constructor(
    readonly hosts: readonly Host[],
    readonly context: Context,
  ) {}

  /** In terms of the variables and the cells. */
  resolve(expression: Expression): Expression {
    const resolved = tree.substitute(expression, this.values);
    if (tree.descendants(resolved).length <= MOST_NODES) return resolved;
    throw new Misfit(expression.at, "this expression is too large with its lets written out");
  }

  add(qualifiers: readonly Qualifier[]): void {
    for (const qualifier of qualifiers) {
      const operand = this.resolve(tree.operandOf(qualifier));
      if (qualifier.kind === "group") throw new Misfit(qualifier.at, "it groups more than once");
      if (qualifier.kind === "guard") this.require(operand);
      else if (qualifier.kind === "let") this.bind(qualifier.pattern, operand);
      else if (operand.kind === "range") this.count(qualifier.pattern, operand);
      else this.traverse(qualifier.pattern, operand);
    }
    while (this.guards.some((test) => this.solve(test)));
  }

  /** Undefined unless it is a sum of multiples of the variables, and a whole number. */
  linear(expression: Expression): Linear | undefined {
    const isPlain = tree
      .descendants(expression)
      .every((node) => node.kind !== "literal" || Number.isInteger(node.value));
    const sum = linear(expression);
    const isVariable = (atom: Expression): boolean => atom.kind === "name" && this.variables.includes(atom.name);
    const hasOnlyVariables = tree.descendants(expression).every((node) => isVariable(node) || isArithmetic(node));
    return isPlain && hasOnlyVariables && sum.terms.every(({ atom }) => isVariable(atom)) ? sum : undefined;
  }

  declare(wish: string, isFresh: boolean = false): string {
    const variable = isFresh ? wish : this.context.fresh(wish);
    this.variables.push(variable);
    return variable;
  }

  /** Writes a variable, wherever it occurs, as `value`. */
  replace(variable: string, value: Expression): void {
    const rewrite = (node: Expression): Expression => tree.substitute(node, new Map([[variable, value]]));
    this.reads = this.reads.map((read) => ({ ...read, subscripts: read.subscripts.map(rewrite) }));
    this.guards = this.guards.map(rewrite);
    for (const [name, known] of this.values) this.values.set(name, rewrite(known));
    if (!this.values.has(variable)) this.values.set(variable, value);
    this.variables = this.variables.filter((other) => other !== variable);
  }

  read(name: string, source: Source, subscripts: readonly Expression[]): void {
    this.reads.push({ name, source, subscripts });
  }

  private require(test: Expression): void {
    const { qualifiers } = splitGuards(tree.comprehension(test, [tree.guard(test)]));
    this.guards.push(...qualifiers.map(tree.operandOf));
  }

  private bind(pattern: Pattern, value: Expression): void {
    if (pattern.kind === "name") this.values.set(pattern.name, value);
    if (pattern.kind !== "tuple") return;
    if (value.kind !== "tuple" || value.items.length !== pattern.items.length) {
      throw new Misfit(pattern.at, "this pattern takes apart something other than a tuple of its length");
    }
    pattern.items.forEach((item, at) => this.bind(item, value.items[at]));
  }

  private variableFor(pattern: Pattern | undefined): Expression {
    const variable = pattern?.kind === "name" ? this.declare(pattern.name, true) : this.declare("index");
    return tree.name(variable, pattern?.at ?? { start: 0, end: 0 });
  }

  private count(pattern: Pattern, { from, to, inclusive, at }: Extract<Expression, { kind: "range" }>): void {
    const [start, end] = [this.linear(from), this.linear(to)];
    if (!start && !(typeOf(from, this.hosts) === "number" && tree.freeNames(from).size === 0)) {
      throw new Misfit(from.at, "this range may not start at a whole number");
    }
    const width = start && end && start.terms.length > 0 ? difference(to, from) : undefined;
    if (width?.terms.length === 0) {
      // A window around other variables is counted from them.
      const offset = tree.name(this.declare(`${pattern.kind === "name" ? pattern.name : "window"}Offset`), at);
      this.bind(pattern, tree.binary("+", fromLinear({ ...start!, constant: 0 }, at), offset));
      this.require(tree.binary(">=", offset, tree.literal(start!.constant, at)));
      return this.require(tree.binary(inclusive ? "<=" : "<", offset, tree.literal(end!.constant, at)));
    }
    const counter = this.variableFor(pattern);
    this.bind(pattern, counter);
    if (!start) this.starts.push(from);
    this.require(tree.binary(">=", counter, from));
    this.require(tree.binary(inclusive ? "<=" : "<", counter, to));
  }

  private traverse(pattern: Pattern, operand: Expression): void {
    const { at } = operand;
    const sources = operand.kind === "host" ? sourcesOf(this.hosts[operand.host], this.context) : undefined;
    if (!sources) throw new Misfit(at, "this source is not a dense array of numbers with one or two axes");
    const { cells, lengths } = sources;
    const [key, cell]: readonly (Pattern | undefined)[] = pattern.kind === "tuple" ? pattern.items : [];
    const parts = cells.sizes.length === 1 ? [key] : key?.kind === "tuple" ? key.items : [];
    const subscripts = cells.sizes.map((_, axis) => this.variableFor(parts[axis]));
    const name = cell?.kind === "name" ? cell.name : this.context.fresh("cell");
    this.read(name, cells, subscripts);
    this.bind(pattern, tree.tuple([tree.keyOf(subscripts, at), tree.name(name, at)], at));
    if (!lengths) return;
    const length = this.context.fresh("length");
    this.read(length, lengths, subscripts.slice(0, 1));
    this.require(tree.binary("<", subscripts[1], tree.name(length, at)));
  }

  /** Uses an equality to write the innermost of its variables in terms of the others, which keeps the points' order. */
  private solve(test: Expression): boolean {
    if (test.kind !== "binary" || test.operator !== "==") return false;
    const sum = this.linear(tree.binary("-", test.left, test.right));
    const variable = this.variables.findLast((name) => sum?.terms.some(({ atom }) => nameOf(atom) === name));
    const own = sum?.terms.find(({ atom }) => nameOf(atom) === variable);
    if (!sum || !own || Math.abs(own.times) !== 1) return false;
    const terms = sum.terms
      .filter((term) => term !== own)
      .map(({ atom, times }) => ({ atom, times: -own.times * times }));
    if (!terms.some(({ times }) => times === 1)) return false;
    this.guards = this.guards.filter((other) => other !== test);
    this.replace(variable!, fromLinear({ terms, constant: 0 - own.times * sum.constant }, test.at));
    return true;
  }
}

function isArithmetic(node: Expression): boolean {
  return node.kind === "literal" || node.kind === "unary" || node.kind === "binary";
}

export function nameOf(node: Expression): string | undefined {
  return node.kind === "name" ? node.name : undefined;
}
