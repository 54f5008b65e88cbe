// A syntax tree as the text of a comprehension, on one line.
import { precedenceOf, UNARY_PRECEDENCE } from "./operators.js";
import type { Expression, Pattern, Qualifier } from "./syntax.js";

/** How to show a host. */
export type HostText = (host: number) => string;
const numbered: HostText = (host) => `\${${host}}`;

export function printPattern(pattern: Pattern): string {
  if (pattern.kind === "tuple") return `(${pattern.items.map(printPattern).join(", ")})`;
  return pattern.kind === "name" ? pattern.name : "_";
}

function printQualifier(qualifier: Qualifier, hostText: HostText = numbered): string {
  switch (qualifier.kind) {
    case "generator":
      return `${printPattern(qualifier.pattern)} <- ${print(qualifier.source, hostText)}`;
    case "let":
      return `let ${printPattern(qualifier.pattern)} = ${print(qualifier.value, hostText)}`;
    case "guard":
      return print(qualifier.test, hostText);
    case "group":
      return `group by ${printPattern(qualifier.pattern)}${qualifier.key ? ` : ${print(qualifier.key, hostText)}` : ""}`;
  }
}

/** The text has no line break, but may hold the end of a block comment. */
export function print(expression: Expression, hostText: HostText = numbered): string {
  const list = (items: readonly Expression[]): string => items.map((item) => print(item, hostText)).join(", ");
  const operand = (part: Expression, least: number): string =>
    precedence(part) < least ? `(${print(part, hostText)})` : print(part, hostText);
  const primary = (part: Expression): string => operand(part, UNARY_PRECEDENCE + 1);
  const own = precedence(expression);

  switch (expression.kind) {
    case "literal":
      return printLiteral(expression.value);
    case "name":
      return expression.name;
    case "host":
      return hostText(expression.host);
    case "tuple":
      return `(${list(expression.items)})`;
    case "unary":
      return expression.operator + primary(expression.operand);
    case "binary": {
      const { operator, left, right } = expression;
      if (operator === "**") return `${primary(left)} ** ${operand(right, own)}`;
      // `min / x` would be a reduction.
      const text = operand(left, own);
      const isMisread = operator === "/" && /\b(min|max)$/.test(text);
      return `${isMisread ? `(${text})` : text} ${operator} ${operand(right, own + 1)}`;
    }
    case "conditional":
      return `${operand(expression.test, 1)} ? ${operand(expression.then, 1)} : ${operand(expression.otherwise, 0)}`;
    case "math":
      return `Math.${expression.name}(${list(expression.values)})`;
    case "call":
      return `${hostText(expression.host)}(${list(expression.values)})`;
    case "field":
      return `${primary(expression.of)}.${expression.name}`;
    case "index":
      return `${primary(expression.of)}[${list(expression.subscripts)}]`;
    case "range":
      return `${operand(expression.from, own + 1)} ${expression.inclusive ? "to" : "until"} ${operand(expression.to, own + 1)}`;
    case "reduce": {
      const { monoid, of } = expression;
      return `${typeof monoid === "string" ? monoid : hostText(monoid.host)}/${primary(of)}`;
    }
    case "comprehension": {
      const head = print(expression.head, hostText);
      const hasBar = expression.head.kind !== "tuple" && head.includes(" | ");
      const qualifiers = expression.qualifiers.map((each) => printQualifier(each, hostText)).join(", ");
      return `[ ${hasBar ? `(${head})` : head} | ${qualifiers} ]`;
    }
    case "cell":
      return `${hostText(expression.host)}${expression.subscripts.map((each) => `[${print(each, hostText)}]`).join("")}`;
    case "extent":
      return `extent(${hostText(expression.host)}, ${expression.axis})`;
  }
}

function printLiteral(value: number | string | boolean): string {
  if (typeof value !== "string") return Object.is(value, -0) ? "-0" : String(value);
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `"${value.replace(/["\\]/g, "\\$&").replace(/[\p{Cc}\u2028\u2029]/gu, escape)}"`;
}

function precedence(expression: Expression): number {
  switch (expression.kind) {
    case "conditional":
      return 0;
    case "binary":
      return precedenceOf(expression.operator);
    case "range":
      return precedenceOf("until");
    case "unary":
    case "reduce":
      return UNARY_PRECEDENCE;
    case "literal":
      return UNARY_PRECEDENCE + Number(!printLiteral(expression.value).startsWith("-"));
    default:
      return UNARY_PRECEDENCE + 1;
  }
}
