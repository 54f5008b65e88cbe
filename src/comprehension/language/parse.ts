// A template's text to a syntax tree. The syntax itself is in grammar.peggy.
import { parse as parseText } from "./grammar.generated.js";
import { precedenceOf, type Infix } from "./operators.js";
import { HOST_MARK, ProblemError } from "./problem.js";
import type { Expression, Place } from "./syntax.js";

/** Every pass recurses over the tree, and each qualifier nests the ones after it. */
const MAX_DEPTH = 200;

type MathCall = Extract<Expression, { kind: "math" }>;
interface Operand {
  readonly value: Expression;
  readonly at: Place;
}
interface Failure {
  readonly expected: readonly { readonly type: string; readonly text?: string; readonly description?: string }[];
  readonly location: { readonly start: { readonly offset: number } };
}

/**
 * `strings` are the template's cooked strings. Only its host tells whether `${m}/v` reduces or divides.
 * Throws a `ProblemError`.
 */
export function parse(strings: readonly string[], isMonoid: (host: number) => boolean = () => false): Expression {
  const text = strings.join(HOST_MARK);
  const hostAt = new Map<number, number>();
  for (let host = 0, offset = 0; host < strings.length - 1; host++, offset++)
    hostAt.set((offset += strings[host].length), host);

  let tree: Expression;
  try {
    tree = parseText(text, { hostAt, isMonoid, operations, constant, call });
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep({ start: 0, end: 1 });
    throw error instanceof SyntaxError ? unexpected(text, error as SyntaxError & Failure) : error;
  }
  checkDepth(tree, 0);
  return tree;
}

/** Groups a run of operators by precedence. */
function operations(first: Operand, rest: [Infix, Operand][], branches: [Expression, Expression] | null): Expression {
  let next = 0;
  const climb = (left: Operand, least: number): Operand => {
    while (next < rest.length && precedenceOf(rest[next][0]) >= least) {
      const [operator, operand] = rest[next++];
      left = combine(operator, left, climb(operand, precedenceOf(operator) + (operator === "**" ? 0 : 1)));
    }
    return left;
  };
  const { value: test, at } = climb(first, 0);
  if (!branches) return test;
  const [then, otherwise] = branches;
  return { kind: "conditional", test, then, otherwise, at: { start: at.start, end: otherwise.at.end } };
}

function combine(operator: Infix, left: Operand, right: Operand): Operand {
  const at = { start: left.at.start, end: right.at.end };
  if (operator === "until" || operator === "to")
    return { at, value: { kind: "range", from: left.value, to: right.value, inclusive: operator === "to", at } };
  if (operator === "**" && left.value.kind === "unary" && left.value.at.start === left.at.start)
    throw new ProblemError(at, "a sign before ** is ambiguous", "write (-a) ** b or -(a ** b)");
  return { at, value: { kind: "binary", operator, left: left.value, right: right.value, at } };
}

function constant({ name, at }: MathCall): Expression {
  const value: unknown = Reflect.get(Math, name);
  if (typeof value === "number") return { kind: "literal", value, at };
  throw new ProblemError(at, `Math.${name} is not a constant`, "use one such as Math.PI, or call a function of Math");
}

/** `min(a, b)` is short for `Math.min(a, b)`. */
function call(node: MathCall): Expression {
  if (Object.hasOwn(Math, node.name)) return node;
  const help = `pass your own function in, as in \${${node.name}}(x)`;
  throw new ProblemError(node.at, `${node.name} is not a function of Math`, help);
}

function unexpected(text: string, { expected, location }: Failure): ProblemError {
  const start = location.start.offset;
  const token = /^(?:[\p{ID_Continue}$]{1,40}|<-|.)/su.exec(text.slice(start))?.[0] ?? "";
  const found = token === "" ? "the end" : token === HOST_MARK ? "a ${...}" : JSON.stringify(token);
  const wanted = new Set(expected.map((each) => each.description ?? (each.text ? `"${each.text}"` : "the end")));
  if (wanted.has("an operator")) wanted.delete('"?"');
  const message = `expected ${[...wanted].join(", ").replace(/, (?!.*, )/, " or ")}, but found ${found}`;
  return new ProblemError({ start, end: start + token.length }, message, helpFor(token));
}

function helpFor(token: string): string {
  if (token === "<-" || token === "←")
    return "a generator follows a comma, and its pattern holds only names, _ and tuples; to compare, write a < -b";
  if (token === "=") return "compare with ==, or bind with let x = e";
  if (token === '"' || token === "'") return "close the string, and keep any ${...} outside it";
  return "a comprehension reads [ head | pattern <- source, let pattern = value, condition, group by pattern ]";
}

const tooDeep = (at: Place): ProblemError =>
  new ProblemError(at, `this nests more than ${MAX_DEPTH} deep`, "split it into several comprehensions");

function checkDepth(node: object, depth: number): void {
  if (depth > MAX_DEPTH && "at" in node && "kind" in node) throw tooDeep(node.at as Place);
  for (const [field, child] of Object.entries(node)) {
    if (Array.isArray(child))
      child.forEach((item, at) => checkDepth(item, depth + 1 + (field === "qualifiers" ? at : 0)));
    else if (typeof child === "object" && field !== "at") checkDepth(child, depth + 1);
  }
}
