// Turns a schedule into datasets: one for each round, which holds the pieces that the round made.
import type { OwnedBroadcast } from "../dataset/broadcast.js";
import type { Dataset } from "../dataset/dataset.js";
import { estimate } from "../cost.js";
import type { DefinedLoop } from "../nest.js";
import { Refusal, report } from "../outcome.js";
import type { Program } from "../program.js";
import { isForced } from "../settings.js";
import type { Cluster, ClusterOptions } from "./api.js";
import { EMBEDDED, SPARK } from "./cost.js";
import type { Provenance } from "./node.js";
import type { Piece, Share } from "./rounds.js";
import type { Schedule, Setting } from "./schedule.js";
import { keepPieces, nothing, REFUSED, runShare, sendPieces, withoutKey } from "./tasks.js";
import type { Mail, NodeOrder, Parcel, Picks } from "./tasks.js";
import { messagesOf, type Transfer } from "./traffic.js";
import { checkTunables } from "./tunables.js";

/** Notes something that holds memory on the executors, so that it is freed once no later round can need it. */
export type Hold = <Held extends { unpersist(): unknown }>(held: Held) => Held;

/** Datasets whose partition p holds the first values that node p asks for. */
export type Origin = (requests: readonly Transfer[], hold: Hold) => Dataset<Parcel>[];

export interface ClusterRun {
  readonly loop: DefinedLoop;
  readonly program: Program;
  readonly options: ClusterOptions;
  readonly schedule: Schedule;
}

export function optionsOf(cluster: Cluster): ClusterOptions {
  const options =
    typeof cluster === "object" && cluster !== null && "engine" in cluster ? cluster : { engine: cluster };
  if (typeof options.engine?.broadcast !== "function") {
    throw new TypeError("tilewright: expected an engine, such as threads(), or an object with one as its engine");
  }
  checkTunables(options);
  return options;
}

export function settingOf({ engine }: ClusterOptions): Omit<Setting, "arrays"> {
  return { parallelism: engine.driver.parallelism, machine: engine.name === "spark" ? SPARK : EMBEDDED };
}

/** The items that belong to each node. */
export function byNode<Item>(nodes: number, items: readonly Item[], nodeOf: (item: Item) => number): Item[][] {
  const groups = Array.from({ length: nodes }, (): Item[] => []);
  for (const item of items) groups[nodeOf(item)].push(item);
  return groups;
}

