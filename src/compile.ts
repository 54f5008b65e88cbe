// The whole pipeline: source in, generated files and diagnostics out. Nothing here touches the disk but to read.
import { basename, extname, join } from "node:path";
import { emitKernels, type Backend } from "./codegen/backends.js";
import { emitModule, type CompiledNest } from "./codegen/module.js";
import { expandComprehensions, type ComprehensionReport } from "./comprehension/expand.js";
import type { Diagnostic, Span } from "./ir/diagnostic.js";
import { printSteps } from "./ir/print-plan.js";
import { planSites } from "./plan-sites.js";
import { workBound } from "./recursion/costs.js";
import type { Plan } from "./runtime/plan.js";

export { BACKENDS, type Backend } from "./codegen/backends.js";

export interface CompileOptions {
  readonly outDir: string;
  readonly backend?: Backend;
  readonly fastMath?: boolean;
  readonly emitWat?: boolean;
  /** The file's contents, in place of reading it. */
  readonly text?: string;
}

export interface NestReport {
  readonly name: string;
  readonly span: Span;
  readonly plan: Plan;
}

export interface Output {
  /** Empty if any diagnostic is an error. */
  readonly files: readonly { readonly path: string; readonly text: string }[];
  readonly diagnostics: readonly Diagnostic[];
  readonly source: string;
  /** The nests that were compiled. */
  readonly nests: readonly NestReport[];
  /** The comprehensions that were translated. */
  readonly comprehensions: readonly ComprehensionReport[];
}

export async function compile(path: string, options: CompileOptions): Promise<Output> {
  const expansion = expandComprehensions(path, options.text);
  const { module: source, comprehensions } = expansion;
  const { planned, diagnostics: ofNests } = planSites(source);
  const diagnostics = expansion.diagnosticsWith(ofNests);
  if (diagnostics.some(({ severity }) => severity === "error"))
    return { files: [], diagnostics, source: expansion.source, nests: [], comprehensions: [] };

  const compiled: CompiledNest[] = [];
  const listings: string[] = [];
  for (const { site, nest } of planned) {
    const { plan, expression, wat } = await emitKernels(nest, options.backend ?? "wasm", options.fastMath ?? false);
    compiled.push({
      site,
      plan,
      kernels: expression,
      outline: printSteps(plan.steps).join("\n"),
      work: workBound(site.nest),
    });
    if (wat && options.emitWat) listings.push(wat);
  }

  const watFiles = listings.map((text, index) => ({
    path: join(options.outDir, `${basename(path, extname(path))}${listings.length > 1 ? `.${index + 1}` : ""}.wat`),
    text,
  }));
  const files = [...(await emitModule(source, compiled, options)), ...watFiles];
  return {
    files,
    diagnostics,
    source: expansion.source,
    nests: compiled.map(({ site, plan }) => ({ name: plan.name, span: expansion.originOf(site.nest.span), plan })),
    comprehensions,
  };
}
