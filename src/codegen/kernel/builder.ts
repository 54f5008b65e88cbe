// Emits kernel instructions. Equal computations are shared, and each goes in the outermost block that can hold it.
import { collect, namesIn, scale, sum } from "../../ir/formula.js";
import type { Instruction, Operation, Place, ValueType } from "../../ir/kernel.js";
import type { Formula } from "../../ir/nest.js";

interface Block {
  readonly instructions: Instruction[];
  readonly depth: number;
  /** Computations by key, valid in this block and those inside it. */
  readonly known: Map<string, string>;
  /** Loads that a store could outdate, by array and place; valid only until this block opens another. */
  readonly loaded: Map<string, Map<string, string>>;
  /** Whether it runs at least once whenever the block around it does, so that a load may move out there. */
  readonly alwaysRuns: boolean;
}

export function namesUsedBy(operation: Operation): string[] {
  if ("operands" in operation) return [...operation.operands];
  if ("operand" in operation) return [operation.operand];
  if (operation.kind === "index") return namesIn(operation.formula);
  return operation.kind === "load" ? namesInPlace(operation.place) : [];
}

export const namesInPlace = ({ address, stride = 0 }: Place): string[] => [address, stride].flatMap(namesIn);

export class Builder {
  private readonly open: Block[] = [];
  /** The depth of the block in which each name gets its value. Frame slots are at 0. */
  private readonly depths = new Map<string, number>();
  private readonly types = new Map<string, ValueType>();
  private count = 0;

  /** The instructions that `fill` emits. */
  block(fill: () => void, alwaysRuns = false): Instruction[] {
    this.open.at(-1)?.loaded.clear();
    const block: Block = { instructions: [], depth: this.open.length, known: new Map(), loaded: new Map(), alwaysRuns };
    this.open.push(block);
    fill();
    this.open.pop();
    return block.instructions;
  }

  /** `before` and `after` run only if the loop has an iteration, and so do loads that are hoisted out of `body`. */
  loop(
    head: { counter: string; from: Formula; below: Formula; step: number },
    body: () => void,
    around?: { before: () => void; after: () => void },
  ): void {
    const [from, below] = [this.index(head.from), this.index(head.below)];
    const guarded = this.block(() => {
      around?.before();
      const instructions = this.block(() => {
        this.varyHere(head.counter);
        body();
      }, true);
      this.emit({ kind: "for", counter: head.counter, from, below, step: head.step, body: instructions });
      around?.after();
    });
    this.emit(
      guarded.length === 1
        ? guarded[0]
        : { kind: "if", condition: ["<", from, below], consequent: guarded, alternative: [] },
    );
  }

  emit(instruction: Instruction): void {
    this.current.instructions.push(instruction);
  }

  fresh(stem: string): string {
    return `_${stem}${this.count++}`;
  }

  /** Says that `name` changes with each run of the current block. */
  varyHere(name: string): void {
    this.depths.set(name, this.current.depth);
  }

  changesLessOften(value: string, other: string): boolean {
    return this.depthOf([value]) < this.depthOf([other]);
  }

  typeOf(value: string): ValueType {
    return this.types.get(value)!;
  }

  /** A name or a constant for `formula`. Sums are built up from their slowest terms, so that loops share partial sums. */
  index(formula: Formula, stem = "n"): Formula {
    if (typeof formula !== "object") return formula;
    const { atoms, constant } = collect(formula);
    const terms = [...atoms.values()].map(({ atom, times }) => ({
      term: scale(times, atom),
      depth: this.depthOf(namesIn(atom)),
    }));
    const depths = [...new Set([0, ...terms.map(({ depth }) => depth)])].sort((a, b) => a - b);
    return depths.reduce<Formula>((partial, depth) => {
      const total = sum(partial, ...terms.filter((one) => one.depth === depth).map(({ term }) => term));
      if (typeof total !== "object") return total;
      return this.shared(JSON.stringify(total), depth, stem, (name) => ({ kind: "index", name, formula: total }));
    }, constant);
  }

  /** A value that depends on nothing but its operands. */
  value(type: ValueType, operation: Operation, outermost = 0): string {
    const key = JSON.stringify([type, operation], (_, part: unknown) =>
      typeof part === "number" ? exactly(part) : part,
    );
    const depth = Math.max(outermost, this.depthOf(namesUsedBy(operation)));
    const name = this.shared(key, depth, "v", (fresh) => ({ kind: "value", name: fresh, type, operation }));
    this.types.set(name, type);
    return name;
  }

  /** A load of memory that no store of this kernel changes. `isAlwaysValid` lets it move anywhere. */
  stableLoad(type: ValueType, place: Place, isAlwaysValid = false): string {
    const { depth, alwaysRuns } = this.current;
    return this.value(type, { kind: "load", place }, isAlwaysValid ? 0 : depth - Number(alwaysRuns));
  }

  load(array: string, type: ValueType, place: Place): string {
    const key = JSON.stringify([type, place]);
    const loaded = this.current.loaded.get(array) ?? new Map<string, string>();
    this.current.loaded.set(array, loaded);
    if (!loaded.has(key)) loaded.set(key, this.variable(type, { kind: "load", place }));
    return loaded.get(key)!;
  }

  store(array: string, place: Place, value: string): void {
    this.emit({ kind: "store", place, value });
    const type = this.typeOf(value);
    const readsBackTheSame = place.element === type.lane;
    this.current.loaded.set(array, new Map(readsBackTheSame ? [[JSON.stringify([type, place]), value]] : []));
  }

  /** A value that is computed here and shared with nothing, so it may be updated. */
  variable(type: ValueType, operation: Operation, stem = "v"): string {
    const name = this.fresh(stem);
    this.emit({ kind: "value", name, type, operation });
    this.types.set(name, type);
    this.varyHere(name);
    return name;
  }

  checkedIndex(value: string, length: Formula, when?: string): string {
    const { depth, alwaysRuns } = this.current;
    const at = Math.max(depth - Number(alwaysRuns), this.depthOf([value, ...namesIn(length), ...(when ? [when] : [])]));
    return this.shared(JSON.stringify([value, length, when]), at, "n", (name) => ({
      kind: "checkedIndex",
      name,
      value,
      length,
      when,
    }));
  }

  private get current(): Block {
    return this.open.at(-1)!;
  }

  private depthOf(names: readonly string[]): number {
    return Math.max(0, ...names.map((name) => this.depths.get(name) ?? 0));
  }

  private shared(key: string, depth: number, stem: string, define: (name: string) => Instruction): string {
    const found = this.open.findLast(({ known }) => known.has(key))?.known.get(key);
    if (found) return found;
    const name = this.fresh(stem);
    this.open[depth].instructions.push(define(name));
    this.open[depth].known.set(key, name);
    this.depths.set(name, depth);
    return name;
  }
}

/** JSON has no -0, NaN or infinities. */
const exactly = (value: number): string => (Object.is(value, -0) ? "-0" : String(value));
