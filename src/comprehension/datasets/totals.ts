// A total aggregation that depends on no variable is computed once, and the rest of the query takes it as a value.
import type { Comprehension, Expression, Monoid } from "../language/syntax.js";
import { printCombine, printZero } from "../loops/monoids.js";
import { printExpression } from "../loops/print.js";
import { isDistributed } from "../make-query.js";
import type { Host } from "../query.js";
import * as tree from "../rules/tree.js";
import type { Driver } from "./driver.js";
import { collectElements } from "./elements.js";
import { planComprehension } from "./plan.js";
import { call, monoidHosts, printStream, printTerm, type Output } from "./print-stream.js";
import { isInOrder, readsDistributed } from "./stream.js";

/** What a reduction of a distributed source combines: an array's cells, or any other source's items. */
function operandsOf(source: Expression, { hosts, context }: Driver): Comprehension | undefined {
  if (source.kind === "comprehension") return readsDistributed(source, hosts) ? source : undefined;
  if (source.kind !== "host" || !isDistributed(hosts[source.host].storage)) return undefined;
  const { at } = source;
  const item = tree.name(context.fresh("item"), at);
  const isArray = hosts[source.host].storage.kind === "tiled";
  const pattern = isArray ? ({ kind: "tuple", items: [{ kind: "wildcard", at }, item], at } as const) : item;
  return tree.comprehension(item, [{ kind: "generator", pattern, source, at }]);
}

function hostFor(name: string, monoid: Monoid, { hosts }: Driver): Host {
  if (typeof monoid === "object")
    return { name, type: `(${hosts[monoid.host].type})["zero"]`, storage: { kind: "other" } };
  const type = monoid === "&&" || monoid === "||" ? "boolean" : "number";
  return { name, type, storage: { kind: "scalar", type } };
}

function aggregate(monoid: Monoid, operands: Comprehension, driver: Driver): Expression {
  const { context, scope } = driver;
  const { stream, head } = planComprehension(operands, driver);
  if (typeof monoid === "object" && !isInOrder(stream, driver.hosts)) {
    const message = "your monoid need not commute, so its terms are brought to the driver and put in order";
    context.note(operands.at, message, "use a built-in reduction, or reduce a dataset of the terms");
    const of = collectElements({ stream, head }, driver);
    return hoistTotals({ kind: "reduce", monoid, of, at: operands.at }, driver);
  }
  const hosts = monoidHosts([monoid]);
  const print: Output["print"] = ([value], inner) => printTerm(monoid, value, inner);
  const terms = driver.declare(
    "terms",
    printStream(stream, { values: [head], ordered: false, hosts, print }, driver).dataset,
  );
  const [first, second] = [context.fresh("first"), context.fresh("second")];
  const { text, using } = driver.task("function", [first, second], { hosts }, () => {
    return `return ${printCombine(monoid, first, second, scope)};`;
  });
  context.fired("total-aggregation", `${driver.show(head)} is reduced in each partition, and then on the driver`);
  driver.step("treeAggregate");
  const total = driver.declareAwaited(
    "total",
    call(terms, "treeAggregate", printZero(monoid, scope), text, text, using),
  );
  return driver.hostOf(hostFor(total, monoid, driver), operands.at, true);
}

/** Innermost first. A total of in-core data is computed on the driver, and not once for each record. */
export function hoistTotals(expression: Expression, driver: Driver): Expression {
  const node = tree.mapChildren(expression, (child) => hoistTotals(child, driver));
  const isLength = node.kind === "field" && node.name === "length" && node.of.kind === "comprehension";
  if ((node.kind !== "reduce" && !isLength) || tree.freeNames(node).size > 0) return node;
  const operands = operandsOf(node.of, driver);
  if (node.kind === "field")
    return operands ? aggregate("+", { ...operands, head: tree.literal(1, node.at) }, driver) : node;
  if (operands) return aggregate(node.monoid, operands, driver);
  if (readsDistributed(node, driver.hosts)) return node;
  const total = driver.declare("total", printExpression(node, driver.scope), node);
  return driver.hostOf(hostFor(total, node.monoid, driver), node.at, !driver.isReady(node));
}
