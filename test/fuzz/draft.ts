// A program in the making: its declarations, and random expressions and updates over given operands.
import type { Random } from "./random.js";
import {
  assign,
  declare,
  form,
  indexValue,
  plus,
  scalar,
  TABLE_LENGTH,
  test,
  times,
  TYPED_ARRAYS,
  when,
} from "./syntax.js";
import type { ArrayDeclaration, Cell, Expression, Index, Program, Row, Scalar, Statement, Type } from "./syntax.js";

interface Palette {
  readonly forms: readonly string[];
  readonly constants: readonly string[];
  /** These keep a value that is fed back from running away to infinity, where wrong operands would not show. */
  readonly dampers: readonly string[];
  readonly updates: readonly string[];
}

const ARITHMETIC: Palette = {
  forms: ["$0 + $1", "$0 + $1", "$0 - $1", "$0 * $1", "$0 * 0.5 - $1", "-$0", "$0 / (1 + Math.abs($1))"],
  constants: ["0.5", "0.3", "1", "-0.7", "0.1", "2"],
  dampers: ["$0 * 0.25", "$0 / 3", "0.1 + $0 * 0.2", "Math.max(-2, Math.min($0 * 0.4, 2))"],
  updates: ["+=", "-="],
};
/** Never makes a negative number of others, so that the kernels for non-negative data apply. */
const NON_NEGATIVE: Palette = {
  forms: ["$0 + $1", "$0 + $1", "Math.min($0, $1)", "Math.max($0, $1)", "Math.min($0, $1, $2)", "$0 * $1"],
  constants: ["0", "1", "0.25", "3"],
  dampers: ["$0 * 0.5", "Math.min($0, 100)"],
  updates: ["+="],
};
const INTEGER: Palette = {
  forms: [
    "$0 + $1",
    "$0 - $1",
    "$0 * $1",
    "$0 & $1",
    "$0 | $1",
    "$0 ^ $1",
    "$0 << $1",
    "$0 >> $1",
    "$0 >>> $1",
    "~$0",
    "$0 % $1",
    "$0 >> 1",
    "$0 >>> 0",
    "Math.imul($0, $1)",
    "Math.min($0, $1)",
    "Math.max($0, $1)",
    "Math.abs($0)",
    "($0 / $1) | 0",
    "-$0",
  ],
  constants: ["0", "1", "-1", "3", "31", "255", "65537", "2147483647"],
  dampers: ["$0 | 0", "$0 % 1009", "$0 & 1023"],
  updates: ["+=", "-=", "^=", "|=", "&="],
};
const ROUNDINGS = ["floor", "ceil", "round", "trunc"].map((name) => `Math.${name}($0 * 4.5)`);
const FUNCTIONS = ["abs", "sign", "fround", "sin", "cos", "tanh", "atan", "cbrt", "clz32"].map(
  (name) => `Math.${name}($0)`,
);
const EVERYTHING: Palette = {
  forms: [
    ...ARITHMETIC.forms,
    ...NON_NEGATIVE.forms,
    ...INTEGER.forms,
    ...ROUNDINGS,
    ...FUNCTIONS,
    "$0 / $1",
    "$0 ** 2",
    "$0 || $1",
    "Math.sqrt(Math.abs($0))",
    "Math.exp(-Math.abs($0))",
    "Math.log(1 + Math.abs($0))",
    "Math.hypot($0, $1)",
    "Math.atan2($0, $1)",
  ],
  constants: [...ARITHMETIC.constants, "0", "-0", "7", "1e-3", "Math.PI"],
  dampers: [...ARITHMETIC.dampers, "$0 % 5"],
  updates: ["+=", "-=", "*=", "/=", "%="],
};

const COMPARISONS = ["<", "<=", ">", ">=", "<", ">", "===", "!=="];
const TYPED_ROWS = Object.keys(TYPED_ARRAYS) as Row[];

export type Operand = () => Expression;

export class Draft {
  private readonly arrays: ArrayDeclaration[] = [];
  private readonly prologue: Statement[] = [];
  private readonly returned: string[] = [];
  private readonly palette: Palette;
  private readonly usualRow: Row;
  private readonly mixesRows: boolean;
  private scalarCount = 0;

