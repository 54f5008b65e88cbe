// The async forms: each export that reaches a compiled nest, written again to run that nest on a cluster.
import type { Names } from "../frontend/names.js";
import type { FunctionCall, FunctionHeader, ModuleFunction, NestSite, SourceModule } from "../frontend/site.js";
import type { Span } from "../ir/diagnostic.js";
import { applyEdits, type Edit } from "./module-edits.js";

export interface AsyncForm {
  readonly original: ModuleFunction;
  readonly name: string;
  /** Empty for a helper. */
  readonly exportedAs: readonly string[];
  /** The calls that go to other async forms. */
  readonly awaited: readonly { readonly call: FunctionCall; readonly name: string }[];
  /** The functions with nests that it calls as they are. */
  readonly callsInCore: readonly string[];
}

export interface AsyncForms {
  readonly forms: readonly AsyncForm[];
  /** For each site, why no async form runs it, if none does. */
  readonly omissions: readonly (string | undefined)[];
}

export const covers = (outer: Span, inner: Span): boolean => outer.start <= inner.start && inner.end <= outer.end;

const canAwaitAt = ({ body, enclosed }: ModuleFunction, span: Span): boolean =>
  covers(body, span) && !enclosed.some((one) => covers(one, span));

/** `start`, and whatever `next` leads to from there. */
function closure<T>(start: readonly T[], next: (one: T) => readonly T[]): Set<T> {
  const found = new Set(start);
  for (const one of found) for (const other of next(one)) found.add(other);
  return found;
}

export function chooseAsyncForms(source: SourceModule, sites: readonly NestSite[], names: Names): AsyncForms {
  const { functions } = source;
  // The source loop stays as it is, with the calls in it.
  const replaced = sites.flatMap(({ span, deferred, reads }) => [
    span,
    ...deferred,
    ...reads.flatMap((one) => one.spans),
  ]);
  const callsOf = (one: ModuleFunction): FunctionCall[] =>
    one.calls.filter((call) => !replaced.some((span) => covers(span, call.span)));
  const awaitableCalls = (one: ModuleFunction): FunctionCall[] =>
    one.obstacle ? [] : callsOf(one).filter((call) => call.canWait && canAwaitAt(one, call.span));
  const calleeOf = ({ callee }: FunctionCall): ModuleFunction => functions[callee];
  const withCallers = (start: ModuleFunction[], calls: typeof callsOf): Set<ModuleFunction> =>
    closure(start, (callee) => functions.filter((one) => calls(one).map(calleeOf).includes(callee)));

  const holders = functions.filter(({ body }) => sites.some(({ span }) => covers(body, span)));
  const leadToNests = withCallers(holders, callsOf);
  const gain = withCallers(
    holders.filter((one) => !one.obstacle && sites.some(({ span }) => canAwaitAt(one, span))),
    awaitableCalls,
  );
  const awaitedBy = (one: ModuleFunction): FunctionCall[] =>
    awaitableCalls(one).filter((call) => gain.has(calleeOf(call)));
  const exportNames = nameExports(source, [...gain]);
  const written = closure([...exportNames.keys()], (one) => awaitedBy(one).map(calleeOf));
  const localNames = new Map([...written].map((one) => [one, names.fresh(`${one.name}Async`)]));

  const describe = (original: ModuleFunction): AsyncForm => {
    const awaited = awaitedBy(original);
    const inCore = callsOf(original).filter((call) => !awaited.includes(call) && leadToNests.has(calleeOf(call)));
    return {
      original,
      name: localNames.get(original)!,
      exportedAs: exportNames.get(original) ?? [],
      awaited: awaited.map((call) => ({ call, name: localNames.get(calleeOf(call))! })),
      callsInCore: [...new Set(inCore.map((call) => calleeOf(call).name))],
    };
  };
  const omission = ({ span }: NestSite): string | undefined => {
    const holder = holders.find(({ body }) => covers(body, span));
    if (!holder) return "they are not in a top-level function or a `const` that holds one";
    if (!canAwaitAt(holder, span)) return `they are in a function or class inside \`${holder.name}\``;
    if (holder.obstacle) return `\`${holder.name}\` ${holder.obstacle}`;
    if (written.has(holder)) return undefined;
    if (!source.exports) return "`export *` from a package may hold the name that it would take";
    if (holder.exportedAs.length > 0) return "another export has the name that it would take";
    return `no export can await \`${holder.name}\``;
  };
  return { forms: functions.filter((one) => written.has(one)).map(describe), omissions: sites.map(omission) };
}

/** An export's name and `Async`, where the module has no such export already. */
function nameExports(source: SourceModule, functions: readonly ModuleFunction[]): Map<ModuleFunction, string[]> {
  const named = new Map<ModuleFunction, string[]>();
  if (!source.exports) return named;
  const taken = new Set(source.exports);
  const exported = functions.flatMap((one) => one.exportedAs.map((name) => ({ one, name })));
  exported.sort((a, b) => Number(a.name === "default") - Number(b.name === "default"));
  for (const { one, name } of exported) {
    const wanted = `${name === "default" ? one.name : name}Async`;
    if (!taken.has(wanted)) named.set(one, [...(named.get(one) ?? []), wanted]);
    taken.add(wanted);
  }
  return named;
}

/** The name and type of the parameter that each form gains. */
export interface ClusterParameter {
  readonly name: string;
  readonly type: string;
}

/** `edits` are those of the module, with each nest's call in its async form. */
export function printAsyncForm(
  text: string,
  form: AsyncForm,
  cluster: ClusterParameter,
  edits: readonly Edit[],
): string {
  const { original, name, exportedAs } = form;
  const all = [...edits, ...form.awaited.flatMap((one) => awaitEdits(one.call, one.name, cluster.name))];
  const copy = (span: Span): string => applyEdits(text, span, all);
  const promise = original.hidesPromise ? "globalThis.Promise" : "Promise";
  const printHeader = ({ typeParameters, parameters, returns }: FunctionHeader): string => {
    const generics = typeParameters ? `<${copy(typeParameters)}>` : "";
    const result = returns && (original.isAsync ? copy(returns) : `${promise}<${copy(returns)}>`);
    const start = `${exportedAs.includes(name) ? "export " : ""}async function ${name}${generics}`;
    return `${start}(${cluster.name}: ${cluster.type}, ${copy(parameters)})${result ? `: ${result}` : ""}`;
  };
  const body = original.hasBlock ? copy(original.body) : `{ return (${copy(original.body)}); }`;
  const aliases = exportedAs.filter((alias) => alias !== name).map((alias) => `${name} as ${printExportName(alias)}`);
  return [
    ...original.overloads.map((overload) => `${printHeader(overload)};`),
    `${printHeader(original.header)} ${body}`,
    ...(aliases.length > 0 ? [`export { ${aliases.join(", ")} };`] : []),
  ].join("\n");
}

const printExportName = (name: string): string =>
  /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name) ? name : JSON.stringify(name);

/** Prettier drops the parentheses and the semicolon where they are not needed. */
function awaitEdits(call: FunctionCall, name: string, cluster: string): Edit[] {
  const [before, after] = call.isAwaited ? ["", ""] : [`${call.opensStatement ? ";" : ""}(await `, ")"];
  return [
    { ...call.name, text: before + name },
    { start: call.argumentsStart - 1, end: call.argumentsStart, text: `(${cluster}, ` },
    { start: call.span.end - 1, end: call.span.end, text: `)${after}` },
  ];
}
