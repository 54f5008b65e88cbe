// Finds nests that loop through callbacks. They are not compiled, and the reader should know.
import { ts } from "ts-morph";
import { diagnose } from "../ir/catalogue.js";
import type { Diagnostic, Span } from "../ir/diagnostic.js";
import type { References } from "./references.js";
import { descendants, isLoop, methodCall, spanOf } from "./syntax.js";
import { storageOf } from "./types.js";

const ITERATORS = new Set(["forEach", "map", "flatMap", "reduce", "reduceRight", "from"]);
const ARITHMETIC = /^[-+*/]=?$/;

/** What a loop or an iterating call repeats. */
function bodyOf(node: ts.Node): ts.Node | undefined {
  if (isLoop(node)) return node.statement;
  const call = ts.isCallExpression(node) ? methodCall(node) : undefined;
  return call && ITERATORS.has(call.name) ? call.operands.find(ts.isFunctionLike) : undefined;
}

/** A note for each outermost such nest that holds none of the `covered` spans. */
export function noteCallbackNests({ source, checker }: References, covered: readonly Span[]): Diagnostic[] {
  const isNumeric = (node: ts.Node): boolean => storageOf(checker, checker.getTypeAtLocation(node))?.element === "f64";
  const computes = (node: ts.Node): boolean =>
    ts.isBinaryExpression(node) && ARITHMETIC.test(node.operatorToken.getText()) && isNumeric(node);
  const isNest = (outer: ts.Node): boolean => {
    const body = bodyOf(outer);
    if (!body || covered.some(({ start, end }) => start < outer.end && end > outer.getStart())) return false;
    return descendants(body).some((inner) => {
      const repeated = isLoop(outer) && isLoop(inner) ? undefined : bodyOf(inner);
      // A callback without parameters only allocates.
      if (!repeated || (ts.isFunctionLike(repeated) && repeated.parameters.length === 0)) return false;
      return descendants(repeated).some(computes);
    });
  };
  const nests: ts.Node[] = [];
  descendants(source.file, (node) => !(isNest(node) && nests.push(node)));
  return nests.map((node) => diagnose("TW114", spanOf(node)));
}
