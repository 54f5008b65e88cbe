// Runs of statements, and innermost loops over them, whose accumulators stay in registers.
import { accessKey, isData } from "../../ir/expression.js";
import { mentions } from "../../ir/formula.js";
import { LANE_BYTES } from "../../ir/kernel.js";
import type { Access, Expression, Formula } from "../../ir/nest.js";
import { readsOf, shapeOf, writesOf } from "../../ir/program.js";
import { subscriptsIn, type TileLoop, type TileRun } from "../../ir/tile-code.js";
import { ELEMENT_BYTES } from "../../runtime/plan.js";
import { ONE_COPY, type Context, type Copy, type Stride } from "./context.js";
import { Values } from "./values.js";

/** For each copy, the current value of each cell that is being kept in a register. */
type Registers = ReadonlyMap<Copy, Map<string, string>>;

export const cellKey = (run: TileRun, access: Access): string =>
  access.subscripts.some(isData)
    ? accessKey(access)
    : accessKey({ array: access.array, subscripts: subscriptsIn(run, access) });

/** An index with the value of a cell that is the same in all lanes. */
export function indexFromData(context: Context, run: TileRun, cell: Expression, below: Formula): string {
  const lanes = { lane: "f64", count: 1, counter: "", step: 0 } as const;
  const value = new Values(context, run, { lanes, copies: [ONE_COPY] }, ONE_COPY).number(cell);
  return context.builder.checkedIndex(value, context.builder.index(below));
}

function withPicks(context: Context, run: TileRun): TileRun {
  // Packed panels and accumulators know their run by identity.
  if (!run.picks) return run;
  const counters = new Map(run.counters);
  for (const { counter, value, below } of run.picks)
    counters.set(counter, indexFromData(context, { ...run, counters }, value, below));
  return { ...run, counters };
}

export function emitRun(context: Context, source: TileRun, stride: Stride, registers?: Registers): void {
  const run = withPicks(context, source);
  for (const copy of stride.copies) {
    const held = registers?.get(copy);
    const values = new Values(context, run, stride, copy, (access) => held?.get(cellKey(run, access)));
    const results = run.statement.stores.map(({ value }) => values.number(value));
    run.statement.stores.forEach(({ target }, index) => {
      const cell = cellKey(run, target);
      if (held?.has(cell)) held.set(cell, values.stored(shapeOf(context, target.array).element, results[index]));
      else context.builder.store(target.array, values.place(target), results[index]);
    });
  }
}

/** `loop`, whose body is `runs`. */
export function emitInnerLoop(context: Context, loop: TileLoop, runs: readonly TileRun[], stride: Stride): void {
  const { builder } = context;
  const cells = accumulators(context, loop, runs, stride).flatMap(({ run, target }) =>
    stride.copies.map((copy) => ({
      copy,
      target,
      key: cellKey(run, target),
      values: new Values(context, run, stride, copy),
      name: "",
    })),
  );
  const before = (): void => {
    for (const cell of cells)
      cell.name = builder.variable(cell.values.type, { kind: "load", place: cell.values.place(cell.target) }, "acc");
  };
  const after = (): void =>
    cells.forEach(({ target, values, name }) => builder.store(target.array, values.place(target), name));
  const body = (): void => {
    const registers = new Map(stride.copies.map((copy) => [copy, new Map<string, string>()]));
    for (const { copy, key, name } of cells) {
      builder.varyHere(name);
      registers.get(copy)!.set(key, name);
    }
    runs.forEach((run) => emitRun(context, run, stride, registers));
    // One register may take over another's old value, so all are read before any is updated.
    const latest = cells.map(({ copy, key, values }) => {
      const value = registers.get(copy)!.get(key)!;
      return cells.some(({ name }) => name === value)
        ? builder.variable(values.type, { kind: "copy", operand: value })
        : value;
    });
    cells.forEach(({ name }, index) => builder.emit({ kind: "update", name, value: latest[index] }));
  };
  builder.loop(loop, body, { before, after });
}

/** Cells that every iteration reads and writes, and that no other access in the loop can touch. */
export function accumulators(
  context: Context,
  loop: TileLoop,
  runs: readonly TileRun[],
  { lanes }: Stride,
): { run: TileRun; target: Access }[] {
  const stores = runs.flatMap((run) =>
    writesOf(run.statement).map((target) => ({ run, target, key: cellKey(run, target) })),
  );
  const loads = runs.flatMap((run) => readsOf(run.statement).map((read) => ({ run, read, key: cellKey(run, read) })));
  return stores.filter(({ run, target, key }, index) => {
    const { element } = shapeOf(context, target.array);
    const roundsInLanes =
      LANE_BYTES[lanes.lane] >= 4 || element === "bool" || ELEMENT_BYTES[element] === LANE_BYTES[lanes.lane];
    const ofArray = loads.filter(({ read }) => read.array === target.array);
    const isHarmless = (load: (typeof loads)[number]): boolean =>
      load.key === key ||
      load.run.stable.has(accessKey(load.read)) ||
      (load.run === run && run.apart.has(accessKey(load.read)));
    return (
      roundsInLanes &&
      stores.findIndex((other) => other.key === key) === index &&
      ![loop, ...(run.picks ?? [])].some(({ counter }) =>
        subscriptsIn(run, target).some((one) => mentions(one, counter)),
      ) &&
      stores.every((other) => other.target.array !== target.array || other.key === key) &&
      ofArray.some((load) => load.key === key) &&
      ofArray.every(isHarmless)
    );
  });
}
