// The whole of a distributed run as data, with the tunables that the caller left open chosen by their predicted time.
import { estimate } from "../cost.js";
import { Refusal } from "../outcome.js";
import { ELEMENT_BYTES } from "../plan.js";
import type { Program } from "../program.js";
import { MOST_CELLS } from "../cells.js";
import { volume } from "../scope.js";
import { measure, type Figures, type Machine } from "./cost.js";
import { cutNest, isPrivate, type Cutting } from "./cutting.js";
import { createPlacer } from "./placement.js";
import { planRounds, type Ends, type Piece, type Round } from "./rounds.js";
import { lengthsOf } from "./spans.js";
import { listStages } from "./stages.js";
import { findCuts, trafficOf, type Traffic } from "./traffic.js";
import { DRIVERS, type Driver, type TilePlacement, type Tunables } from "./tunables.js";

export interface Prediction extends Figures {
  readonly driver: Driver;
  readonly r: number;
  readonly placement: TilePlacement;
  readonly nodes: number;
  readonly stages: number;
}

export interface Schedule {
  readonly cutting: Cutting;
  readonly rounds: readonly Round[];
  readonly traffics: readonly Traffic[];
  readonly cuts: ReadonlyMap<number, readonly Piece[]>;
  readonly ends: Ends;
  readonly prediction: Prediction;
}

export interface Setting {
  /** How many tasks the engine runs at once. */
  readonly parallelism: number;
  readonly machine: Machine;
  /** Where the arguments come from and the results go. */
  readonly arrays: "driver" | "executors";
  /** The names of arrays that are given as datasets. */
  readonly datasets?: readonly string[];
}

const USUAL_BLOCK_BYTES = 2 ** 27;
/** A task holds its node's share of the arrays, so large arrays get more nodes than run at once. */
const USUAL_NODE_BYTES = 2 ** 29;
/** A finer cut is not tried once planning would take seconds. */
const MOST_TASKS_TRIED = 10_000;

/** The program's parameters must be bound. Throws a `Refusal` if the nest cannot be distributed. */
export function scheduleRun(program: Program, tunables: Tunables, setting: Setting): Schedule {
  const { plan, values } = program;
  const failed = program.guards.find(({ holds }) => !holds(values));
  if (failed) throw new Refusal(failed.otherwise);
  if (program.bands.some(({ footprints }) => !footprints)) {
    throw new Refusal("its loops take their ends from data, or the module is old and you must build it again");
  }
  const sizes = program.arrays.flatMap(({ plan: array, used }) => {
    const span = array.rank > 0 && !isPrivate(array) && used(values);
    return span ? [{ array, bytes: volume(span) * ELEMENT_BYTES[array.element] }] : [];
  });
  const lasting = sizes.reduce((sum, { array, bytes }) => sum + (array.window ? 0 : bytes), 0);
  const nodes = tunables.nodes ?? Math.max(setting.parallelism, Math.ceil(lasting / USUAL_NODE_BYTES));
  const ways = sizes.map(({ array, bytes }) => (bytes / USUAL_BLOCK_BYTES) ** (1 / array.rank));
  const coarsest = Math.ceil(Math.max(2, Math.sqrt(nodes), ...ways));
  const effort = estimate(program, [], 1);

  let best: Schedule | undefined;
  for (const r of tunables.r ? [tunables.r] : [coarsest, Math.ceil(1.5 * coarsest), 2 * coarsest]) {
    if (best && best.prediction.tasks * (r / best.prediction.r) ** 3 > MOST_TASKS_TRIED) break;
    const cutting = cutNest(program, r, tunables);
    checkBlocks(program, cutting);
    const ends = endsOf(program, cutting, setting);
    const stages = listStages(program, cutting);
    for (const placement of tunables.placement ? [tunables.placement] : (["cyclic", "contiguous"] as const)) {
      const rounds = planRounds(stages, cutting, createPlacer(plan, cutting, nodes, placement), ends);
      const traffics = rounds.map(trafficOf);
      const course = { cutting, rounds, traffics, ends, cuts: findCuts(plan, traffics, nodes) };
      for (const driver of tunables.driver ? [tunables.driver] : DRIVERS) {
        const figures = measure(plan, course, { ...setting, driver, effort, threads: tunables.threads ?? 1 });
        if (best && best.prediction.seconds <= figures.seconds) continue;
        best = { ...course, prediction: { driver, r, placement, nodes, stages: stages.length, ...figures } };
      }
    }
  }
  return best!;
}

function checkBlocks({ plan }: Program, { arrays }: Cutting): void {
  arrays.forEach((cut, index) => {
    const cells = cut && lengthsOf(cut.span).reduce((all, length, d) => all * Math.min(length, cut.blockLengths[d]), 1);
    if (cells && cells > MOST_CELLS) throw new Refusal(`blocks of ${plan.arrays[index].name} are too large; raise r`);
  });
}

function endsOf({ arrays, values }: Program, cutting: Cutting, setting: Setting): Ends {
  const given = [...arrays.keys()].filter((index) => {
    const { origin, overwritten } = arrays[index].plan;
    return cutting.arrays[index] && origin === "argument" && !overwritten;
  });
  const results = arrays.flatMap(({ plan, written }, array) => {
    const used = cutting.arrays[array]?.span;
    const isResult = plan.rank === 0 ? plan.returned : plan.origin !== "local";
    if (!used || !written || !isResult) return [];
    const isWhole = setting.arrays === "executors" && plan.rank > 0 && !plan.overwritten;
    const span = isWhole ? used : written(values);
    return span ? [{ array, span }] : [];
  });
  const preloaded = given.filter((index) => setting.datasets?.includes(arrays[index].plan.name));
  return { given: new Set(given), preloaded: new Set(preloaded), results };
}
