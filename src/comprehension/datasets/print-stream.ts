// A stream as dataset operations. All that lies between two shuffles is one function of plain loops.
import { DEFAULT_PARTITIONS } from "../../runtime/dataset/engine.js";
import { printPattern as showPattern } from "../language/print.js";
import type { Comprehension, Expression, Monoid } from "../language/syntax.js";
import { printCombine, printZero } from "../loops/monoids.js";
import { printer, printExpression, printLoops, printPattern } from "../loops/print.js";
import type { Reduction } from "../rules/reductions.js";
import type { Scope } from "../rules/scope.js";
import * as tree from "../rules/tree.js";
import { NOWHERE, type Driver } from "./driver.js";
import { scopeOfInput, variablesOf, type Input, type Stream } from "./stream.js";

/** An expression for a dataset, and one for its number of partitions that needs no action. */
export interface Printed {
  readonly dataset: string;
  readonly partitions: string;
}

/** What is wanted of each binding of a stream. */
export interface Output {
  readonly values: readonly Expression[];
  /** Whether a record needs its place in the comprehension's order. */
  readonly ordered: boolean;
  /** Hosts that `print` uses, beside those in the values. */
  readonly hosts?: ReadonlySet<number>;
  /** The record, from the values as the rules left them. */
  print(values: readonly Expression[], scope: Scope, place: string): string;
}

/** An input's dataset, and how a task reads it. */
interface Opened extends Printed {
  /** Binds the input's variables for each record of `records`, around the statements. */
  around(records: string, statements: string): string;
  readonly place: string;
  readonly variables?: readonly string[];
}

/** A dataset of rows, which are objects of variables, and the pattern that takes a row apart. */
interface Rows extends Printed {
  readonly pattern: string;
  readonly place: string;
}

interface Demand {
  readonly needed: ReadonlySet<string>;
  readonly ordered: boolean;
}

const SPREAD_PARTITIONS = String(DEFAULT_PARTITIONS);

const each =
  (pattern: string, first = ""): Opened["around"] =>
  (records, statements) =>
    `for (const ${pattern} of ${records}) {\n${first}${statements}\n}`;

function printRow(names: readonly string[], values: readonly string[]): string {
  return `{ ${names.map((name, at) => (values[at] === name ? name : `${name}: ${values[at]}`)).join(", ")} }`;
}

export const call = (dataset: string, method: string, ...values: string[]): string =>
  `${dataset}.${method}(${values.filter(Boolean).join(", ")})`;

/** `key` and `value` as a record that operations by key accept. */
const printPair = (key: string, value: string, { context }: Driver): string =>
  `[${key}, ${value}] satisfies ${context.runtime("Pair", "type")}`;

export const printPlaced = (place: string, element: string, { context }: Driver): string =>
  `[${place}, ${element}] satisfies ${context.runtime("Placed", "type")}<unknown>`;

export function printStream({ input, qualifiers }: Stream, output: Output, driver: Driver): Printed {
  const { context } = driver;
  const node = driver.sendable(tree.comprehension(tree.tuple(output.values, NOWHERE), qualifiers));
  const opened = open(input, { needed: tree.freeNames(node), ordered: output.ordered }, driver);
  const records = context.fresh("records");
  // The elements that one record gives are told apart by a count.
  const counter = output.ordered && qualifiers.some(({ kind }) => kind === "generator") && context.fresh("made");
  const place = counter ? `[${opened.place}, ${counter}++]` : opened.place;
  const hosts = new Set([...tree.hostsIn(node), ...(output.hosts ?? [])]);
  const { text, using } = driver.task("function*", [records], { ...opened, hosts }, () => {
    const loops = printLoops(node, scopeOfInput(input, driver.scope), (head, scope) => {
      return `yield ${output.print(tree.childrenOf(head), scope, place)};`;
    });
    return (counter ? `let ${counter} = 0;\n` : "") + opened.around(records, loops);
  });
  return { dataset: call(opened.dataset, "mapPartitions", text, using), partitions: opened.partitions };
}

/** The needed variables of a stream, under a key if there is one. */
function printRows(wish: string, stream: Stream, key: Expression | undefined, demand: Demand, driver: Driver): Rows {
  const names = variablesOf(stream).filter((name) => demand.needed.has(name));
  const place = demand.ordered ? driver.context.fresh("place") : "";
  const fields = place ? [...names, place] : names;
  const values = [...names.map((name) => tree.name(name, NOWHERE)), ...(key ? [key] : [])];
  const print: Output["print"] = (parts, scope, own) => {
    const texts = parts.map((part) => printExpression(part, scope));
    const row = printRow(fields, [...texts.slice(0, names.length), own]);
    return key ? printPair(texts.at(-1)!, row, driver) : row;
  };
  const { dataset, partitions } = printStream(stream, { values, ordered: demand.ordered, print }, driver);
  const pattern = fields.length > 0 ? `{ ${fields.join(", ")} }` : "";
  return { dataset: driver.declare(wish, dataset), partitions, pattern, place };
}

