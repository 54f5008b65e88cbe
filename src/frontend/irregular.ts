// Nests with a loop whose ends come from data, as `for (let p = starts[i]; p < starts[i + 1]; p++)` does. Such a loop,
// and each cell that is used as a subscript, becomes a counter over all the values that its arrays have room for.
// Every access is then affine, and the kernel checks that the data stays within those ranges.
import { ts } from "ts-morph";
import { fingerprint, isData } from "../ir/expression.js";
import { apply, difference, mentions } from "../ir/formula.js";
import type { Access, Assignment, Expression, Formula, Loop, NestNode } from "../ir/nest.js";
import { toPolynomial } from "./affine.js";
import { lengthAt, ofType } from "./cells.js";
import { readNumber } from "./expressions.js";
import { divide } from "./polynomial.js";
import { refuse } from "./refusal.js";
import { executed, isBinary, unwrap } from "./syntax.js";
import { accessesOf, binary, index, loadsIn, mapNodes, mapTerms, math, nodesIn, rewrite } from "./terms.js";
import { toExpression } from "./terms.js";
import { scalar, type Translation, type Variable } from "./translation.js";
import { read } from "./variables.js";

/** Reads a loop that counts up by one while `counter < end`. False, with nothing read, if neither end is data. */
export function readDataLoop(
  t: Translation,
  { variable, target, test }: { variable: Variable; target: ts.Identifier; test: ts.Expression },
  readBody: () => void,
): boolean {
  const node = unwrap(test);
  if (!isBinary(node, ts.SyntaxKind.LessThanToken) || node.left.getText() !== target.text) return false;
  if (t.valueOf(variable) || executed(node.right).some((part) => part.getText() === target.text)) return false;
  const from = ofType(read(t, variable, target), "number", target).expression;
  const end = t.capture(() => readNumber(t, node.right));
  if (end.nodes.length > 0 || t.predicate) refuse("TW102", test);
  const counter = t.names.fresh(target.text);
  t.known.set(variable, scalar("number", index(counter)));
  const body = t.capture(readBody).nodes;
  t.known.set(variable, null);
  // Its last value is found once all its uses are known.
  t.emit({ kind: "loop", counter, first: 0, last: 0, step: 1, body, data: { from, below: end.result } });
  return true;
}

export function regularise(t: Translation, source: readonly NestNode[]): NestNode[] {
  const body = mapNodes(withoutTemporaries(t, source), (node) => [node.kind === "assign" ? withPicks(t, node) : node]);
  return mapNodes(body, (node) => [node.kind === "loop" && node.data ? { ...node, last: lastOf(t, node) } : node]);
}

/** Puts each temporary's value where it is used, if nothing in the nest can change that value. */
function withoutTemporaries(t: Translation, body: readonly NestNode[]): NestNode[] {
  const assignments = nodesIn(body).filter((node) => node.kind === "assign");
  const storesTo = (array: string): number => assignments.filter(({ target }) => target.array === array).length;
  const canMove = ({ target, value }: Assignment): boolean => {
    const shape = t.scalars.get(target.array);
    if (shape?.origin !== "local" || shape.returned || storesTo(target.array) > 1) return false;
    // A load from a row may throw.
    return loadsIn(value).every(({ array, subscripts }) => storesTo(array) === 0 && subscripts.length <= 1);
  };
  const moved = new Set<string>();
  const inline = (nodes: readonly NestNode[], outer: ReadonlyMap<string, Expression>): NestNode[] => {
    const values = new Map(outer);
    const term = (one: Expression): Expression => (one.kind === "load" && values.get(one.access.array)) || one;
    return nodes.flatMap((node) => {
      if (node.kind === "loop") return rewrite([{ ...node, body: inline(node.body, values) }], { term });
      const [whole] = rewrite([node], { term });
      if (whole?.kind !== "assign" || !canMove(whole)) return whole ? [whole] : [];
      values.set(whole.target.array, whole.value);
      moved.add(whole.target.array);
      return [];
    });
  };
  const rest = inline(body, new Map());
  const accesses = nodesIn(rest).flatMap(accessesOf);
  if (accesses.some(({ array }) => moved.has(array))) refuse("TW102", t.site);
  return rest;
}

/** An assignment inside a loop of one iteration for each cell that its subscripts read. */
function withPicks(t: Translation, assignment: NestNode): NestNode {
  const picks = new Map<string, { counter: string; from: Expression }>();
  const pick = (from: Expression): Expression => {
    if (from.kind !== "load") return from;
    const key = fingerprint(from);
    if (!picks.has(key)) picks.set(key, { counter: t.names.fresh(`${from.access.array}Cell`), from });
    return index(picks.get(key)!.counter);
  };
  const access = ({ array, subscripts }: Access): Access => ({
    array,
    subscripts: subscripts.map((one) => {
      if (!isData(one)) return one;
      return (one.when ? undefined : toPolynomial(t, mapTerms(one.data, pick))) ?? refuse("TW102", t.site);
    }),
  });
  const [inner] = rewrite([assignment], { access });
  return [...picks.values()].reduceRight<NestNode>(
    (node, { counter, from }) => ({ kind: "loop", counter, first: 0, last: 0, step: 1, body: [node], data: { from } }),
    inner,
  );
}

/** The greatest value of the counter for which every array that it indexes has a whole row. */
function lastOf(t: Translation, { counter, body }: Loop): Formula {
  const counts = nodesIn(body)
    .flatMap(accessesOf)
    .flatMap(({ array, subscripts }) =>
      subscripts.flatMap((one, level) => {
        if (isData(one) || !mentions(one, counter)) return [];
        const stride = divide(one, counter).quotient;
        if (stride === 0 || t.varies(stride)) refuse("TW102", t.site);
        const source = t.arrays.find(({ name }) => name === array)!;
        const length = lengthAt(t, source, level);
        if (stride === 1) return [toPolynomial(t, length)!];
        return [t.derive(math("floor", binary("/", length, toExpression(stride))), `${array}Rows`)];
      }),
    );
  if (counts.length === 0) refuse("TW102", t.site);
  const count = apply("min", ...new Set(counts));
  // A kernel goes on with 0 in place of a value that is out of range.
  t.guard(apply("<", 0, count), `an array that ${counter} indexes is empty`);
  return difference(count, 1);
}