  constructor(readonly random: Random) {
    this.palette = random.pick([ARITHMETIC, ARITHMETIC, NON_NEGATIVE, INTEGER, EVERYTHING]);
    this.usualRow = this.anyRow();
    this.mixesRows = random.chance(0.35);
  }

  finish(family: string, body: readonly Statement[]): Program {
    return { family, arrays: this.arrays, body: [...this.prologue, ...body], returned: this.returned };
  }

  private anyRow(): Row {
    const { random } = this;
    if (random.chance(this.palette === INTEGER ? 0.8 : 0.2)) return random.pick(TYPED_ROWS);
    return random.chance(0.05)
      ? "boolean"
      : random.pick(["number", "number", "number", "Float64Array", "Float32Array"]);
  }

  /** `square` names a size that no subscript of the array reaches, and that one does reach less 1. */
  array(rank: number, wanted: { row?: Row; square?: string; allocated?: boolean } = {}): ArrayDeclaration {
    const { random } = this;
    const name = `${"abcdefgh"[this.arrays.length % 8]}${this.arrays.length >> 3 || ""}`;
    const row = wanted.row ?? (this.mixesRows ? this.anyRow() : this.usualRow);
    const isNumeric = row !== "boolean" && row !== "string";
    let array: ArrayDeclaration = { name, row, rank };
    if (wanted.allocated && isNumeric) array = { ...array, fill: random.pick([0, 0, 1]) };
    else if (rank > 1 && isNumeric && random.chance(row === "number" ? 0.1 : 0.4)) {
      array = {
        ...array,
        widths: Array.from({ length: rank - 1 }, (_, at) => wanted.square ?? `${name}Width${at + 1}`),
      };
    } else if (wanted.square && random.chance(0.4) && !this.arrays.some(({ measures }) => measures === wanted.square)) {
      array = { ...array, measures: wanted.square };
    }
    this.arrays.push(array);
    return array;
  }

  /** An array that can be swapped with `model`. */
  twin(model: ArrayDeclaration): ArrayDeclaration {
    const array = { ...model, name: `${model.name}Next` };
    this.arrays.push(array);
    return array;
  }

  temporary(type: Type = "number"): Scalar {
    return scalar(`s${this.scalarCount++}`, type);
  }

  /** A scalar that is declared ahead of all loops. */
  outerScalar(value: Expression, isReturned: boolean): Scalar {
    const made = this.temporary(value.type);
    this.prologue.push(declare(made, value));
    if (isReturned) this.returned.push(made.name);
    return made;
  }

  constant(): Expression {
    return form(this.random.pick(this.palette.constants));
  }

  /** Takes each of the values once before it repeats any. */
  dealer(values: readonly Expression[]): Operand {
    let deck: Expression[] = [];
    return () => (deck.length > 0 ? deck : (deck = this.random.shuffled(values))).pop()!;
  }

  number(operand: Operand, depth: number): Expression {
    const { random } = this;
    if (depth <= 0) return asNumber(operand());
    const part = (): Expression => this.number(operand, depth - random.pick([1, 1, 2]));
    const laterPart = (): Expression =>
      random.choose([14, part], [2, () => this.constant()], [1, () => scalar("alpha")]);
    const filled = (text: string): Expression =>
      form(text, ...[...new Set(text.match(/\$\d/g))].map((_, at) => (at === 0 ? part() : laterPart())));
    const extremum = (): Expression =>
      form(`$0 ${random.pick(["<", ">", "<=", ">="])} $1 ? ${random.pick(["$0 : $1", "$1 : $0"])}`, part(), part());
    const lookup = (): Expression => {
      const at = form(random.chance(0.9) ? `($0 * 5) & ${TABLE_LENGTH - 1}` : "$0 | 0", part());
      return {
        kind: "lookup",
        type: "number",
        array: this.array(1, { row: random.pick(["number", ...TYPED_ROWS]) }).name,
        operands: [at],
      };
    };
    return random.choose(
      [40, () => filled(random.pick(this.palette.forms))],
      [3, () => form("$0 ? $1 : $2", this.boolean(operand, depth - 1), part(), laterPart())],
      [2, extremum],
      [0.6, lookup],
    );
  }

