// A reduction that is always evaluated gets a let of its own, so that its loops can stand among the others.
import type { Comprehension, Expression, Qualifier } from "../language/syntax.js";
import type { Context } from "../query.js";
import { bind, mapChildren, mapQualifier, name } from "./tree.js";

export function nameReductions(node: Comprehension, context: Context): Comprehension {
  const qualifiers: Qualifier[] = [];
  const lift = (expression: Expression): Expression => {
    if (expression.kind === "reduce") {
      const total = name(context.fresh("total"), expression.at);
      qualifiers.push(bind(total, expression));
      return total;
    }
    if (expression.kind === "conditional") return { ...expression, test: lift(expression.test) };
    if (expression.kind === "binary" && (expression.operator === "&&" || expression.operator === "||"))
      return { ...expression, left: lift(expression.left) };
    return expression.kind === "comprehension" ? expression : mapChildren(expression, lift);
  };
  for (const qualifier of node.qualifiers) {
    const isNamed = qualifier.kind === "let" && qualifier.pattern.kind === "name" && qualifier.value.kind === "reduce";
    qualifiers.push(isNamed || qualifier.kind === "generator" ? qualifier : mapQualifier(qualifier, lift));
  }
  const head = lift(node.head);
  return { ...node, head, qualifiers };
}