function open(input: Input, demand: Demand, driver: Driver): Opened {
  switch (input.kind) {
    case "scan":
      return openScan(input, demand, driver);
    case "spread":
      return openSpread(input, demand, driver);
    case "join":
      return openJoin(input, demand, driver);
    case "matches":
      return openMatches(input, demand, driver);
    case "cross":
      return openCross(input, demand, driver);
    case "reduce":
      return openReduce(input, driver);
    case "group":
      return openGroup(input, driver);
  }
}

type InputOf<Kind> = Extract<Input, { kind: Kind }>;

/** Records that the pattern matches, with places from the runtime's function of that name if they are needed. */
function withPlaces(source: Printed, pattern: string, placer: string | false, { context }: Driver): Opened {
  if (!placer) return { ...source, around: each(pattern || context.fresh("_")), place: "" };
  const place = context.fresh("place");
  const dataset = `${context.runtime(placer)}(${source.dataset})`;
  return { ...source, dataset, around: each(`[${place}, ${pattern}]`), place };
}

function openScan({ host, pattern }: InputOf<"scan">, { ordered }: Demand, driver: Driver): Opened {
  const { name, storage } = driver.hosts[host];
  driver.step(`read ${showPattern(pattern)} from ${name}`);
  const isUntyped = storage.kind === "dataset" && storage.recordType === "unknown";
  // Records of no declared type are taken to be what the comprehension uses them as.
  const records = isUntyped ? `(${name} as ${driver.context.runtime("UntypedDataset", "type")})` : name;
  const isTiled = storage.kind === "tiled";
  const source = { dataset: isTiled ? `${name}.entries()` : records, partitions: `${name}.partitions` };
  return withPlaces(source, printPattern(pattern), ordered && (isTiled ? "indexed" : "numbered"), driver);
}

function openSpread({ qualifiers }: InputOf<"spread">, { needed, ordered }: Demand, driver: Driver): Opened {
  const names = tree.boundNames(qualifiers).filter((name) => needed.has(name));
  const values = names.map((name) => tree.name(name, NOWHERE));
  const node = driver.collectHosts(tree.comprehension(tree.tuple(values, NOWHERE), qualifiers));
  const rows = driver.listed(node as Comprehension, (head, scope) => {
    const texts = tree.childrenOf(head).map((value) => printExpression(value, scope));
    return `yield ${printRow(names, texts)};`;
  });
  driver.step(`deal out (${names.join(", ")}) from the driver`);
  const dataset = driver.declare("dealt", call(driver.engine, "parallelize", rows, SPREAD_PARTITIONS), node);
  const pattern = names.length > 0 ? `{ ${names.join(", ")} }` : "";
  return withPlaces({ dataset, partitions: SPREAD_PARTITIONS }, pattern, ordered && "numbered", driver);
}

const morePartitions = (left: Printed, right: Printed): string =>
  left.partitions === right.partitions ? left.partitions : `Math.max(${left.partitions}, ${right.partitions})`;

function openJoin(input: InputOf<"join">, demand: Demand, driver: Driver): Opened {
  const left = printRows("left", input.left, input.leftKey, demand, driver);
  const right = printRows("right", input.right, input.rightKey, demand, driver);
  driver.step(`join on ${driver.show(input.leftKey)} == ${driver.show(input.rightKey)}`, true);
  return {
    dataset: `${driver.context.runtime("joinEqual")}(${left.dataset}, ${right.dataset})`,
    partitions: morePartitions(left, right),
    around: each(`[, [${left.pattern}, ${right.pattern}]]`),
    place: `[${left.place}, ${right.place}]`,
  };
}

/** Elements under a key, each with its place. */
function printPlacedByKey(wish: string, stream: Stream, key: Expression, element: Expression, driver: Driver): Printed {
  const print: Output["print"] = (values, scope, place) => {
    const [keyText, elementText] = values.map((value) => printExpression(value, scope));
    return printPair(keyText, printPlaced(place, elementText, driver), driver);
  };
  const { dataset, partitions } = printStream(stream, { values: [key, element], ordered: true, print }, driver);
  return { dataset: driver.declare(wish, dataset), partitions };
}

function openMatches(input: InputOf<"matches">, demand: Demand, driver: Driver): Opened {
  const { context } = driver;
  const left = printRows("outer", input.left, input.leftKey, demand, driver);
  const right = printPlacedByKey("inner", input.right, input.rightKey, input.item, driver);
  driver.step(`cogroup on ${driver.show(input.leftKey)} == ${driver.show(input.rightKey)}`, true);
  const [rows, placed] = [context.fresh("outerRows"), context.fresh("innerRows")];
  const eachRow = each(left.pattern || context.fresh("_"));
  return {
    dataset: call(left.dataset, "cogroup", right.dataset),
    partitions: morePartitions(left, right),
    around(records, statements) {
      const sorted = `const ${input.name} = ${context.runtime("inOrder")}(${placed});\n`;
      return each(`[, [${rows}, ${placed}]]`, sorted)(records, eachRow(rows, statements));
    },
    place: left.place,
  };
}

