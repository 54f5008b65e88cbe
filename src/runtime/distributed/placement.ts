// Which node runs a tile: the one that a grid gives to the block it writes most of.
import { hashKey } from "../dataset/keys.js";
import type { Plan } from "../plan.js";
import { volume } from "../scope.js";
import type { Cutting } from "./cutting.js";
import type { Area } from "./footprints.js";
import type { TilePlacement } from "./tunables.js";

/** The node for a tile that writes these areas. */
export type Placer = (writes: readonly Area[]) => number;

export function createPlacer(plan: Plan, { arrays }: Cutting, nodes: number, placement: TilePlacement): Placer {
  let columns = Math.floor(Math.sqrt(nodes));
  while (nodes % columns !== 0) columns--;
  const isLocal = ({ array }: Area): number => Number(plan.arrays[array].origin === "local");
  const isScalar = ({ span }: Area): number => Number(span.first.length === 0);

  return (writes) => {
    const [main] = writes.toSorted(
      (a, b) => isScalar(a) - isScalar(b) || isLocal(a) - isLocal(b) || volume(b.span) - volume(a.span),
    );
    if (!main) return 0;
    const { span, blockLengths } = arrays[main.array]!;
    const along = blockLengths.map((length, d) => {
      const start = Math.floor(span.first[d] / length);
      const index = Math.floor((main.span.first[d] + main.span.last[d]) / 2 / length) - start;
      return { index, count: Math.floor(span.last[d] / length) - start + 1 };
    });
    if (placement === "hash") return hashKey(along.map(({ index }) => index).join()) % nodes;
    const cutUp = along.filter(({ count }) => count > 1);
    const deal = ({ index, count }: (typeof along)[number], ways: number): number =>
      placement === "cyclic" ? index % ways : Math.floor((index * ways) / count);
    if (cutUp.length < 2) return cutUp.length === 0 ? 0 : deal(cutUp[0], nodes);
    return deal(cutUp[0], nodes / columns) * columns + deal(cutUp[1], columns);
  };
}
