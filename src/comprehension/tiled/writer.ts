// Gathers the statements, tile functions and plan of one translation.
import type { Expression, Monoid } from "../language/syntax.js";
import { printFold } from "../loops/monoids.js";
import { printer, printExpression, printLoops } from "../loops/print.js";
import { tileFunction } from "../loops/tile-function.js";
import { mentions } from "../naming.js";
import type { Context, Host, Query, TileFunction, Translation } from "../query.js";
import { fromLinear } from "../rules/linear.js";
import { Scope } from "../rules/scope.js";
import * as tree from "../rules/tree.js";
import type { Limit } from "./bounds.js";
import { Misfit } from "./misfit.js";
import type { Space } from "./space.js";
import type { Tiling } from "./tiling.js";
import { typeOf } from "./types.js";
import { unrollWindow } from "./unroll.js";

/** What a tile function does with each point: stores the value, or folds it in. */
export interface Term {
  readonly wish: string;
  readonly value: Expression;
  readonly monoid?: Monoid;
}

function printLimit(limits: readonly Limit[], pick: "min" | "max"): string {
  const constants = limits.filter(({ code }) => !code).map(({ plus }) => plus);
  const signed = (plus: number): string => (plus === 0 ? "" : ` ${plus > 0 ? "+" : "-"} ${Math.abs(plus)}`);
  const texts = new Set(limits.flatMap(({ code, plus }) => (code ? code + signed(plus) : [])));
  const all = [...(constants.length > 0 ? [String(Math[pick](...constants))] : []), ...texts];
  return all.length === 1 ? all[0] : `Math.${pick}(${all.join(", ")})`;
}

export function printRange({ bounds }: Tiling, variable: string): [from: string, to: string] {
  const { from, to } = bounds.get(variable)!;
  return [printLimit(from, "max"), printLimit(to, "min")];
}

export class Writer {
  /** The variable that holds the result's engine, tile size and partitions. */
  readonly layout: string;
  private readonly statements = new Set<string>();
  private readonly tileFunctions: TileFunction[] = [];
  private readonly plan: Translation["plan"][number][] = [];
  private readonly parameters = new Map<string, string>();

  constructor(
    readonly query: Query,
    readonly context: Context,
  ) {
    const { builder, hosts } = query;
    const sources = `[${hosts.flatMap(({ name, storage }) => (storage.kind === "tiled" ? name : [])).join(", ")}]`;
    const own = builder.kind === "tiled";
    this.layout = this.define(
      "layout",
      own ? `${builder.tag}.layout(${sources})` : `${context.runtime("layoutOf")}({}, ${sources})`,
    );
  }

  /** Prints an expression for the driver. */
  readonly code = (node: Expression): string => printExpression(node, Scope.of(this.query.hosts, this.context));

  define(wish: string, value: string): string {
    const name = this.context.fresh(wish);
    this.statements.add(`const ${name} = ${value};`);
    return name;
  }

  step(step: string, shuffles: boolean): void {
    this.plan.push({ step, shuffles });
  }

  finish(result: string, isAsync: boolean): Translation {
    const { statements, tileFunctions, plan } = this;
    return { body: [...statements, `return ${result};`].join("\n"), isAsync, tileFunctions, plan };
  }

  /** Defines what the tile functions need first, and returns the runtime's `Work` and their names, one for each term. */
  work(space: Space, tiling: Tiling, terms: readonly Term[]): { work: string; functions: string[] } {
    const { hosts } = this.query;
    const parts = [...tiling.guards, ...terms.map(({ value }) => value)];
    const odd =
      parts.find((part) => !typeOf(part, hosts)) ?? terms.find(({ value }) => typeOf(value, hosts) !== "number")?.value;
    if (odd) throw new Misfit(odd.at, "this is not known to be a number");
    const used = new Set([
      ...parts.flatMap((part) => [...tree.hostsIn(part)]),
      ...terms.flatMap(({ monoid }) => (typeof monoid === "object" ? monoid.host : [])),
    ]);
    const given = hosts.filter((_, at) => used.has(at));
    for (const start of space.starts)
      this.statements.add(`${this.context.runtime("checkRangeStart")}(${this.code(start)});`);
    const operands = tiling.operands.map(({ source, axes, reach }) => {
      if (source.setUp) this.statements.add(source.setUp);
      const margin = reach.flat().some((offset) => offset !== 0) ? `, reach: ${JSON.stringify(reach)}` : "";
      return `{ array: ${source.array}, axes: ${JSON.stringify(axes)}${margin} }`;
    });
    const ranges = [...tiling.keys, ...tiling.steps].map((name) => `${name}: [${printRange(tiling, name).join(", ")}]`);
    const values = given.map(({ name }) => name);
    const fields = [`ranges: { ${ranges.join(", ")} }`, `operands: [${operands.join(", ")}]`];
    if (values.length > 0) fields.push(`values: [${values.join(", ")}]`);
    const functions = terms.map((term) => this.tileFunction(space, tiling, term, given));
    this.tileFunctions.push(...functions);
    return { work: `{\n${fields.join(",\n")}\n}`, functions: functions.map(({ name }) => name) };
  }

