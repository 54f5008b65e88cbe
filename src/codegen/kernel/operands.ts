// The parts of a statement's values that many iterations share, and that are therefore worth packing.
import { accessKey, childrenOf, fingerprint, loadsIn, nodesOf } from "../../ir/expression.js";
import { mentions } from "../../ir/formula.js";
import type { Expression } from "../../ir/nest.js";
import type { TileRun } from "../../ir/tile-code.js";
import { subscriptsIn } from "./runs.js";

export interface Operand {
  readonly run: TileRun;
  readonly node: Expression;
}

/** The largest numeric parts of the runs' values that the tile cannot change, and that follow all of `varying` but not `fixed`. */
export function sharedOperands(runs: readonly TileRun[], fixed: string, varying: readonly string[]): Operand[] {
  return runs.flatMap((run) => {
    const follows = (node: Expression, counter: string): boolean =>
      nodesOf([node]).some((part) => {
        if (part.kind === "index") return mentions(run.counters.get(part.name) ?? 0, counter);
        return part.kind === "load" && subscriptsIn(run, part.access).some((subscript) => mentions(subscript, counter));
      });
    const isOperand = (node: Expression): boolean =>
      isNumeric(node) &&
      !follows(node, fixed) &&
      varying.every((counter) => follows(node, counter)) &&
      loadsIn([node]).length > 0 &&
      loadsIn([node]).every((access) => run.stable.has(accessKey(access)));
    const found: Expression[] = [];
    const seen = new Set<string>();
    const visit = (node: Expression): void => {
      if (seen.has(fingerprint(node))) return;
      seen.add(fingerprint(node));
      if (isOperand(node)) found.push(node);
      else childrenOf(node).forEach(visit);
    };
    run.statement.stores.forEach(({ value }) => visit(value));
    return found.map((node) => ({ run, node }));
  });
}

const isNumeric = (node: Expression): boolean =>
  node.kind === "unary"
    ? node.operator === "-"
    : node.kind !== "binary" || !["<", "<=", "==", "!=", "and", "or"].includes(node.operator);

/** Whether successive values of `counter` take the operand from different rows. */
export const crossesRows = ({ run, node }: Operand, counter: string): boolean =>
  loadsIn([node]).some((access) =>
    subscriptsIn(run, access)
      .slice(0, -1)
      .some((subscript) => mentions(subscript, counter)),
  );
