// Plans each nest of a module. One that cannot be planned stays as written, with the reason.
import type { NestSite, SourceModule } from "./frontend/read-module.js";
import { diagnose } from "./ir/catalogue.js";
import type { Diagnostic } from "./ir/diagnostic.js";
import { LimitError, planNest, type PlannedNest } from "./plan-nest.js";
import { MissingIslError } from "./polyhedral/isl/library.js";
import { BudgetError } from "./polyhedral/isl/session.js";

export interface PlannedSite {
  readonly site: NestSite;
  readonly nest: PlannedNest;
}

export function planSites(source: SourceModule): { planned: PlannedSite[]; diagnostics: Diagnostic[] } {
  const diagnostics = [...source.diagnostics];
  if (diagnostics.some(({ severity }) => severity === "error")) return { planned: [], diagnostics };
  const planned = source.sites.flatMap((site) => {
    const { span } = site.nest;
    try {
      return [{ site, nest: planNest(site.nest) }];
    } catch (error) {
      if (error instanceof MissingIslError || !(error instanceof Error)) throw error;
      if (error instanceof BudgetError) diagnostics.push(diagnose("TW201", span));
      else diagnostics.push(diagnose(error instanceof LimitError ? "TW202" : "TW203", span, error.message));
      return [];
    }
  });
  return { planned, diagnostics: diagnostics.sort((a, b) => a.span.start - b.span.start) };
}
