// Conditions: an affine one becomes a branch, and one on data becomes selects.
import type { ts } from "ts-morph";
import type { Expression, NestNode } from "../ir/nest.js";
import { toCondition } from "./affine.js";
import { ofType, predicated } from "./cells.js";
import { refuse } from "./refusal.js";
import { binary, load, loadsIn, select, unary } from "./terms.js";
import { scalar, type Scalar, type Translation, type Value } from "./translation.js";

type Arm = () => Value | undefined;

interface Outcome {
  readonly nodes: NestNode[];
  readonly result: Value | undefined;
  readonly known: Translation["known"];
  readonly predicate: Expression | undefined;
}

/**
 * Reads both arms, and gives the value of the one that `test` picks.
 * Nothing that an arm assigns may change the value of `test`.
 */
export function choose(t: Translation, test: Expression, arms: readonly [Arm, Arm], node: ts.Node): Value | undefined {
  const condition = toCondition(t, test);
  if (typeof condition === "number") return arms[condition ? 0 : 1]();
  const under = (holds: Expression): Expression | undefined => {
    if (condition !== undefined) return t.predicate;
    return t.predicate ? binary("and", t.predicate, holds) : holds;
  };
  const yes = readArm(t, arms[0], under(test));
  const no = readArm(t, arms[1], under(unary("not", test)));
  for (const variable of new Set([...yes.known.keys(), ...no.known.keys()])) {
    const value = t.valueOf(variable, yes.known);
    t.known.set(variable, value && value === t.valueOf(variable, no.known) ? value : null);
  }
  const values = resultsOf(yes, no, node);
  if (condition === undefined) {
    t.emit(...mergeStores(t, test, yes, no));
    return values && scalar(values[0].type, select(test, values[0].expression, values[1].expression));
  }

  let result = values && scalar(values[0].type, select(test, values[0].expression, values[1].expression));
  const readsCell = ({ expression }: Scalar): boolean => loadsIn(expression).some((one) => one.subscripts.length > 0);
  if (values && (values.some(readsCell) || yes.nodes.length + no.nodes.length > 0)) {
    // The condition may be all that keeps a load in bounds.
    const target = { array: t.newTemporary("chosen", values[0].type), subscripts: [] };
    [yes, no].forEach(({ nodes }, arm) => nodes.push(predicated(target, values[arm].expression, undefined)));
    result = scalar(values[0].type, load(target.array));
  }
  if (yes.nodes.length + no.nodes.length > 0) {
    t.emit({ kind: "branch", condition, consequent: yes.nodes, alternative: no.nodes });
  }
  return result;
}

function readArm(t: Translation, arm: Arm, predicate: Expression | undefined): Outcome {
  const outer = { known: t.known, predicate: t.predicate };
  const known = new Map(t.known);
  t.spend(known.size >> 3);
  Object.assign(t, { known, predicate });
  const outcome = { ...t.capture(arm), known: t.known, predicate };
  Object.assign(t, outer);
  return outcome;
}

function resultsOf(yes: Outcome, no: Outcome, node: ts.Node): [Scalar, Scalar] | undefined {
  if (!yes.result || !no.result) return undefined;
  if (yes.result.kind !== "scalar") refuse("TW108", node, "a condition may choose between cells, not between arrays");
  return [yes.result, ofType(no.result, yes.result.type, node)];
}

/** When both arms end by assigning the same place, one select does for both, and the old value is not read. */
function mergeStores(t: Translation, test: Expression, yes: Outcome, no: Outcome): NestNode[] {
  const [a, b] = [yes, no].map(({ nodes, predicate }) => {
    const last = nodes.at(-1);
    if (last?.kind !== "assign" || last.value.kind !== "select") return undefined;
    const [holds, value, otherwise] = last.value.operands;
    const keepsOld = otherwise.kind === "load" && otherwise.access === last.target;
    return holds === predicate && keepsOld ? { target: last.target, value } : undefined;
  });
  if (!a || !b || JSON.stringify(a.target) !== JSON.stringify(b.target)) return [...yes.nodes, ...no.nodes];
  const merged = predicated(a.target, select(test, a.value, b.value), t.predicate);
  return [...yes.nodes.slice(0, -1), ...no.nodes.slice(0, -1), merged];
}
