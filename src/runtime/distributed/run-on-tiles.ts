// A nest on an engine, with arrays that never gather on the driver.
import type { Dataset } from "../dataset/dataset.js";
import type { NumericArray } from "../guards.js";
import { definitionOf, type CompiledLoop, type DefinedLoop } from "../nest.js";
import { Refusal } from "../outcome.js";
import { ELEMENT_BYTES, type ArrayPlan } from "../plan.js";
import { volume, type Span } from "../scope.js";
import type { Cluster, ClusterOptions, Tile, TiledArguments, ResultArray, TiledResult, TileMaker } from "./api.js";
import { byNode, drive, optionsOf, reportRun, settingOf, type ClusterRun, type Origin } from "./drive.js";
import { DriverArray, driverOrigin } from "./driver-arrays.js";
import { asError, programWith } from "./predict.js";
import { scalarsOf } from "./run-on.js";
import { scheduleRun } from "./schedule.js";
import { lengthsOf } from "./spans.js";
import { joinStrip, joinTiles, makePieces, splitIntoStrips, splitTile, summarise, toTiles } from "./tile-tasks.js";

const STRIP_BYTES = 2 ** 24;

const isDataset = (value: unknown): value is Dataset<Tile> =>
  typeof (value as Dataset<Tile>)?.flatMap === "function" && !Array.isArray(value);
const isMaker = (value: unknown): value is TileMaker => typeof (value as TileMaker)?.make === "function";
const shapeOf = ({ name, element, rank }: ArrayPlan) => ({ name, element, rank });

/** There is no source loop to fall back on, so it rejects with the reason when a guard fails. */
export async function runOnTiles(
  compiled: CompiledLoop,
  cluster: Cluster,
  values: TiledArguments,
): Promise<TiledResult> {
  const loop = definitionOf(compiled);
  if (!loop) throw new TypeError("runOnTiles needs a loop from defineNest");
  try {
    return await run(loop, optionsOf(cluster), values);
  } catch (thrown) {
    throw asError(loop.plan, thrown);
  }
}

async function run(loop: DefinedLoop, options: ClusterOptions, values: TiledArguments): Promise<TiledResult> {
  const { plan } = loop;
  const program = programWith(plan, values);
  for (const { plan: array, used } of program.arrays) {
    const span = used(program.values);
    const lengths = array.extents ?? (array.flat ? [] : (array.lengths ?? []));
    const limits = lengths.map((length) =>
      length === null ? Infinity : program.scope.compile(length)(program.values),
    );
    const isOutside = (low: number, d: number): boolean => low < 0 || span!.last[d] >= (limits[d] ?? Infinity);
    if (!array.name.startsWith("_") && span?.first.some(isOutside)) {
      throw new Refusal(`a subscript of ${array.name} is out of bounds`);
    }
  }
  const datasets = Object.keys(values).filter((name) => isDataset(values[name]));
  const schedule = scheduleRun(program, options, { ...settingOf(options), arrays: "executors", datasets });
  const clusterRun = { loop, program, options, schedule };
  const [blocks, summaries] = await drive(clusterRun, originOf(clusterRun, values), async (last) => {
    try {
      return [await last.checkpoint(), await last.mapPartitions(summarise).collect()] as const;
    } catch (thrown) {
      last.unpersist();
      throw thrown;
    }
  });
  reportRun(
    clusterRun,
    summaries.flatMap(({ ran }) => ran),
  );

  const arrays = plan.arrays.flatMap((shape, array): [string, ResultArray][] => {
    if (shape.rank === 0 || shape.origin === "local" || !shape.written) return [];
    const span = schedule.ends.results.find((result) => result.array === array)?.span;
    const tiles = blocks.flatMap(toTiles, { array, shape: shapeOf(shape) }).named(shape.name);
    return [[shape.name, { span, tiles, rows: () => rowsOf(tiles, shape, span) }]];
  });
  return {
    arrays: Object.fromEntries(arrays),
    scalars: scalarsOf(
      plan,
      summaries.flatMap(({ scalar }) => scalar ?? []),
    ),
    unpersist: () => void blocks.unpersist(),
  };
}

function originOf({ loop, options: { engine }, schedule }: ClusterRun, values: TiledArguments): Origin {
  const { nodes } = schedule.prediction;
  const scalars = loop.plan.arrays.map((plan, array) => {
    if (!schedule.ends.given.has(array)) return undefined;
    const [value, used] = [values[plan.name], schedule.cutting.arrays[array]!.span];
    const operand = { plan, value, used, written: undefined, rows: [], strides: undefined };
    if (plan.rank === 0) return new DriverArray(operand, used).copyIn();
    if (isMaker(value) || (isDataset(value) && value.engine === engine)) return undefined;
    throw new TypeError(`${loop.plan.name} needs ${plan.name}, as a dataset of tiles on this engine or as { make }`);
  });
  const fromDriver = driverOrigin(engine, nodes, scalars);

  return (all, hold) => [
    ...fromDriver(all, hold),
    ...loop.plan.arrays.flatMap((plan, array) => {
      const own = all.filter(({ piece }) => piece.array === array);
      if (own.length === 0 || plan.rank === 0) return [];
      const wanted = byNode(nodes, own, ({ to }) => to).map((list) =>
        list.map(({ piece, span }) => ({ id: piece.id, span })),
      );
      const [value, requests] = [
        values[plan.name] as Dataset<Tile> | TileMaker,
        { shape: shapeOf(plan), array, wanted },
      ];
      if (isDataset(value))
        return [hold(value.flatMap(splitTile, requests).partitionBy(nodes)).mapPartitions(joinTiles, requests)];
      return [engine.generate(nodes, makePieces, { ...value.using, "(make)": value.make, "(requests)": requests })];
    }),
  ];
}

/** One shuffle gathers whole rows into strips, which then arrive in order. */
async function* rowsOf(tiles: Dataset<Tile>, array: ArrayPlan, span: Span | undefined): AsyncIterable<NumericArray> {
  if (!span) return;
  const lengths = lengthsOf(span);
  const stripRows = Math.floor((STRIP_BYTES * lengths[0]) / (volume(span) * ELEMENT_BYTES[array.element]));
  const strips = { shape: shapeOf(array), span, height: Math.max(1, stripRows) };
  const shuffled = tiles.flatMap(splitIntoStrips, strips).partitionBy(Math.ceil(lengths[0] / strips.height));
  try {
    for await (const cells of shuffled.mapPartitions(joinStrip, strips).named("rows")) {
      for (let at = 0; at < cells.length; at += lengths.at(-1)!) yield cells.subarray(at, at + lengths.at(-1)!);
    }
  } finally {
    shuffled.unpersist();
  }
}
