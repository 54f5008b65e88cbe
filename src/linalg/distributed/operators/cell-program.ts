// A straight-line program that computes one cell from the same cell of each input, and the loop that runs it.
import type { UserFunction } from "./user-function.js";

export const SYMBOLS = { add: "+", sub: "-", mul: "*", div: "/" } as const;
export type Arithmetic = keyof typeof SYMBOLS;

/** `value` is the number of an input or of an earlier step, or the scalar itself. */
export interface Operand {
  readonly from: "input" | "step" | "scalar";
  readonly value: number;
}

export interface Step {
  readonly operator: Arithmetic | "map";
  readonly operands: readonly Operand[];
  /** Which operands are sparse. Their zeros stay zero in a sparse product or quotient, even against NaN. */
  readonly sparseOperands: readonly boolean[];
  readonly sparse: boolean;
  readonly user?: UserFunction;
}

export type CellLoop = (inputs: readonly Float64Array[], result: Float64Array) => void;
type LoopMaker = (steps: readonly Step[]) => CellLoop;

const MOST_KEPT_LOOPS = 256;
const makers = new Map<string, LoopMaker>();

function formula({ operator, operands, sparseOperands, sparse }: Step, at: number): string {
  const names = operands.map(({ from, value }, side) =>
    from === "scalar" ? `scalar${at}_${side}` : `${from}${value}`,
  );
  const plain = operator === "map" ? `+run${at}(${names[0]}, using${at})` : names.join(` ${SYMBOLS[operator]} `);
  if (!sparse) return plain;
  const zeros = operator === "add" || operator === "sub" ? [] : names.filter((_, side) => sparseOperands[side]);
  // A sparse matrix has no -0, and adding 0 removes it.
  return `${zeros.map((name) => `${name} === 0 ? 0 : `).join("")}${plain} + 0`;
}

/** Scalars and functions are arguments, so the text holds nothing of the user's, and rounds of a loop share it. */
function loopText(steps: readonly Step[], inputs: number): string {
  const numbers = Array.from({ length: inputs }, (_, input) => input);
  const constants = steps.flatMap(({ operator, operands }, at) =>
    operator === "map"
      ? [`const { run: run${at}, using: using${at} } = steps[${at}].user;`]
      : operands.flatMap(({ from }, side) =>
          from === "scalar" ? [`const scalar${at}_${side} = steps[${at}].operands[${side}].value;`] : [],
        ),
  );
  return [
    `return ([${numbers.map((input) => `cells${input}`).join(", ")}], result) => {`,
    ...constants,
    "for (let cell = 0; cell < result.length; cell++) {",
    ...numbers.map((input) => `const input${input} = cells${input}[cell];`),
    ...steps.map((step, at) => `const step${at} = ${formula(step, at)};`),
    `result[cell] = step${steps.length - 1};`,
    "} };",
  ].join("\n");
}

export function compileCells(steps: readonly Step[], inputs: number): CellLoop {
  const text = loopText(steps, inputs);
  if (!makers.has(text)) {
    if (makers.size === MOST_KEPT_LOOPS) makers.clear();
    makers.set(text, new Function("steps", text) as LoopMaker);
  }
  return makers.get(text)!(steps);
}

/** What the program makes of zeros. */
export function valueAtZero(steps: readonly Step[], inputs: number): number {
  const cell = new Float64Array(1);
  compileCells(steps, inputs)(new Array<Float64Array>(inputs).fill(cell), cell);
  return cell[0];
}
