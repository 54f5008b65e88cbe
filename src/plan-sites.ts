// Plans each nest of a module. One that cannot be planned stays as written, with the reason.
import type { NestSite, SourceModule } from "./frontend/read-module.js";
import { diagnose } from "./ir/catalogue.js";
import type { Diagnostic } from "./ir/diagnostic.js";
import { BUDGET, planNest, type PlannedNest } from "./plan-nest.js";
import { MissingIslError } from "./polyhedral/isl/library.js";
import { LimitError } from "./polyhedral/limits.js";
import { BudgetError } from "./polyhedral/isl/session.js";

export interface PlannedSite {
  readonly site: NestSite;
  readonly nest: PlannedNest;
}

/** For a run of nests as a whole and then, if that fails, for each of them alone. */
const MILLISECONDS_WITH_RETRIES = BUDGET.milliseconds + 700;

export function planSites(source: SourceModule): { planned: PlannedSite[]; diagnostics: Diagnostic[] } {
  const diagnostics = [...source.diagnostics];
  if (diagnostics.some(({ severity }) => severity === "error")) return { planned: [], diagnostics };

  const plan = (site: NestSite, deadline: number): PlannedSite[] => {
    const { span } = site.nest;
    const milliseconds = Math.min(BUDGET.milliseconds, deadline - performance.now());
    try {
      if (milliseconds > 0) return [{ site, nest: planNest(site.nest, { ...BUDGET, milliseconds }) }];
      diagnostics.push(diagnose("TW201", span));
    } catch (error) {
      if (error instanceof MissingIslError || !(error instanceof Error)) throw error;
      const parts = site.split?.() ?? [];
      if (parts.length > 0) return parts.flatMap((part) => plan(part, deadline));
      if (error instanceof BudgetError) diagnostics.push(diagnose("TW201", span));
      else diagnostics.push(diagnose(error instanceof LimitError ? "TW202" : "TW203", span, error.message));
    }
    return [];
  };
  const planned = source.sites.flatMap((site) => plan(site, performance.now() + MILLISECONDS_WITH_RETRIES));
  return { planned, diagnostics: diagnostics.sort((a, b) => a.span.start - b.span.start) };
}