  boolean(operand: Operand, depth: number): Expression {
    const { random } = this;
    if (depth > 0 && random.chance(0.5)) {
      const text = random.pick(["$0 && $1", "$0 || $1", "!$0 && $1", "!($0 || $1)"]);
      return test(text, this.boolean(operand, depth - 1), this.boolean(operand, depth - 1));
    }
    const left = operand();
    if (left.type === "boolean") return left;
    const right = random.chance(0.3) ? this.constant() : this.number(operand, depth);
    return test(`$0 ${random.pick(COMPARISONS)} $1`, left, right);
  }

  /** A value that is fit to store in a place of the type, again and again. */
  value(type: Type, operand: Operand, depth = this.random.integer(1, 2)): Expression {
    if (type === "boolean") return this.boolean(operand, depth);
    const value = this.number(operand, depth);
    return this.random.chance(0.75) ? form(this.random.pick(this.palette.dampers), value) : value;
  }

  /** Changes `target` by a function of the operands, and mostly of its own value too. */
  update(target: Cell | Scalar, operand: Operand): Statement {
    const { random } = this;
    const value = (): Expression => this.value(target.type, operand);
    if (target.type === "boolean") {
      return random.choose(
        [2, () => assign(target, test(random.pick(["$0 || $1", "$0 !== $1"]), target, value()))],
        [1, () => when(value(), [assign(target, test(random.pick(["true", "false"])))])],
        [1, () => assign(target, value())],
      );
    }
    const improve = (): Statement => {
      const candidate = this.number(operand, 1);
      return when(test(`$0 ${random.pick(["<", ">", "<=", ">="])} $1`, candidate, target), [assign(target, candidate)]);
    };
    const extremum = (): Statement =>
      assign(target, form(`Math.${random.pick(["min", "max"])}($0, $1)`, target, this.number(operand, 1)));
    return random.choose(
      [3, () => assign(target, value(), random.pick(this.palette.updates))],
      [3, () => assign(target, form("$0 * 0.5 + $1", target, value()))],
      [3, () => assign(target, value())],
      [this.palette === NON_NEGATIVE ? 8 : 1, extremum],
      [1, improve],
      [
        1,
        () =>
          when(
            this.boolean(operand, 1),
            [assign(target, value())],
            random.several(0, 1, () => assign(target, value())),
          ),
      ],
    );
  }

  affineCondition(counters: readonly string[]): Expression {
    const { random } = this;
    const [first, second = "m"] = random.shuffled(counters);
    const compare = (left: Index, right: Index): Expression =>
      test(`$0 ${random.pick(COMPARISONS)} $1`, indexValue(left), indexValue(right));
    const remainder = (): Expression => {
      // A difference can be negative, where JavaScript's remainder is not the modulus.
      const dividend = random.pick([plus(first), plus(first, second), plus(first, times(-1, second)), plus(first, -2)]);
      return test(
        `$0 % ${random.integer(2, 4)} ${random.pick(["===", "!=="])} ${random.integer(0, 1)}`,
        indexValue(dividend),
      );
    };
    return random.choose(
      [4, () => compare(plus(first), plus(second, random.pick([0, 0, 0, 1, -2])))],
      [1, () => compare(plus(first, second), plus("n", -1))],
      [1, () => compare(times(2, first), plus(second))],
      [1, () => compare(plus(first), plus(random.integer(0, 5)))],
      [3, remainder],
      [
        1,
        () =>
          test(random.pick(["$0 && $1", "$0 || $1"]), this.affineCondition(counters), this.affineCondition(counters)),
      ],
    );
  }

  /** Now and then restricts a loop's body to a part of its domain. */
  restricted(counters: readonly string[], body: Statement[], probability = 0.15): Statement[] {
    if (!this.random.chance(probability)) return body;
    const value = this.affineCondition(counters);
    return this.random.chance(0.5) ? [when(value, body)] : [{ kind: "continue", value }, ...body];
  }

  step(): number {
    return this.random.choose([20, () => 1], [4, () => -1], [1.5, () => this.random.pick([2, 2, 3, -2])]);
  }

  /** Now and then names a row of a matrix. */
  rowName({ name, rank, widths }: ArrayDeclaration, counter: string): Statement[] {
    return rank === 2 && !widths && this.random.chance(0.15)
      ? [{ kind: "row", array: name, index: plus(counter) }]
      : [];
  }
}

export const asNumber = (value: Expression): Expression =>
  value.type === "number" ? value : form("$0 ? 1 : 0", value);
