// Which names a kernel reads. TypeScript may be set to reject a variable that nothing reads, so none is printed.
import { namesIn } from "../../ir/formula.js";
import type { Instruction, Operation } from "../../ir/kernel.js";
import type { Formula } from "../../runtime/formula.js";

export interface Usage {
  /** The kernel without the values and indices that have no effect. */
  readonly body: readonly Instruction[];
  /** The names that it reads and does not declare. */
  readonly free: ReadonlySet<string>;
  /** How often each value appears in the printed text. */
  readonly reads: ReadonlyMap<string, number>;
  readonly updated: ReadonlySet<string>;
}

export function analyseUsage(kernel: readonly Instruction[]): Usage {
  const free = new Set<string>();
  const body = prune(kernel, liveValues(flatten(kernel)), free);
  const instructions = flatten(body);
  const reads = new Map<string, number>();
  for (const name of instructions.flatMap(valuesRead)) reads.set(name, (reads.get(name) ?? 0) + 1);
  const updated = new Set(instructions.flatMap((each) => (each.kind === "update" ? [each.name] : [])));
  return { body, free, reads, updated };
}

function flatten(block: readonly Instruction[]): Instruction[] {
  return block.flatMap((each) => {
    if (each.kind === "for") return flatten(each.body);
    return each.kind === "if" ? flatten([...each.consequent, ...each.alternative]) : [each];
  });
}

function liveValues(instructions: readonly Instruction[]): Set<string> {
  const live = new Set<string>();
  const sources = new Map<string, string[]>();
  for (const each of instructions) {
    if (each.kind === "value" || each.kind === "update") {
      sources.set(each.name, [...(sources.get(each.name) ?? []), ...valuesRead(each)]);
    } else {
      for (const name of valuesRead(each)) live.add(name);
    }
  }
  // Iteration reaches the names that are added on the way.
  for (const name of live) for (const source of sources.get(name) ?? []) live.add(source);
  return live;
}

/** Works backwards, and adds to `free` the indices and slots that the block takes from outside. */
function prune(block: readonly Instruction[], live: ReadonlySet<string>, free: Set<string>): Instruction[] {
  const needed = new Set<string>();
  const kept: Instruction[] = [];
  for (let each of block.toReversed()) {
    if ((each.kind === "value" || each.kind === "update") && !live.has(each.name)) continue;
    if (each.kind === "index" && !needed.delete(each.name)) continue;
    if (each.kind === "checkedIndex") needed.delete(each.name);
    if (each.kind === "for") {
      const inner = new Set<string>();
      each = { ...each, body: prune(each.body, live, inner) };
      for (const name of inner) if (name !== each.counter) needed.add(name);
    } else if (each.kind === "if") {
      const [consequent, alternative] = [each.consequent, each.alternative].map((arm) => prune(arm, live, needed));
      each = { ...each, consequent, alternative };
    }
    for (const name of formulasRead(each).flatMap(namesIn)) needed.add(name);
    kept.push(each);
  }
  for (const name of needed) free.add(name);
  return kept.reverse();
}

function formulasRead(each: Instruction | Operation): Formula[] {
  switch (each.kind) {
    case "for":
      return [each.from, each.below];
    case "if":
      return [each.condition];
    case "index":
      return [each.formula];
    case "checkedIndex":
      return [each.length];
    case "value":
      return formulasRead(each.operation);
    case "load":
    case "store":
      return [each.place.address];
    default:
      return [];
  }
}

/** A name is repeated where its text would be, so that only a name is ever put there. */
function valuesRead(each: Instruction): readonly string[] {
  if (each.kind === "update" || each.kind === "store") return [each.value];
  if (each.kind === "checkedIndex") return [each.value, each.value, ...(each.when === undefined ? [] : [each.when])];
  if (each.kind !== "value") return [];
  const { operation } = each;
  if ("operand" in operation) return [operation.operand];
  if (!("operands" in operation)) return [];
  const { kind, operands } = operation;
  return kind === "lesser" || kind === "greater" ? [...operands, ...operands] : operands;
}
