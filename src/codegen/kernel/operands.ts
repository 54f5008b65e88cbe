// The parts of a statement's values that many iterations share, and that are therefore worth packing.
import { accessKey, childrenOf, fingerprint, loadsIn } from "../../ir/expression.js";
import { mentions } from "../../ir/formula.js";
import type { Expression } from "../../ir/nest.js";
import { follows, subscriptsIn, type TileRun } from "../../ir/tile-code.js";

export interface Operand {
  readonly run: TileRun;
  readonly node: Expression;
}

/** The largest numeric parts of the runs' values that the tile cannot change, and that follow all of `varying` but not `fixed`. */
export function sharedOperands(runs: readonly TileRun[], fixed: string, varying: readonly string[]): Operand[] {
  return runs.flatMap((run) => {
    const isOperand = (node: Expression): boolean =>
      isNumeric(node) &&
      !follows(run, node, fixed) &&
      varying.every((counter) => follows(run, node, counter)) &&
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
