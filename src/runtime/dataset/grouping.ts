// Groups records by key, spilling past a limit. Keys come out in ascending order and each key's values in order of
// arrival, whether or not anything spilled, so the limit never changes a result.
import { sizeOf } from "./codec.js";
import { checkedPair, compareKeys, identityOf, type Key, type Pair } from "./keys.js";
import type { Run, SpillFile } from "./spill.js";

export interface Room {
  readonly bytes: number;
  file(): SpillFile;
}

export type Fold = (a: unknown, b: unknown) => unknown;

interface Group {
  readonly key: Key;
  readonly values: unknown[];
}

const GROUP_BYTES = 200;

const sorted = (groups: Map<unknown, Group>): Group[] => [...groups.values()].sort((a, b) => compareKeys(a.key, b.key));

function* pairsOf(groups: readonly Group[]): Iterable<Pair> {
  for (const { key, values } of groups) for (const value of values) yield [key, value];
}

/** With `fold`, each group holds one value: the left fold of them all. */
export function* groupByKey(records: Iterable<unknown>, room: Room, fold?: Fold): Iterable<Group> {
  const runs: Run[] = [];
  const groups = new Map<number | string, Group>();
  let bytes = 0;
  function spill(): void {
    runs.push(room.file().writeRun(pairsOf(sorted(groups))));
    groups.clear();
    bytes = 0;
  }

  for (const record of records) {
    const [key, value] = checkedPair(record);
    const identity = identityOf(key);
    const values = groups.get(identity)?.values;
    if (!values) {
      groups.set(identity, { key, values: [value] });
      bytes += GROUP_BYTES + sizeOf(key) + sizeOf(value);
    } else if (fold && runs.length === 0) {
      // Only the first run is folded early: folding a later one would regroup the sum.
      bytes -= sizeOf(values[0]);
      bytes += sizeOf((values[0] = fold(values[0], value)));
    } else {
      values.push(value);
      bytes += sizeOf(value);
    }
    // One folded value gains nothing by spilling.
    if (bytes > room.bytes && !(fold && runs.length === 0 && groups.size === 1)) spill();
  }

  if (runs.length > 0) {
    spill();
    return yield* merge(runs, fold);
  }
  const ready = sorted(groups).reverse();
  groups.clear();
  while (ready.length > 0) yield ready.pop()!;
}

function* merge(runs: Run[], fold?: Fold): Iterable<Group> {
  while ((runs = runs.filter((run) => !run.isDone)).length > 0) {
    const { key } = runs.reduce((least, run) => (compareKeys(run.key, least.key) < 0 ? run : least));
    const values: unknown[] = [];
    for (const run of runs) {
      while (!run.isDone && compareKeys(run.key, key) === 0) {
        const value = run.takeValue();
        values.push(fold && values.length > 0 ? fold(values.pop(), value) : value);
      }
    }
    yield { key, values };
  }
}
