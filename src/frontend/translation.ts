// The state of reading one region: what its names stand for, and the IR made so far.
import type { ts } from "ts-morph";
import { namesIn } from "../ir/formula.js";
import type { ArrayShape, Element, Expression, Formula, NestNode } from "../ir/nest.js";
import type { NewRow } from "./growth.js";
import { Names } from "./names.js";
import type { References, Region } from "./references.js";
import { refuse } from "./refusal.js";
import { index, indicesIn, load, loadsIn, printExpression, subterms } from "./terms.js";

export type ScalarType = "number" | "boolean" | "char";

export interface Scalar {
  readonly kind: "scalar";
  readonly type: ScalarType;
  readonly expression: Expression;
}

/** An array, or one of its rows. Its subscripts keep their values for as long as it is in scope. */
export interface View {
  readonly kind: "view";
  readonly array: SourceArray;
  readonly subscripts: readonly Expression[];
}

/** An object from outside the region, such as `this` or `options`. */
export interface Holder {
  readonly kind: "object";
  readonly text: string;
  readonly nullable: boolean;
}

export type Value = Scalar | View | Holder;

/** An array from outside the region. */
export interface SourceArray {
  readonly name: string;
  readonly text: string;
  readonly nullable: boolean;
  readonly element: Element;
  readonly rank: number;
  readonly symbol: ts.Symbol | undefined;
  readonly lengths: (string | null)[];
  /** Its first subscript that multiplies a counter by a variable, or else its first mention. */
  blame: ts.Node;
}

export interface Variable {
  readonly node: ts.Node;
  readonly symbol?: ts.Symbol;
  /** How the code around the region names it, if it outlives the region. */
  readonly text?: string;
  /** Where a scalar that is assigned has its value. */
  readonly cell?: { readonly name: string; readonly type: ScalarType };
  readonly initial?: Value;
  /** The predicate under which it is declared; assignments under the same one need no select. */
  readonly predicate?: Expression;
}

/** A number that the region does not change. It becomes a parameter if a formula mentions it. */
export interface Invariant {
  /** An expression that cannot throw. */
  readonly text: string;
  /** The same, made a number for the type checker. */
  readonly numeric: string;
  readonly lengthOf?: SourceArray;
}

export interface Counter {
  readonly first: Formula;
  readonly last: Formula;
  readonly step: number;
}

/** After the run, `variables` take the values of `sources` as many times as the scalar `turns` says. */
export interface Rotation {
  readonly turns: string;
  readonly period: number;
  readonly variables: readonly Variable[];
  readonly sources: readonly Variable[];
}

/** One function being read: the region's own, or a helper that is inlined. */
export interface Frame {
  readonly variables: Map<ts.Symbol, Variable>;
  readonly helper?: ts.Node;
  readonly receiver?: Holder;
  /** False while an expression is half evaluated, when a store would overtake its loads. */
  readonly mayStore: boolean;
}

const FUEL = 30_000;
const MAX_INLINE_TERMS = 48;
const CHEAP_MATH = new Set(["min", "max", "abs", "floor", "ceil", "trunc"]);

export const scalar = (type: ScalarType, expression: Expression): Scalar => ({ kind: "scalar", type, expression });

export class Translation {
  readonly names = new Names();
  readonly arrays: SourceArray[] = [];
  readonly scalars = new Map<string, ArrayShape>();
  /** The text that the call passes for each scalar that is an argument. */
  readonly scalarTexts = new Map<string, string>();
  readonly invariants = new Map<string, Invariant>();
  /** Invariants that bounds or subscripts have shown to be integers. */
  readonly integers = new Set<string>();
  readonly outerVariables = new Map<ts.Symbol | string, Variable>();
  /** The loops that are open. */
  readonly counters = new Map<string, Counter>();
  /** Conditions, as TypeScript, that the inlining of methods relies on. */
  readonly preconditions = new Set<string>();
  readonly newRows = new Map<SourceArray, NewRow>();
  /** A `push` of a cell, for each array that has one. */
  readonly pushes = new Map<SourceArray, ts.Node>();
  /** The statements, such as `c.push(row)`, that were read with their row's declaration. */
  readonly attachments = new Set<ts.Node>();
  readonly frames: Frame[] = [{ variables: new Map(), mayStore: true }];
  guards: { holds: Formula; otherwise: string }[] = [];
  rotations: Rotation[] = [];
  /** What is known of each variable here. Null is nothing; a missing one has its initial value. */
  known = new Map<Variable, Value | null>();
  /** The condition on data under which the current statement runs. */
  predicate: Expression | undefined;
  private output: NestNode[] = [];
  private fuel = FUEL;
  private readonly counterNames = new Map<string, string[]>();
  private readonly temporaries = new Set<string>();