  /** Tile functions share the names of their parameters. */
  private parameter(wish: string): string {
    if (!this.parameters.has(wish)) this.parameters.set(wish, this.context.fresh(wish));
    return this.parameters.get(wish)!;
  }

  private flat(stem: string, rank: number): Host & { extents: string[] } {
    const extents = [[], ["Length"], ["Rows", "Columns"]][rank].map((suffix) => this.parameter(stem + suffix));
    return { name: this.parameter(`${stem}Tile`), type: "Float64Array", storage: { kind: "flat", extents }, extents };
  }

  /** Its counters start from 0 in each tile. The order of its parameters is that of the runtime's `TileFunction`. */
  private tileFunction(
    space: Space,
    tiling: Tiling,
    { wish, value, monoid }: Term,
    given: readonly Host[],
  ): TileFunction {
    const { keys, steps, inner, operands, guards } = tiling;
    const { at } = value;
    const named = (name: string): Expression => tree.name(name, at);
    const output = this.flat("result", keys.length);
    const tiles = operands.map(({ source, axes }, position) => {
      const earlier = operands.slice(0, position).filter((other) => other.source.name === source.name).length;
      return this.flat(source.name + (earlier > 0 ? `_${earlier + 1}` : ""), axes.length);
    });
    const hosts = [...this.query.hosts, ...tiles];
    const tiled = [...keys, ...steps];
    const limits = new Map(
      tiled.map((name) => [name, ["Origin", "From", "To"].map((part) => this.parameter(name + part))]),
    );

    const meanings = new Map(tiled.map((name) => [name, tree.binary("+", named(limits.get(name)![0]), named(name))]));
    operands.forEach(({ reads, reach }, position) => {
      for (const read of reads) {
        const subscripts = read.subscripts.map((each, axis) => fromLinear(space.linear(each)!, at, -reach[axis][0]));
        meanings.set(read.name, { kind: "cell", host: this.query.hosts.length + position, subscripts, at });
      }
    });
    const tests = guards.map((test) => tree.substitute(test, meanings));
    const each = tree.substitute(value, meanings);
    const unrolled = unrollWindow(tiling, tests, each, monoid);
    const term = unrolled ?? each;
    const window = [...inner].map(([name, [from, to]]) =>
      tree.counting(name, tree.literal(from, at), tree.literal(to, at)),
    );
    const qualifiers = [
      ...space.variables.flatMap((name) => {
        const [, from, to] = limits.get(name) ?? [];
        return from ? tree.counting(name, named(from), named(to)) : [];
      }),
      ...(unrolled ? [] : [...window, ...tests.map(tree.guard)]),
    ];

    const integers = [...limits.values()].flat();
    const numbers = (names: readonly string[]): string[] => names.map((name) => `${name}: number`);
    const parameters = [
      ...[output, ...tiles].flatMap(({ name, extents }) => [`${name}: Float64Array`, ...numbers(extents)]),
      ...numbers(integers),
      ...given.map(({ name, type }) => `${name}: ${type}`),
    ];
    const name = this.context.fresh(`${this.query.name}${wish[0].toUpperCase()}${wish.slice(1)}`);
    // The rules that make the loops have nothing to say of the comprehension itself.
    const context = { ...this.context, fired: (): void => undefined };
    if (keys.length === 0) {
      const total = this.parameter("total");
      const loops = printLoops(
        tree.comprehension(term, qualifiers),
        Scope.of(hosts, context, integers),
        (head, scope) => printFold(monoid!, total, printer(scope).number(head), scope),
      );
      const body = `let ${total} = ${output.name}[0]!;\n${loops}\n${output.name}[0] = ${total};`;
      return markUnused({ name, text: `function ${name}(${parameters.join(", ")}): void {\n${body}\n}` }, parameters);
    }
    const body = tree.comprehension(tree.tuple([tree.keyOf(keys.map(named), at), term], at), qualifiers);
    const cells = { cells: output.name, extents: output.extents };
    const request = { name, parameters, hosts, integers, body, output: cells, accumulate: monoid };
    return markUnused(tileFunction(request, context), parameters);
  }
}

function markUnused({ name, text }: TileFunction, parameters: readonly string[]): TileFunction {
  const [, body] = text.split(`(${parameters.join(", ")})`);
  const marked = parameters.map((parameter) => (mentions(body, parameter.split(":")[0]) ? parameter : `_${parameter}`));
  return { name, text: `function ${name}(${marked.join(", ")})${body}` };
}