/** `finish` runs the last job, on the blocks of the results. All else is freed when it settles. */
export async function drive<Result>(
  { loop, program, options, schedule }: ClusterRun,
  origin: Origin,
  finish: (blocks: Dataset<Parcel>) => Promise<Result>,
): Promise<Result> {
  const { engine, onProgress, threads = 1 } = options;
  const { rounds, traffics, cuts, cutting } = schedule;
  const { nodes, driver } = schedule.prediction;
  const time = isForced() ? Infinity : estimate(program, [], 1).kernels;
  const settings = { tilings: cutting.bands.map(({ inner }) => inner), threads, time };
  /** Where the pieces of each round are now. */
  const stores: Dataset<Parcel>[] = [];
  const held: { unpersist(): unknown }[] = [];
  const hold: Hold = (one) => (held.push(one), one);
  const release = (): void => held.splice(0).forEach((one) => one.unpersist());

  function locate(pieces: readonly Piece[]): { inputs: Dataset<Parcel>[]; picks: Picks[] } {
    const inputs = [...new Set(pieces.map(({ round }) => stores[round]))];
    const picks = byNode(nodes, pieces, ({ node }) => node).map((own) =>
      inputs.map((input) => own.filter(({ round }) => stores[round] === input).map(({ id }) => id)),
    );
    return { inputs, picks };
  }

  function zip<R, U extends object>(
    [first = engine.generate(nodes, nothing), ...others]: readonly Dataset<Parcel>[],
    transform: (inputs: Iterable<Parcel>[], using: U, node: number) => Iterable<R>,
    using: U,
  ): Dataset<R> {
    return first.zipPartitions(others, transform, using);
  }

  function send(messages: readonly Transfer[]): Dataset<[number, Parcel]> {
    const { inputs, picks } = locate(messages.map(({ piece }) => piece));
    const mail = byNode(nodes, messages, ({ piece }) => piece.node).map((own, node): Mail => {
      const parts = new Map<number, Omit<Transfer, "piece">[]>(own.map(({ piece }) => [piece.id, []]));
      for (const { piece, to, span } of own) parts.get(piece.id)!.push({ to, span });
      return { picks: picks[node], parts };
    });
    return zip(inputs, sendPieces, { mail }).named("send");
  }

  async function datasetOf(index: number): Promise<Dataset<Parcel>> {
    const traffic = traffics[index];
    const { inputs, picks } = locate(traffic.local.map(({ piece }) => piece));
    inputs.push(...origin(traffic.fromOrigin, hold));
    const messages = messagesOf(traffic, driver);
    let broadcast: OwnedBroadcast<Parcel[]> | undefined;
    if (messages.length > 0 && driver === "in-memory") {
      inputs.push(hold(send(messages).partitionBy(nodes)).map(withoutKey).named(""));
    } else if (messages.length > 0) {
      const parcels = (await send(messages).collect()).map(withoutKey);
      broadcast = hold(engine.broadcast(parcels));
      // Only its bytes are sent, and the driver keeps them until the next cut.
      parcels.length = 0;
      onProgress?.(index / rounds.length);
    }
    const orders = new Map([...rounds[index]].map(([node, share]) => [node, orderOf(share, picks[node])]));
    const label = `${loop.plan.name}, round ${index + 1} of ${rounds.length}`;
    return zip(inputs, runShare, { loop, settings, orders, broadcast }).named(label);
  }

  try {
    for (let index = 0; index < rounds.length - 1; index++) {
      stores[index] = hold((await datasetOf(index)).cache());
      // A fault must surface even where nothing reads what the round wrote.
      if (!loop.plan.faultless) await stores[index].materialize();
      const live = cuts.get(index);
      if (!live) continue;
      const { inputs, picks } = locate(live);
      const kept = zip(inputs, keepPieces, { picks }).named("checkpoint");
      await kept.checkpoint().finally(() => (release(), hold(kept)));
      stores.fill(kept);
      onProgress?.((index + 1) / rounds.length);
    }
    const result = await finish(await datasetOf(rounds.length - 1));
    onProgress?.(1);
    return result;
  } catch (thrown) {
    const reason = thrown instanceof Error && new RegExp(REFUSED.join("(.*?)"), "s").exec(thrown.message)?.[1];
    throw reason ? new Refusal(reason) : thrown;
  } finally {
    release();
  }
}

function orderOf({ holdings, tasks }: Share, picks: Picks): NodeOrder {
  // Readers stop at the last piece that they want, so scalars and the pieces that are needed soonest come first.
  const outputs = holdings
    .flatMap(({ output }, holding) => (output?.wanted ? [{ ...output, holding, span: output.wanted }] : []))
    .sort((a, b) => a.firstUse - b.firstUse || a.span.first.length - b.span.first.length);
  return {
    picks,
    tasks,
    holdings: holdings.map(({ array, span, parts }) => ({
      array,
      span,
      parts: parts.map(({ id }) => id),
      startsFilled: parts.every(({ isPatch }) => isPatch),
    })),
    outputs: outputs.map(({ id, holding, span, isPatch }) => ({ id, holding, span, isPatch })),
  };
}

/** If any executor fell back from native to wasm, the outcome says so. */
export function reportRun({ loop, options, schedule }: ClusterRun, ran: readonly Provenance[]): void {
  const { driver, r, nodes, stages, rounds, jobs, tasks } = schedule.prediction;
  const { backend = loop.kernels.backend, notNative } = ran.find((one) => one.notNative) ?? ran.at(0) ?? {};
  report({
    nest: loop.plan.name,
    backend,
    notNative,
    optimised: true,
    threads: options.threads ?? 1,
    tileSize: Math.max(0, ...schedule.cutting.bands.flatMap(({ lengths }) => lengths)),
    tasks,
    workerTasks: tasks,
    tuned: false,
    inPlace: [],
    cluster: { engine: options.engine.name, driver, r, nodes, stages, rounds, jobs },
  });
}
