// The choice among block split, CARMA split and broadcast, for two distributed factors.
import { formatBytes } from "../../../system/memory.js";
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Grid } from "../blocks.js";
import { reblocked, resultBlock, sharedInnerBlock } from "./align.js";
import { broadcastLimit, multiplyWithBroadcast, otherSide, refuseBroadcast, spreadOf } from "./broadcast.js";
import { blockSplit, carmaSplit, estimateBroadcast, estimateSplit, type Estimate } from "./cost.js";
import { extentsOn, resultGrid, withRowKeys, type Factor, type Product, type Side } from "./operand.js";
import { multiplyBySplit } from "./split.js";
import type { KeyedBlock } from "./tasks.js";

export const STRATEGIES = ["broadcast", "carma", "block"] as const;
export type Strategy = (typeof STRATEGIES)[number];

type Factors = Readonly<Record<Side, Factor>>;

interface Candidate extends Estimate {
  readonly strategy: Strategy;
  readonly name: string;
  build(): Dataset<KeyedBlock>;
}

function aligned(left: Factor, right: Factor, isSymmetric: boolean): Factors {
  const [a, b] = [extentsOn("left", left), extentsOn("right", right)];
  const [rows, columns] = resultBlock(a, b, isSymmetric);
  const inner = sharedInnerBlock(a, b);
  const first = reblocked(left, "left", rows, inner);
  const second = isSymmetric ? { ...right, blocks: first.blocks } : reblocked(right, "right", columns, inner);
  return { left: first, right: second };
}

function splitCandidate(strategy: "block" | "carma", factors: Factors, grid: Grid, isSymmetric: boolean): Candidate {
  const { left, right } = factors;
  const { driver } = left.blocks.data.engine;
  const [a, b] = [extentsOn("left", left), extentsOn("right", right)];
  const split = (strategy === "block" ? blockSplit : carmaSplit)(a, b, driver);
  return {
    strategy,
    name: `${strategy === "block" ? "block" : "CARMA"} split ${split.join("x")}`,
    ...estimateSplit(a, b, split, driver),
    build: () => multiplyBySplit(left, right, split, grid, isSymmetric),
  };
}

/** `side` is that of the factor to collect. */
function broadcastCandidate(side: Side, factors: Factors, grid: Grid): Candidate {
  const stays = otherSide(side);
  const [small, large] = [factors[side], factors[stays]];
  const { engine, partitions } = large.blocks.data;
  const spread = spreadOf(large, stays, extentsOn(side, small), grid);
  async function collectAndMultiply(): Promise<Dataset<KeyedBlock>> {
    const blocks: KeyedBlock[] = [];
    let bytes = 0;
    // The plan knew only an estimate of a sparse matrix's entries.
    for await (const keyed of small.blocks.data) {
      bytes += "values" in keyed[1] ? 12 * keyed[1].values.length : 0;
      if (bytes <= broadcastLimit(engine)) blocks.push(keyed);
    }
    if (bytes > broadcastLimit(engine)) refuseBroadcast(small.blocks.grid, bytes, engine);
    return multiplyWithBroadcast(large, stays, { blocks, transposed: small.transposed }, spread);
  }
  const shape = { partitioner: spread.partitioner, partitions: spread.partitioner?.partitions ?? partitions };
  return {
    strategy: "broadcast",
    name: `broadcast of the ${side} operand`,
    ...estimateBroadcast(extentsOn(stays, large), extentsOn(side, small), spread, engine.driver),
    build: () => engine.defer(collectAndMultiply, shape).named("collect, broadcast and multiply"),
  };
}

function reasonFor([best, ...others]: readonly Candidate[], cores: number): string {
  const rivals = others.map(
    ({ name, moved, seconds }) => `${name} ${(seconds / best.seconds).toFixed(2)}x (${formatBytes(moved)})`,
  );
  const where = `${cores} ${cores === 1 ? "core" : "cores"}`;
  return `it moves ${formatBytes(best.moved)} and has the least estimated time on ${where}, against ${rivals.join(", ")}`;
}

export function planGeneralProduct(left: Factor, right: Factor, forced?: Strategy): Product {
  const { engine } = left.blocks.data;
  const isSymmetric = left.blocks.data === right.blocks.data && left.transposed !== right.transposed;
  const factors = aligned(left, right, isSymmetric);
  const extents = { left: extentsOn("left", factors.left), right: extentsOn("right", factors.right) };
  const grid = resultGrid(extents.left, extents.right);
  const smaller = extents.left.bytes < extents.right.bytes ? "left" : "right";
  const { bytes } = extents[smaller];
  const canBroadcast = bytes <= broadcastLimit(engine);
  if (forced === "broadcast" && !canBroadcast) refuseBroadcast(factors[smaller].blocks.grid, bytes, engine);

  const candidates = [
    ...(canBroadcast ? [broadcastCandidate(smaller, factors, grid)] : []),
    ...(["carma", "block"] as const).map((strategy) => splitCandidate(strategy, factors, grid, isSymmetric)),
  ].sort((a, b) => a.seconds - b.seconds);
  const chosen = candidates.find(({ strategy }) => strategy === forced) ?? candidates[0];
  const reasons = [
    forced
      ? `it was asked for, and moves ${formatBytes(chosen.moved)}`
      : reasonFor(candidates, engine.driver.parallelism),
    !forced && !canBroadcast && `the smaller operand, at ${formatBytes(bytes)}, is too large to broadcast`,
    isSymmetric && chosen.strategy !== "broadcast" && "the result is symmetric, so only its upper blocks are computed",
    factors.left.blocks !== left.blocks && "the left operand is first cut into other blocks",
    factors.right.blocks !== right.blocks && "the right operand is first cut into other blocks",
  ];
  const second = isSymmetric ? "A" : "B";
  const form = `A${left.transposed ? "ᵀ" : ""}${second}${right.transposed ? "ᵀ" : ""}`;
  return {
    blocks: withRowKeys({ grid, data: chosen.build() }, factors.left),
    operator: left.transposed || right.transposed ? `${form} by ${chosen.name}` : chosen.name,
    why: reasons.filter(Boolean).join("; "),
  };
}