function openCross(input: InputOf<"cross">, demand: Demand, driver: Driver): Opened {
  const left = printRows("left", input.left, undefined, demand, driver);
  const right = printRows("right", input.right, undefined, demand, driver);
  const [small, large] = input.broadcast === "left" ? [left, right] : [right, left];
  driver.step(`collect and broadcast (${variablesOf(input[input.broadcast]).join(", ")}), for a cross product`);
  const rows = driver.declareAwaited("collected", `${small.dataset}.collect()`);
  const shared = driver.declare("shared", call(driver.engine, "broadcast", rows));
  const [outer, inner] = [large, small].map(({ pattern }) => each(pattern || driver.context.fresh("_")));
  return {
    dataset: large.dataset,
    partitions: large.partitions,
    around: (records, statements) => outer(records, inner(`${shared}.value`, statements)),
    place: `[${left.place}, ${right.place}]`,
    variables: [shared],
  };
}

const monoidOf = ({ monoid }: Reduction): Monoid => (monoid === "count" || monoid === "list" ? "+" : monoid);

export const monoidHosts = (monoids: readonly Monoid[]): Set<number> =>
  new Set(monoids.flatMap((monoid) => (typeof monoid === "object" ? [monoid.host] : [])));

/** What one element gives to a reduction. */
export function printTerm(monoid: Monoid, value: Expression, scope: Scope): string {
  if (monoid === "&&" || monoid === "||") return printExpression(value, scope);
  if (typeof monoid !== "object") return printer(scope).number(value);
  // This also gives the term the monoid's type.
  return printCombine(monoid, printZero(monoid, scope), printer(scope).argument(value), scope);
}

function openReduce({ from, key, reductions }: InputOf<"reduce">, driver: Driver): Opened {
  const { context, scope } = driver;
  const [names, monoids] = [reductions.map(({ name }) => name), reductions.map(monoidOf)];
  const keyValue = tree.patternValue(key);
  const print: Output["print"] = ([keyed, ...values], inner) => {
    const terms = values.map((value, at) => printTerm(monoids[at], value, inner));
    return printPair(printExpression(keyed, inner), printRow(names, terms), driver);
  };
  const hosts = monoidHosts(monoids);
  const values = [keyValue, ...reductions.map(({ of }) => of)];
  const terms = printStream(from, { values, ordered: false, print, hosts }, driver);
  const keyed = driver.declare("terms", terms.dataset);
  const [first, second] = [context.fresh("first"), context.fresh("second")];
  const { text, using } = driver.task("function", names.length > 0 ? [first, second] : [], { hosts }, () => {
    const totals = names.map((name, at) => printCombine(monoids[at], `${first}.${name}`, `${second}.${name}`, scope));
    return `return ${printRow(names, totals)};`;
  });
  driver.step(`reduceByKey on ${showPattern(key)}`, true);
  const reduced = driver.declare("reduced", call(keyed, "reduceByKey", text, using && `undefined, ${using}`));
  // A sum starts from 0, which shows when every term is -0.
  const sums = new Map(
    reductions.flatMap(({ name, monoid }) => (monoid === "+" ? [[name, context.fresh("partial")]] : [])),
  );
  const row =
    names.length > 0
      ? printRow(
          names,
          names.map((name) => sums.get(name) ?? name),
        )
      : "";
  const zeros = [...sums].map(([name, partial]) => `const ${name} = 0 + ${partial};\n`).join("");
  const around = each(`[${printPattern(key)}, ${row}]`, zeros);
  return { dataset: reduced, partitions: terms.partitions, around, place: printExpression(keyValue, scope) };
}

function openGroup({ from, key, lifted }: InputOf<"group">, driver: Driver): Opened {
  const { context } = driver;
  const keyValue = tree.patternValue(key);
  const variables = lifted.map((name) => tree.name(name, key.at));
  const members = printPlacedByKey("members", from, keyValue, tree.keyOf(variables, key.at), driver);
  driver.step(`groupByKey on ${showPattern(key)}`, true);
  const [placed, rows, row] = ["placed", "group", "member"].map((wish) => context.fresh(wish));
  return {
    dataset: call(members.dataset, "groupByKey"),
    partitions: members.partitions,
    around(records, statements) {
      const sorted = `const ${lifted.length === 1 ? lifted[0] : rows} = ${context.runtime("inOrder")}(${placed});\n`;
      const columns = lifted.map((name, at) => `const ${name} = ${rows}.map((${row}) => ${row}[${at}]);\n`);
      const first = sorted + (lifted.length === 1 ? "" : columns.join(""));
      return each(`[${printPattern(key)}, ${placed}]`, first)(records, statements);
    },
    place: printExpression(keyValue, driver.scope),
  };
}
