// The translation of any query that has a distributed source or builder, into operations on datasets of elements.
import { translateInCore } from "../in-core.js";
import type { Expression } from "../language/syntax.js";
import { asComprehension } from "../loops/print.js";
import { isDistributed } from "../make-query.js";
import type { Context, Query, Translation } from "../query.js";
import { normalise } from "../rules/normalise.js";
import * as tree from "../rules/tree.js";
import { Driver } from "./driver.js";
import { collectElements, printElements } from "./elements.js";
import { planComprehension, type Planned } from "./plan.js";
import { call, type Printed } from "./print-stream.js";
import { readsDistributed } from "./stream.js";
import { hoistTotals } from "./totals.js";

export function translateOnDatasets(query: Query, context: Context): Translation {
  const driver = new Driver(query, context);
  const body = hoistTotals(normalise(query, context), driver);
  const { kind } = query.builder;
  if (kind !== "dataset" && kind !== "tiled") return finishInCore(query, body, driver, context);
  const planned = planComprehension(asComprehension(body, driver.scope), driver);
  const statements = kind === "dataset" ? buildDataset(query, planned, driver) : buildTiles(query, planned, driver);
  return { body: statements.join("\n"), isAsync: false, tileFunctions: [], plan: driver.plan };
}

const sourcesOf = ({ hosts }: Query): string[] =>
  hosts.flatMap(({ name, storage }) => (isDistributed(storage) ? [name] : []));

/** Leaves out the engine if nothing uses it. */
function withEngine(engine: string, statements: readonly string[], driver: Driver): string[] {
  const isUsed = statements.some((statement) => statement.includes(`${driver.engine}.`));
  return isUsed ? [`const ${driver.engine} = ${engine};`, ...statements] : [...statements];
}

/** The statements to run at the call, and then the dataset, which is deferred if it needs an action first. */
function lazily({ dataset, partitions }: Printed, driver: Driver): [statements: string[], dataset: string] {
  if (!driver.waits) return [[...driver.atOnce, ...driver.statements], dataset];
  const compute = `async () => {\n${driver.statements.join("\n")}\nreturn ${dataset};\n}`;
  return [driver.atOnce, call(driver.engine, "defer", compute, `{ partitions: ${partitions} }`)];
}

function buildDataset(query: Query, planned: Planned, driver: Driver): string[] {
  const [source] = sourcesOf(query);
  const [statements, dataset] = lazily(printElements(planned, false, driver), driver);
  const engine = source ? `${source}.engine` : `${query.builder.tag}.defaultEngine()`;
  return withEngine(engine, [...statements, `return ${dataset};`], driver);
}

/** Whether the head's key holds all that tells two elements apart, so that none can overwrite another. */
function hasDistinctKeys({ stream: { input, qualifiers }, head }: Planned, { hosts }: Driver): boolean {
  if (head.kind !== "tuple" || qualifiers.some(({ kind }) => kind === "generator")) return false;
  const key = head.items[0];
  const parts = (key.kind === "tuple" ? key.items : [key]).flatMap((part) => (part.kind === "name" ? [part.name] : []));
  const isKept = (identity: Expression): boolean =>
    identity.kind === "tuple"
      ? identity.items.every(isKept)
      : identity.kind === "name" && parts.includes(identity.name);
  if (input.kind === "reduce" || input.kind === "group") return isKept(tree.patternValue(input.key));
  if (input.kind === "scan" && hosts[input.host].storage.kind === "tiled" && input.pattern.kind === "tuple")
    return isKept(tree.patternValue(input.pattern.items[0]));
  const last = input.kind === "spread" ? input.qualifiers.at(-1) : undefined;
  return last?.kind === "generator" && last.source.kind === "range" && isKept(tree.patternValue(last.pattern));
}

function buildTiles(query: Query, planned: Planned, driver: Driver): string[] {
  const { context } = driver;
  const { tag } = query.builder;
  const isDistinct = hasDistinctKeys(planned, driver);
  let elements = printElements(planned, !isDistinct, driver);
  if (!isDistinct) {
    driver.step("keep the last element of each key", true);
    const placed = driver.declare("placed", elements.dataset);
    elements = { ...elements, dataset: `${context.runtime("lastOfEachKey")}(${placed})` };
  }
  context.fired("build-tiles", "elements are shuffled to their tiles");
  driver.step("fill tiles", true);
  const [statements, dataset] = lazily(elements, driver);
  const [layout, entries] = [context.fresh("layout"), context.fresh("entries")];
  const result = call(context.runtime("TiledArray"), "fromEntries", `${tag}.sizes`, entries, layout);
  return [
    `const ${layout} = ${tag}.layout([${sourcesOf(query).join(", ")}]);`,
    ...withEngine(`${layout}.engine`, [...statements, `const ${entries} = ${dataset};`, `return ${result};`], driver),
  ];
}

/** What is left once the distributed parts have been computed is an in-core query. */
function finishInCore(query: Query, body: Expression, driver: Driver, context: Context): Translation {
  const isStream = body.kind === "comprehension" && readsDistributed(body, driver.hosts);
  const rest = isStream ? collectElements(planComprehension(body, driver), driver) : driver.collectHosts(body);
  const inCore = translateInCore({ ...query, body: rest, hosts: driver.hosts }, context);
  const statements = [...driver.atOnce, ...driver.statements, inCore.body];
  return {
    body: withEngine(`${sourcesOf(query)[0]}.engine`, statements, driver).join("\n"),
    isAsync: true,
    tileFunctions: inCore.tileFunctions,
    plan: [...driver.plan, ...inCore.plan],
  };
}
