// Runs an elementwise program over matrices, in one pass for each block.
import type { Broadcast } from "../../../runtime/dataset/broadcast.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Partitioner } from "../../../runtime/dataset/partitioner.js";
import type { Matrix } from "../../matrix.js";
import { blockOfMatrix } from "../block-matrix.js";
import type { Block, BlockKey, Blocks, Grid } from "../blocks.js";
import { factsOf, type Node } from "../expression.js";
import { blockShape, bytesOf, partitionerFor } from "../grid.js";
import { cutBlock, zeroBlock } from "../layouts/pieces.js";
import { convertBlocks, regrid } from "../layouts/regrid.js";
import { parallelizeBlocks } from "../layouts/sources.js";
import type { Planned, Value } from "../physical-plan.js";
import { denseResult, sparseResult } from "./cell-blocks.js";
import { compileCells, valueAtZero, type Step } from "./cell-program.js";
import { withMissing, zipByKey, type Tagged } from "./zip.js";
import { packFunction, unpackFunction } from "./user-function.js";

interface Pass {
  readonly grid: Grid;
  readonly steps: readonly Step[];
  readonly inputs: number;
  /** Given if blocks that no input has must be computed too. */
  readonly fillFrom?: Partitioner;
  readonly [broadcast: `inCore${number}`]: Broadcast<Block> | undefined;
}

/** Along a side of length 1, the block is left for the loop to repeat. */
function partOf(whole: Block, grid: Grid, key: BlockKey): Block {
  const [rows, columns] = blockShape(grid, key);
  const [top, height] = whole.rows === 1 ? [0, 1] : [key[0] * grid.blockRows, rows];
  const [left, width] = whole.columns === 1 ? [0, 1] : [key[1] * grid.blockColumns, columns];
  return cutBlock(whole, top, left, height, width);
}

const runPass = libraryTask(
  "cells.run",
  function* (groups: Iterable<Pair<BlockKey, Tagged<Block>[]>>, pass: Pass, partition: number) {
    const { grid, inputs } = pass;
    const steps = pass.steps.map((step, at) =>
      step.operator === "map" ? { ...step, user: unpackFunction(`map${at}`, pass) } : step,
    );
    const loop = compileCells(steps, inputs);
    for (const [key, group = []] of withMissing(groups, grid, pass.fillFrom, partition)) {
      const [rows, columns] = blockShape(grid, key);
      const blocks = Array.from({ length: inputs }, (_, input): Block => {
        const whole = pass[`inCore${input}`]?.value;
        if (whole) return partOf(whole, grid, key);
        return group.find(([tag]) => tag === input)?.[1] ?? zeroBlock(rows, columns, true);
      });
      yield [key, (grid.sparse ? sparseResult : denseResult)(loop, blocks, rows, columns)] as Pair<BlockKey, Block>;
    }
  },
);

/** Dense blocks set the size where there are any, since a sparse one may span more cells than a dense one can hold. */
function leadOf(distributed: readonly Blocks[], sparse: boolean): Blocks {
  const rank = ({ grid, data }: Blocks): number[] => [Number(!grid.sparse), Number(!!data.partitioner), grid.entries];
  const isBefore = (a: Blocks, b: Blocks): boolean =>
    (rank(a)
      .map((value, at) => value - rank(b)[at])
      .find((gap) => gap !== 0) ?? 0) > 0;
  const lead = distributed.reduce((best, next) => (isBefore(next, best) ? next : best));
  return lead.grid.sparse && !sparse ? convertBlocks(lead, { sparse }) : lead;
}

function needsEveryBlock({ sparse, steps, inputs }: Node<"cells">): boolean {
  if (sparse) return inputs.some((input) => input.kind === "inCore" && input.sparse);
  if (inputs.some(({ kind }) => kind === "inCore") || steps.some(({ user }) => user)) return true;
  return !Object.is(valueAtZero(steps, inputs.length), 0);
}

export function planCells(node: Node<"cells">, values: readonly Value[]): Planned {
  const distributed = values.flatMap((value) => ("blocks" in value ? [value.blocks] : []));
  const lead = leadOf(distributed, node.sparse);
  const { engine, partitioner } = lead.data;
  const grid = { ...lead.grid, ...factsOf(node) };
  const fill = needsEveryBlock(node);
  const blockSize = [grid.blockRows, grid.blockColumns] as const;

  const isBroadcast = (matrix: Matrix, input: number): boolean =>
    matrix.rows !== grid.rows ||
    matrix.columns !== grid.columns ||
    bytesOf({ ...grid, ...factsOf(node.inputs[input]) }) <= engine.driver.taskMemory / 2;
  const using: Record<string, unknown> = {};
  const sides: Tagged<Blocks>[] = [];
  values.forEach((value, input) => {
    if ("blocks" in value) sides.push([input, value.blocks]);
    else if (isBroadcast(value.inCore, input)) using[`inCore${input}`] = engine.broadcast(blockOfMatrix(value.inCore));
    else sides.push([input, parallelizeBlocks(value.inCore, { engine, blockSize })]);
  });
  const broadcasts = Object.keys(using).length;

  const canStay = fill ? partitioner?.kind === "grid" : partitioner !== undefined || sides.length === 1;
  const home = canStay ? partitioner : partitionerFor(grid);
  const placed = sides.map(([input, blocks]) => [input, regrid(blocks, ...blockSize, home).data] as const);
  const moved = placed.filter(([, data], at) => data !== sides[at][1].data).length;
  node.steps.forEach(({ user }, at) => user && Object.assign(using, packFunction(`map${at}`, user)));
  const steps = node.steps.map((step) => ({ ...step, user: undefined }));
  const pass = { ...using, grid, steps, inputs: values.length, fillFrom: fill ? home : undefined };
  const data = zipByKey(placed).mapPartitions(runPass, pass).named("elementwise");

  const reasons = [`one pass of ${steps.length} operation${steps.length === 1 ? "" : "s"} over each block`];
  if (moved > 0) reasons.push(`${moved} of ${sides.length} operands must be shuffled to common blocks and partitions`);
  else if (sides.length > 1) reasons.push("the operands are co-partitioned, so nothing is shuffled");
  if (broadcasts > 0) reasons.push("what is in core is broadcast");
  if (sides.length > distributed.length)
    reasons.push("an in-core operand is too large to broadcast, and goes in blocks");
  return {
    blocks: { grid, data: home ? data.assumePartitionedBy(home) : data },
    operator: `elementwise ${sides.length === 1 ? "map" : moved > 0 ? "join" : "zip"}`,
    why: reasons.join("; "),
  };
}
