// The tables of docs/cluster-model.md: what the predictor says of large clusters, and a check of its bytes.
import { SPARK } from "../../src/runtime/distributed/cost.js";
import { DRIVERS } from "../../src/runtime/distributed/tunables.js";
import { compareTraffic, predict, timeOnEngine, TRAFFIC_NOTE } from "../harness/cluster.js";
import { MIB } from "../harness/machine.js";
import { trialsOf, type Context, type Suite, type Table, type Trial } from "../harness/suite.js";
import type { Case } from "../workloads.js";

const CASES: readonly Case[] = ["floyd-warshall", "elimination"];
const GIB = 1024 * MIB;
/** Assumed, not measured: a node is one task of 16 threads on a 10 Gbit/s link. */
const NODE_THREADS = 16;
const MACHINE = { ...SPARK, updatesPerSecond: 4e9, bytesPerSecond: 1e9, driverBytesPerSecond: 1e9 };
const SIDE = 65_536;

/** A side that grows with the cluster, so that the work of a node stays the same. */
const grownSide = (nodes: number): number => SIDE * Math.round(Math.cbrt(nodes / 16));
const nodeCounts = (quick: boolean): number[] => (quick ? [16] : [16, 128, 1024]);
const variantOf = (nodes: number): string => `${nodes.toLocaleString("en")} nodes`;

function model({ backend, quick, sizes }: Context): Table {
  const trials = (nodes: number): Trial[] =>
    trialsOf(CASES, sizes([...new Set([SIDE, grownSide(nodes)])], [8192]), async (name, n) => {
      const setting = { nodes, threads: NODE_THREADS, machine: MACHINE, arrays: "executors" } as const;
      const { r, driver, rounds, work, criticalWork, seconds, ...bytes } = await predict(backend, name, n, setting);
      const nodeRate = NODE_THREADS * MACHINE.updatesPerSecond;
      const figures = {
        driver,
        r: `${r}`,
        rounds: `${rounds}`,
        "shuffled GiB": bytes.shuffledBytes / GIB,
        "through the driver GiB": (bytes.collectedBytes + bytes.broadcastBytes) / GIB,
        "kernels s": criticalWork / nodeRate,
        "total s": seconds,
      };
      return { figures, value: (100 * work) / (nodes * nodeRate * seconds) };
    }).map((trial) => ({ ...trial, variant: variantOf(nodes) }));
  return {
    title: "A MODEL of traffic and time; nothing in it is measured",
    note: `It assumes ${NODE_THREADS} threads to a node, and ${JSON.stringify(MACHINE)}.`,
    heading: "efficiency",
    unit: "%",
    trials: nodeCounts(quick)
      .flatMap(trials)
      .sort((a, b) => a.name.localeCompare(b.name)),
  };
}

function check({ backend, quick, sizes, threads }: Context): Table {
  const trials = (nodes: number, driver: (typeof DRIVERS)[number], master?: string): Trial[] =>
    trialsOf(CASES, sizes([1536], [512]), async (name, n) => {
      const tunables = { nodes, driver, r: Math.ceil(Math.sqrt(nodes)), placement: "cyclic" } as const;
      const run = await timeOnEngine(backend, name, n, { master, tunables, most: 1 });
      return compareTraffic(run, await predict(backend, name, n, tunables));
    }).map((trial) => ({ ...trial, variant: `${variantOf(nodes)}, ${master ? "Spark" : "threads"}` }));
  return {
    title: "the predictor's bytes against an engine's, with a partition for each node",
    note: TRAFFIC_NOTE,
    heading: "of predicted",
    unit: "%",
    trials: [
      ...DRIVERS.flatMap((driver) => trials(16, driver, `local[${threads}]`)),
      // Spark would take many minutes to schedule so many tasks on one machine.
      ...(quick ? [] : trials(128, "in-memory")),
    ].sort((a, b) => a.name.localeCompare(b.name)),
  };
}

export const clusterModel: Suite = (context) => [model(context), check(context)];
