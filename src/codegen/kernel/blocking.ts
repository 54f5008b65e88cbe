// How many iterations run in step, and the loops that step through a range in such blocks.
import { nodesOf } from "../../ir/expression.js";
import { apply, difference, mentions, scale, slope, substitute, sum } from "../../ir/formula.js";
import { LANE_BYTES } from "../../ir/kernel.js";
import type { Formula } from "../../ir/nest.js";
import { readsOf } from "../../ir/program.js";
import { descendants, runsIn, subscriptsIn, type TileLoop, type TileNode } from "../../ir/tile-code.js";
import { ONE_COPY, type Context, type Copy, type Lanes, type Stride } from "./context.js";
import { hasVectorForm, narrowestLane } from "./lanes.js";
import { isEvenlySpaced } from "./uniform.js";

/** A block of columns: `vectors` registers of `lanes` each. */
export interface Width {
  readonly lanes: Lanes;
  readonly vectors: number;
}

const storesIn = (nodes: readonly TileNode[]) => runsIn(nodes).flatMap(({ statement }) => statement.stores);

const loopsOverData = ({ body }: TileLoop): boolean =>
  descendants(body).some((node) => node.kind === "loop" && node.ends !== undefined);

function oneLane(context: Context, nodes: readonly TileNode[]): Lanes {
  return { lane: narrowestLane(context.arrays, storesIn(nodes), ["i32"]), count: 1, counter: "", step: 0 };
}

export const oneAtATime = (context: Context, nodes: readonly TileNode[]): Stride => ({
  lanes: oneLane(context, nodes),
  copies: [ONE_COPY],
});

/** Past this many operations, a body has enough independent work without being repeated. */
const LARGE_BODY = 40;

/**
 * The register tile. Inner loops carry a chain of dependent operations, so they want as many independent chains as
 * half the registers hold; a plain sweep only wants its loop overhead shared.
 */
export function registerTile(
  { target }: Context,
  vector: TileLoop,
  canJam: boolean,
): { rows: number; vectors: number } {
  const stores = storesIn(vector.body);
  const isLarge = nodesOf(stores.map(({ value }) => value)).length > LARGE_BODY;
  if (!descendants(vector.body).some(({ kind }) => kind === "loop"))
    return { rows: canJam && !isLarge ? 2 : 1, vectors: isLarge ? 1 : 2 };
  const chains = Math.max(2, 2 ** Math.floor(Math.log2(target.vectorRegisters / 2 / stores.length)));
  // Each block of columns reads and checks the data again, so the blocks are as wide as they can be.
  if (loopsOverData(vector)) return { rows: 1, vectors: Math.min(chains, isLarge ? 2 : 8) };
  if (!canJam) return { rows: 1, vectors: Math.min(chains, target.vectorBytes > 16 ? 2 : 4) };
  // With AVX2's three-operand instructions, one store needs just four registers beside its twelve chains.
  if (target.vectorBytes === 32 && stores.length === 1 && !isLarge) return { rows: 6, vectors: 2 };
  const rows = Math.min(4, chains / 2);
  return { rows, vectors: chains / rows };
}

const NARROW_VECTOR_BYTES = 16;
const STENCIL_LOADS = 3;

/** Block widths for `vector`, widest first and ending in a single iteration. */
export function widthsOf(context: Context, vector: TileLoop, vectors: number): Width[] {
  const { counter, step, body } = vector;
  const lane = narrowestLane(context.arrays, storesIn(body), ["i8", "i16", "i32"]);
  const single = { lanes: { ...oneLane(context, body), counter, step }, vectors: 1 };
  const isVector =
    context.target.vectorBytes > 0 && hasVectorForm(storesIn(body), lane) && isEvenlySpaced(body, counter);
  if (!isVector) return vectors > 1 ? [{ ...single, vectors }, single] : [single];
  const lanes = { lane, count: context.target.vectorBytes / LANE_BYTES[lane], counter, step };
  // Wide registers would leave long remainders to scalar code.
  const narrow = { lanes: { ...lanes, count: NARROW_VECTOR_BYTES / LANE_BYTES[lane] }, vectors: 1 };
  const halves = loopsOverData(vector) ? [4, 2].filter((count) => count < vectors) : [];
  const widths = [
    { lanes, vectors },
    ...halves.map((count) => ({ lanes, vectors: count })),
    { lanes, vectors: 1 },
    narrow,
    single,
  ];
  return widths.filter((width, index) => index === 0 || columnsOf(width) < columnsOf(widths[index - 1]));
}

/**
 * Where a stencil's stores start to fill whole vectors, as rows start on a cache line. A wide vector that straddles two
 * lines costs double, and a stencil has little else to do. Undefined for other loops, which it would only make longer.
 */
export function firstAligned({ builder, target }: Context, loop: TileLoop, lanes: Lanes): Formula | undefined {
  const [run] = loop.body;
  if (target.vectorBytes <= NARROW_VECTOR_BYTES || lanes.count === 1 || loop.step !== 1 || run.kind !== "run")
    return undefined;
  const [column = 0, ...rows] = subscriptsIn(run, run.statement.stores[0].target).reverse();
  const isAlongRow = slope(column, loop.counter) === 1 && !rows.some((row) => mentions(row, loop.counter));
  const streams = readsOf(run.statement).filter((read) =>
    subscriptsIn(run, read).some((one) => mentions(one, loop.counter)),
  );
  if (!isAlongRow || streams.length < STENCIL_LOADS) return undefined;
  const short = apply("mod", scale(-1, substitute(column, new Map([[loop.counter, loop.from]]))), lanes.count);
  return builder.index(apply("min", loop.below, sum(loop.from, short)));
}

export function copiesOf({ lanes, vectors }: Width, jam?: TileLoop, rows = 1): Copy[] {
  return Array.from({ length: rows * vectors }, (_, index) => {
    const [row, vector] = [Math.floor(index / vectors), index % vectors];
    const counters = new Map([[lanes.counter, sum(lanes.counter, vector * lanes.count * lanes.step)]]);
    return { row, vector, counters: jam ? counters.set(jam.counter, sum(jam.counter, row * jam.step)) : counters };
  });
}

/** Where the whole blocks of `iterations` that start at `from` end. */
export function endOfBlocks({ builder }: Context, loop: TileLoop, from: Formula, iterations: number): Formula {
  const [start, below] = [from, loop.below].map((bound) => builder.index(bound));
  if (iterations === 1) return below;
  const step = iterations * loop.step;
  const whole = apply("div", apply("max", 0, sum(difference(below, start), loop.step - 1)), step);
  return builder.index(sum(start, scale(step, whole)));
}

/** Covers `loop` with as many blocks of the first size as fit, then of the next, and so on. The last size is 1. */
export function inBlocks<Block>(
  context: Context,
  loop: TileLoop,
  blocks: readonly Block[],
  iterations: (block: Block) => number,
  body: (block: Block) => void,
): void {
  blocks.reduce<Formula>((from, block) => {
    const below = endOfBlocks(context, loop, from, iterations(block));
    context.builder.loop({ counter: loop.counter, from, below, step: iterations(block) * loop.step }, () =>
      body(block),
    );
    return below;
  }, loop.from);
}

export const columnsOf = ({ lanes, vectors }: Width): number => lanes.count * vectors;
export const rowCounts = (rows: number): number[] => (rows > 1 ? [rows, 1] : [1]);
