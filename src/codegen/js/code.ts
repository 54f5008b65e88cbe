// TypeScript expressions that know when they need parentheses.

export interface Code {
  readonly text: string;
  /** `loose` covers every operator that reads better in parentheses when it is an operand. */
  readonly binding: "atom" | "unary" | "product" | "sum" | "comparison" | "loose";
  /** TypeScript may infer a literal type for it, such as `0 | 1`. */
  readonly literal?: boolean;
}

const TIGHTEST_FIRST: readonly Code["binding"][] = ["atom", "unary", "product", "sum", "comparison", "loose"];

function operand(code: Code, loosest: Code["binding"]): string {
  return TIGHTEST_FIRST.indexOf(code.binding) <= TIGHTEST_FIRST.indexOf(loosest) ? code.text : `(${code.text})`;
}

export function atom(text: string): Code {
  return { text, binding: "atom" };
}

export function number(value: number): Code {
  const text = Object.is(value, -0) ? "-0" : String(value);
  return { text, binding: text.startsWith("-") ? "unary" : "atom", literal: true };
}

export function math(name: string, ...operands: readonly Code[]): Code {
  return atom(`Math.${name}(${operands.map(({ text }) => text).join(", ")})`);
}

export function unary(operator: "-" | "!", code: Code): Code {
  return { text: operator + operand(code, "atom"), binding: "unary", literal: code.literal };
}

export function binary(left: Code, operator: string, right: Code): Code {
  const join = (binding: Code["binding"], loosestLeft: Code["binding"], loosestRight = loosestLeft): Code => ({
    text: `${operand(left, loosestLeft)} ${operator} ${operand(right, loosestRight)}`,
    binding,
  });
  if (["*", "/", "%"].includes(operator)) return join("product", "product", "unary");
  if (["+", "-"].includes(operator)) return join("sum", "sum", "product");
  if (["<", "<=", "===", "!=="].includes(operator)) return join("comparison", "sum");
  return join("loose", ["&&", "||"].includes(operator) ? "comparison" : "unary");
}

/** TypeScript rejects a test between literal types that differ, and narrows a name that is tested against one. */
export function equality(left: Code, operator: "===" | "!==", right: Code): Code {
  return binary(left.literal || right.literal ? atom(`Number(${left.text})`) : left, operator, right);
}

export function conditional(condition: Code, consequent: Code, alternative: Code): Code {
  const [test, yes, no] = [condition, consequent, alternative].map((code) => operand(code, "comparison"));
  return { text: `${test} ? ${yes} : ${no}`, binding: "loose", literal: consequent.literal && alternative.literal };
}

export function int32(code: Code): Code {
  return binary(code, "|", number(0));
}
