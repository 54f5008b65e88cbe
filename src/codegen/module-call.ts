// The code that takes a nest's place: try the compiled loops, and run the source's if they decline.
import type { Names } from "../frontend/names.js";
import type { BuiltArray, NestSite, Result, SourceModule } from "../frontend/site.js";
import type { Span } from "../ir/diagnostic.js";
import { printFormula } from "../ir/formula.js";
import type { Formula } from "../runtime/formula.js";
import { applyEdits, type Edit } from "./module-edits.js";

export interface Call {
  readonly source: SourceModule;
  readonly site: NestSite;
  readonly work: Formula;
  /** The name of the compiled loops. */
  readonly loop: string;
  /** In an async form, the name of the cluster that runs them. */
  readonly cluster?: string;
  readonly names: Names;
  /** Edits that also apply to any source text which moves. */
  readonly small: readonly Edit[];
}

export function callEdits({ source, site, work, loop, cluster, names, small }: Call): Edit[] {
  const remove = (span: Span): Edit => ({ ...span, text: "" });
  const copy = (span: Span, more: readonly Edit[] = []): string => applyEdits(source.text, span, [...small, ...more]);
  const span = withTrailingComment(source.text, site.span);
  const hoisted = site.hoisted.map((one) => withComments(source.text, one));
  const deferred = site.deferred.map((one) => withComments(source.text, one)).sort((a, b) => a.start - b.start);
  const reads = site.reads.map((read) => ({ ...read, target: names.fresh(read.target) }));

  const fallback = [
    ...deferred.map((one) => copy(one).trim()),
    copy(span, hoisted.map(remove)),
    ...reads.map(({ target, spans }) => `${target} = ${copy(spans[0]).replace(/!?$/, "!")};`),
  ].join("\n");
  const print = (formula: Formula): string => printFormula(formula, (name) => site.parameters[name]);
  const built = site.built.map((array) => ({ ...array, whole: names.fresh(`${array.name}Whole`) }));
  const made = built.map((array) => [array.name, `(${array.whole} = ${allocate(array, array.extents.map(print))})`]);
  const values = Object.entries({ ...site.values, ...Object.fromEntries(made) }).map(([name, text]) =>
    name === text ? name : `${name}: ${text}`,
  );
  const given = `{ ${values.join(", ")} }`;
  const run = cluster ? `(await ${loop}.runOn(${cluster}, ${given}))` : `${loop}.run(${given})`;
  const isSmall = `(${print(work)}) < ${loop}.smallWork`;
  const lengths = new Set(built.flatMap(({ extents }) => extents.map(print)));
  const declines = [
    isSmall,
    ...site.preconditions.map((holds) => holds.replace(" === ", " !== ")),
    ...[...lengths].map((length) => `(${length}) >>> 0 !== (${length})`),
  ].join(" || ");

  const lines = hoisted.map((one) => copy(one).trim());
  if (site.results.length + site.rotations.length + reads.length + built.length === 0) {
    lines.push(`if (${declines} || !${run}) {\n${fallback}\n}`);
  } else {
    const result = names.fresh(`${site.nest.name}Result`);
    // In a loop, the result feeds the next call, and TypeScript cannot infer a type through that cycle.
    const type = site.inLoop ? `: ReturnType<typeof ${loop}.run>` : "";
    const afterRun = [
      ...site.results.map((one) => takeResult(one, result)),
      ...reads.map(({ target, scalar, isBoolean }) => `${target} = ${result}.${scalar}${isBoolean ? " === 1" : "!"};`),
      ...built.map(({ target, whole }) => `${whole}.forEach((item, at) => (${target}[at] = item));`),
      ...site.rotations.map((rotation) => rotate(rotation, result)),
    ];
    lines.push(
      ...reads.map(({ target, isBoolean }) => `let ${target}: ${isBoolean ? "boolean" : "number"};`),
      ...built.map(({ target, whole }) => `let ${whole}: (typeof ${target.replace(/!$/, "")})[number][] = [];`),
      `const ${result}${type} = ${declines} ? undefined : ${run};`,
      `if (${result}) {\n${afterRun.join("\n")}\n} else {\n${fallback}\n}`,
    );
  }
  const text = lines.join("\n");
  return [
    { ...span, text: site.inBlock ? text : `{\n${text}\n}` },
    ...deferred.map(remove),
    ...reads.flatMap(({ target, spans }) => spans.map((one) => ({ ...one, text: target }))),
  ];
}

function allocate(array: BuiltArray, [length, ...inner]: readonly string[]): string {
  if (inner.length > 0) return `Array.from({ length: ${length} }, () => ${allocate(array, inner)})`;
  const fill = Object.is(array.fill, -0) ? "-0" : String(array.fill);
  return `new ${array.typed ?? "Array"}(${length})${array.typed && fill === "0" ? "" : `.fill(${fill})`}`;
}

/** A scalar that the nest never assigned comes back undefined. */
function takeResult({ scalar, target, isBoolean }: Result, result: string): string {
  const [variable, value] = [target.replace(/!$/, ""), `${result}.${scalar}`];
  return isBoolean
    ? `if (${value} !== undefined) ${variable} = ${value} === 1;`
    : `${variable} = ${value} ?? ${target};`;
}

function rotate({ turns, period, targets, sources }: NestSite["rotations"][number], result: string): string {
  const turn = `[${targets.map((one) => one.replace(/!$/, "")).join(", ")}] = [${sources.join(", ")}];`;
  return Array.from({ length: period - 1 }, (_, done) => `if (${result}.${turns}! > ${done}) ${turn}`).join("\n");
}

function withTrailingComment(text: string, { start, end }: Span): Span {
  return { start, end: end + (/^[ \t]*\/\/.*/.exec(text.slice(end))?.[0].length ?? 0) };
}

/** A statement with the line break and the `//` comments before it. */
function withComments(text: string, span: Span): Span {
  let { start } = span;
  for (let isFirst = true; ; isFirst = false) {
    const lineStart = text.lastIndexOf("\n", start - 1);
    const before = text.slice(lineStart + 1, start);
    if (lineStart < 0 || !(isFirst ? /^\s*$/ : /^\s*\/\/(?!.*\*\/)/).test(before)) break;
    start = lineStart;
  }
  return withTrailingComment(text, { start, end: span.end });
}