  constructor(
    readonly references: References,
    readonly region: Region,
    /** Whether the ends of loops and the subscripts of stores may come from data. */
    readonly irregular = false,
  ) {}

  get frame(): Frame {
    return this.frames[this.frames.length - 1];
  }

  get site(): ts.Statement {
    return this.region.statements[0];
  }

  /** Bounds the work on one region, whatever its helpers and branches multiply out to. */
  spend(amount = 1): void {
    this.fuel -= amount;
    if (this.fuel < 0) refuse("TW112", this.site);
  }

  emit(...nodes: NestNode[]): void {
    for (const node of nodes) {
      if (node.kind === "assign") this.spend(subterms(node.value, this.fuel).length);
      this.output.push(node);
    }
  }

  /** Runs `read`, and returns what it emitted instead of keeping it. */
  capture<T>(read: () => T): { nodes: NestNode[]; result: T } {
    const outer = this.output;
    const nodes: NestNode[] = [];
    this.output = nodes;
    try {
      return { nodes, result: read() };
    } finally {
      this.output = outer;
    }
  }

  valueOf(variable: Variable, known = this.known): Value | undefined {
    return known.has(variable) ? (known.get(variable) ?? undefined) : variable.initial;
  }

  guard(holds: Formula, otherwise: string): void {
    if (holds !== 1) this.guards.push({ holds, otherwise });
  }

  /** A name for a counter that no open loop has. */
  counterName(wanted: string): string {
    const used = this.counterNames.get(wanted) ?? [];
    const name = used.find((one) => !this.counters.has(one)) ?? this.names.fresh(wanted);
    this.counterNames.set(wanted, [...new Set([...used, name])]);
    return name;
  }

  /** Declares a scalar: an argument if the call passes `text` for it, else a local. */
  newScalar(wanted: string, type: ScalarType, text?: string): string {
    const name = this.names.fresh(wanted);
    const element = type === "boolean" ? "bool" : "f64";
    this.scalars.set(name, { name, element, rank: 0, origin: text === undefined ? "local" : "argument" });
    if (text !== undefined) this.scalarTexts.set(name, text);
    return name;
  }

  /** Declares a local scalar that keeps its value for as long as it is in scope. */
  newTemporary(wanted: string, type: ScalarType): string {
    const name = this.newScalar(wanted, type);
    this.temporaries.add(name);
    return name;
  }

  /** Declares a scalar that the code after the nest reads. */
  newResult(wanted: string, { type, expression }: Scalar): string {
    const name = this.newScalar(wanted, type);
    this.scalars.set(name, { ...this.scalars.get(name)!, returned: true });
    this.assignScalar(name, expression);
    return name;
  }

  assignScalar(array: string, value: Expression): void {
    this.emit({ kind: "assign", target: { array, subscripts: [] }, value });
  }

  /** The same value, in a form that later assignments do not change. */
  hold<T extends Value>(value: T, wanted: string): T | Scalar {
    if (value.kind !== "scalar") return value;
    const { expression, type } = value;
    if (this.isSymbolic(expression)) return value;
    if (expression.kind === "load" && this.temporaries.has(expression.access.array)) return value;
    const name = this.newTemporary(wanted, type);
    this.assignScalar(name, expression);
    return scalar(type, load(name));
  }

  /** Whether an expression reads no memory and is cheap enough to repeat wherever it is used. */
  isSymbolic(expression: Expression): boolean {
    const terms = subterms(expression, MAX_INLINE_TERMS);
    const isCheap = (term: Expression): boolean =>
      term.kind !== "load" && (term.kind !== "math" || CHEAP_MATH.has(term.name));
    return terms.length <= MAX_INLINE_TERMS && terms.every(isCheap);
  }

  isInvariant(expression: Expression): boolean {
    return loadsIn(expression).length === 0 && indicesIn(expression).every((name) => this.invariants.has(name));
  }

  /** Whether a formula mentions a counter. */
  varies(formula: Formula): boolean {
    return namesIn(formula).some((name) => !this.invariants.has(name));
  }

  invariant(wanted: string, invariant: Invariant): Expression {
    for (const [name, { text }] of this.invariants) if (text === invariant.text) return index(name);
    const name = this.names.fresh(wanted);
    this.invariants.set(name, invariant);
    return index(name);
  }

  /** A parameter that the call computes from other invariants. */
  derive(expression: Expression, wanted = indicesIn(expression).join("_")): string {
    const text = printExpression(expression, (name) => this.invariants.get(name)!.numeric);
    return indicesIn(this.invariant(wanted, { text, numeric: text }))[0];
  }
}
