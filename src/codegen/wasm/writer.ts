import type { ValueType } from "../../ir/kernel.js";
import { identifier, localType, op, ROUNDING_BIAS, type IndexType, type LocalType, type Wat } from "./text.js";

export interface Local {
  readonly id: string;
  readonly type: ValueType;
}

const INDEX: ValueType = { lane: "i32", lanes: 1, mask: false };

const FRAME = "$frame";

/** Collects the locals and statements of one function, and resolves the names of the IR to them. */
export class FunctionWriter {
  private readonly locals = new Map<string, LocalType>();
  private readonly nextSuffix = new Map<string, number>([[FRAME, 1]]);
  private readonly slots = new Map<string, Local>();
  private readonly scopes: Map<string, Local>[] = [this.slots, new Map()];
  private readonly entry: Wat[] = [];
  private readonly lines: string[] = [];

  /** `imports` is the module's set of import declarations, to which this function adds. */
  constructor(
    private readonly name: string,
    private readonly frame: readonly string[],
    readonly imports: Set<Wat>,
    readonly indexType: IndexType,
  ) {}

  emit(line: string): void {
    this.lines.push("  ".repeat(this.scopes.length - 2) + line);
  }

  /** Prints `(head ...)` around what `body` emits, in a scope of its own. */
  nest(head: string, body: () => void): void {
    this.emit(`(${head}`);
    this.scopes.push(new Map());
    body();
    this.scopes.pop();
    this.lines[this.lines.length - 1] += ")";
  }

  declareIndex(name: string, value: Wat): void {
    this.declare(name, INDEX, value, this.indexType);
  }

  declare(name: string, type: ValueType, value: Wat, storage: LocalType = localType(type)): void {
    const id = this.allocate(name, storage);
    this.emit(op("local.set", id, value));
    this.scopes[this.scopes.length - 1].set(name, { id, type });
  }

  /** A new local that starts as `value`; returns its identifier. */
  temporary(type: LocalType, value: Wat): string {
    const id = this.allocate("tmp", type);
    this.emit(op("local.set", id, value));
    return id;
  }

  /** Computes `value` now, and returns an expression that may be repeated at no cost. */
  share(type: LocalType, value: Wat): Wat {
    const isLeaf = !value.includes("(", 1);
    return isLeaf ? value : op("local.get", this.temporary(type, value));
  }

  lookup(name: string): Local {
    return this.scopes.findLast((scope) => scope.has(name))?.get(name) ?? this.readSlot(name);
  }

  get(name: string): Wat {
    return op("local.get", this.lookup(name).id);
  }

  /** The low 32 bits of an index. */
  narrowed(index: Wat): Wat {
    return this.indexType === "i32" ? index : op("i32.wrap_i64", index);
  }

  /** An `i32` that is not negative, as an index. */
  widened(integer: Wat): Wat {
    return this.indexType === "i32" ? integer : op("i64.extend_i32_u", integer);
  }

  /** The immediate and address operand of a load or store of a frame slot. */
  slotAddress(name: string): string {
    const position = this.frame.indexOf(name);
    if (position < 0) throw new Error(`kernel ${this.name} uses ${name}, which is neither declared nor in the frame`);
    return `offset=${8 * position} ${this.widened(op("local.get", FRAME))}`;
  }

  finish(): string[] {
    const locals = [...this.locals].map(([id, type]) => op("local", id, type));
    const body = [...locals, ...this.entry, ...this.lines].map((line) => `  ${line}`);
    return [`(func (export ${JSON.stringify(this.name)}) (param ${FRAME} i32)`, ...body, ")"];
  }

  private allocate(name: string, type: LocalType): string {
    const base = identifier(name);
    const suffix = this.nextSuffix.get(base) ?? 0;
    this.nextSuffix.set(base, suffix + 1);
    const id = suffix === 0 ? base : `${base}/${suffix}`;
    this.locals.set(id, type);
    return id;
  }

  /** Wraps, since an origin may be negative or above 2^31. V8 would sink the branches of a `trunc_sat` into loops. */
  private readSlot(name: string): Local {
    const bias = op("f64.const", ROUNDING_BIAS);
    const bits = op("i64.reinterpret_f64", op("f64.add", op("f64.load", this.slotAddress(name)), bias));
    const value =
      this.indexType === "i32" ? op("i32.wrap_i64", bits) : op("i64.sub", bits, op("i64.reinterpret_f64", bias));
    const local = { id: this.allocate(name, this.indexType), type: INDEX };
    this.entry.push(op("local.set", local.id, value));
    this.slots.set(name, local);
    return local;
  }
}
