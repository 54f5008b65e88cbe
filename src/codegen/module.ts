// Writes the generated module: the user's file with a call before each compiled nest, and the kernels beside it.
import path from "node:path";
import { Names } from "../frontend/names.js";
import { importExtension } from "../frontend/project.js";
import type { NestSite, SourceModule } from "../frontend/site.js";
import type { Formula } from "../runtime/formula.js";
import type { Plan } from "../runtime/plan.js";
import { chooseAsyncForms, covers, printAsyncForm } from "./module-async.js";
import { callEdits } from "./module-call.js";
import { applyEdits, type Edit } from "./module-edits.js";
import { render, type OutputFile } from "./render.js";
import { emitRuntime, RUNTIME_STEM } from "./standalone.js";

export interface CompiledNest {
  readonly site: NestSite;
  readonly plan: Plan;
  /** A TypeScript expression of type `Kernels`. */
  readonly kernels: string;
  /** The plan's recursive functions, as lines of plain text. */
  readonly outline: string;
  /** An upper bound on how many statements run, in the nest's parameters. */
  readonly work: Formula;
}

/** The module and its kernels. Sites that are missing from `compiled` stay as written. */
export async function emitModule(
  source: SourceModule,
  compiled: readonly CompiledNest[],
  options: { outDir: string; standalone?: boolean },
): Promise<OutputFile[]> {
  const stem = path.basename(source.path).replace(/\.[cm]?ts$/, "");
  const names = new Names(source.identifiers);
  const defineNest = names.fresh("defineNest");
  const cluster = { name: names.fresh("cluster"), type: names.fresh("Cluster") };
  const { appendix } = source;
  const sites = compiled.map(({ site }) => site).filter(({ span }) => span.start < (appendix?.start ?? Infinity));
  const { forms, omissions } = options.standalone
    ? { forms: [], omissions: sites.map(() => "the module is standalone") }
    : chooseAsyncForms(source, sites, names);
  const nests = compiled.map((one) => {
    const { name } = one.site.nest;
    return {
      name,
      loop: names.fresh(`${name}Loops`),
      plan: names.fresh(`${name}Plan`),
      kernels: names.fresh(`${name}Kernels`),
      outline: one.outline.trimEnd().replaceAll("*/", "* /").split("\n"),
      omission: omissions[sites.indexOf(one.site)] ?? "",
      planText: printData(one.plan),
      kernelsText: one.kernels,
    };
  });

  const small: Edit[] = [
    ...source.assertions.map((at) => ({ start: at, end: at, text: "!" })),
    ...source.specifiers.map(({ span, text }) => ({
      ...span,
      text: JSON.stringify(moveSpecifier(text, source.path, options.outDir)),
    })),
  ];
  const editsFor = (clusterName?: string): Edit[] => {
    const shared = { source, cluster: clusterName, names: names.copy(), small };
    const calls = compiled.flatMap(({ site, work }, at) => callEdits({ ...shared, site, work, loop: nests[at].loop }));
    return [...small, ...calls];
  };
  const [edits, asyncEdits] = [editsFor(), editsFor(cluster.name)];
  const imported = (name: string, local: string): string => (name === local ? name : `${name} as ${local}`);
  const portable = names.fresh("portable");
  const portables = (appendix?.portable ?? [])
    .map(({ name, span }) => ({
      name,
      loops: nests.filter((_, at) => covers(span, compiled[at].site.span)).map(({ loop }) => loop),
    }))
    .filter(({ loops }) => loops.length > 0);
  const runtimeImports = [
    ...(forms.length > 0 ? [`type ${imported("Cluster", cluster.type)}`] : []),
    ...(nests.length > 0 ? [imported("defineNest", defineNest)] : []),
    ...(portables.length > 0 ? [imported("portable", portable)] : []),
    ...(appendix?.runtimeImports ?? []),
  ];
  const shebang = /^#!.*/.exec(source.text)?.[0] ?? "";
  const extension = importExtension(options.outDir);
  const context = {
    source: relativePath(options.outDir, source.path).replace(/[\n\r\u2028\u2029]/g, " "),
    shebang,
    prologue: applyEdits(source.text, { start: shebang.length, end: source.prologueEnd }, edits),
    body: applyEdits(
      source.text,
      { start: source.prologueEnd, end: appendix?.importsStart ?? source.text.length },
      edits,
    ),
    defineNest,
    runtimeImports: runtimeImports.join(", "),
    typeImports: appendix?.typeImports.join(", ") ?? "",
    portable,
    portables,
    runtimeSpecifier: JSON.stringify(options.standalone ? `./${RUNTIME_STEM}${extension}` : "tilewright/runtime/v1"),
    kernelsSpecifier: JSON.stringify(`./${stem}.kernels${extension}`),
    nests,
    asyncForms: forms.map((form) => ({
      original: form.original.name,
      callsInCore: form.callsInCore,
      text: printAsyncForm(source.text, form, cluster, asyncEdits),
    })),
  };
  return Promise.all([
    render("module.ts.hbs", context, path.join(options.outDir, `${stem}.ts`)),
    render("kernels.ts.hbs", context, path.join(options.outDir, `${stem}.kernels.ts`)),
    ...(options.standalone && nests.length > 0 ? [emitRuntime(options.outDir)] : []),
  ]);
}

const relativePath = (from: string, to: string): string => path.relative(from, to).replaceAll(path.sep, "/");

function moveSpecifier(specifier: string, sourcePath: string, outDir: string): string {
  const moved =
    relativePath(outDir, path.resolve(path.dirname(sourcePath), specifier)) + (specifier.endsWith("/") ? "/" : "");
  return /^\.\.(\/|$)/.test(moved) ? moved : `./${moved}`;
}

/** Like JSON, but it keeps infinities, NaN and -0. */
function printData(value: unknown): string {
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
  if (Array.isArray(value)) return `[${value.map(printData).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{ ${entries.map(([key, field]) => `${JSON.stringify(key)}: ${printData(field)}`).join(", ")} }`;
}
