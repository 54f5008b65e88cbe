// The options with which a data command chooses an engine, and the life of that engine.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { JobProgress } from "../runtime/dataset/driver.js";
import type { Engine } from "../runtime/dataset/engine.js";
import { checkTunables, DRIVERS } from "../runtime/distributed/tunables.js";

const ENGINES = ["threads", "spark"] as const;

export interface EngineOptions {
  readonly engine?: (typeof ENGINES)[number];
  readonly master?: string;
  /** In bytes. */
  readonly memoryLimit?: number;
}

const GROUP = "For data that is too large for memory:";
const LEAST_MEMORY = 2 ** 20;

/** `byDefault` is for a command that always needs an engine. */
export function addEngineOptions(command: Command, byDefault?: EngineOptions["engine"]): Command {
  const engine = new Option("--engine <name>", "run on this machine, spilling to disk, or on Spark").choices(ENGINES);
  command.optionsGroup(GROUP).addOption(engine.default(byDefault));
  addNeeding(command, ["spark"], new Option("--master <url>", "Spark's master, such as spark://host:7077 or local[4]"));
  const memoryLimit = new Option(
    "--memory-limit <size>",
    "what threads may hold before they spill, such as 512M or 2G",
  );
  return addNeeding(command, ["threads"], memoryLimit.argParser(parseSize).implies({ engine: "threads" }));
}

/** The tunables of a nest that runs on the engine. */
export function addKernelOptions(command: Command): Command {
  const options = [
    new Option("--driver <name>", "whether tiles travel by shuffle or through the driver").choices(DRIVERS),
    new Option("--r <ways>", "how many ways each axis is cut across the cluster").argParser(tunable("r")),
    new Option("--node-r <ways>", "how many ways a tile is split within a node").argParser(tunable("nodeR")),
  ];
  for (const option of options) addNeeding(command.optionsGroup(GROUP), ENGINES, option);
  return command;
}

/** An option that would be ignored on other engines is wrong usage there. */
function addNeeding(command: Command, engines: readonly string[], option: Option): Command {
  return command.addOption(option).hook("preAction", () => {
    const given = command.opts<Record<string, string | undefined>>();
    if (given[option.attributeName()] === undefined || engines.includes(given.engine ?? "")) return;
    command.error(`error: ${option.long} needs ${engines.map((name) => `--engine ${name}`).join(" or ")}`);
  });
}

function parseSize(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([kmgt])(?:i?b)?$/i.exec(text) ?? [];
  const bytes = unit ? Math.floor(Number(amount) * 1024 ** (1 + "kmgt".indexOf(unit.toLowerCase()))) : 0;
  if (bytes >= LEAST_MEMORY && Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError("Give at least 1M, with a unit: K, M, G or T, each 1,024 of the one before.");
}

function tunable(name: "r" | "nodeR"): (text: string) => number {
  return (text) => {
    try {
      checkTunables({ [name]: Number(text) });
      return Number(text);
    } catch (error) {
      throw new InvalidArgumentError((error as Error).message.replace(/^.* must be (.*), not .*$/, "Give $1."));
    }
  };
}

/** Opens the engine, threads unless the options name another, shows its progress, and closes it however `work` ends. */
export async function withEngine<T>(options: EngineOptions, work: (engine: Engine) => Promise<T>): Promise<T> {
  const { startJobProgress } = await import("./progress.js");
  const progress = startJobProgress();
  const engine = await openEngine(options, progress.update);
  try {
    return await work(engine);
  } finally {
    progress.stop();
    await engine.close();
  }
}

async function openEngine(
  { engine, master, memoryLimit }: EngineOptions,
  onProgress: (progress: JobProgress) => void,
): Promise<Engine> {
  if (engine !== "spark") {
    const { threads } = await import("../runtime/engines/threads/engine.js");
    return threads({ memoryLimit, onProgress });
  }
  const { spark } = await import("../spark.js");
  console.error("starting Spark");
  return spark({ master, onProgress });
}
