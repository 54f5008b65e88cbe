// What the compiler makes of each comprehension and each nest, as data and as text.
import { expandComprehensions, type ComprehensionReport } from "./comprehension/expand.js";
import { bandsOf } from "./ir/bands.js";
import type { Diagnostic, Span } from "./ir/diagnostic.js";
import { printFormula } from "./ir/formula.js";
import { printSteps } from "./ir/print-plan.js";
import { printStatement } from "./ir/program.js";
import { printTileCode } from "./ir/tile-code.js";
import type { PlannedNest } from "./plan-nest.js";
import { planSites } from "./plan-sites.js";
import { judgeAtLargeSize } from "./recursion/verdict.js";
import type { ArrayPlan } from "./runtime/plan.js";

export interface Section {
  readonly topic: "dependences" | "functions" | "rules" | "plan" | "detail";
  readonly title: string;
  readonly lines: readonly string[];
}

/** One comprehension or one nest. */
export type ExplainedPart = {
  readonly title: string;
  readonly span: Span;
  readonly sections: readonly Section[];
} & ({ readonly comprehension: ComprehensionReport } | { readonly plan: PlannedNest["plan"] });

export interface Explanation {
  readonly text: string;
  readonly diagnostics: readonly Diagnostic[];
  readonly source: string;
  readonly comprehensions: readonly ComprehensionReport[];
  /** What `text` is printed from. */
  readonly parts: readonly ExplainedPart[];
}

export async function explain(path: string, options: { readonly text?: string } = {}): Promise<Explanation> {
  const expansion = expandComprehensions(path, options.text);
  const { source, comprehensions } = expansion;
  const { planned, diagnostics } = planSites(expansion.module);
  const heading = (name: string, { start }: Span): string =>
    `${name}, line ${source.slice(0, start).split("\n").length}`;
  const parts: ExplainedPart[] = [
    ...comprehensions.map((comprehension) => {
      const { name, span } = comprehension;
      return { title: heading(name, span), span, sections: explainComprehension(comprehension), comprehension };
    }),
    ...planned.map(({ site, nest }) => {
      const span = expansion.originOf(site.nest.span);
      return { title: heading(nest.plan.name, span), span, sections: explainNest(nest), plan: nest.plan };
    }),
  ];
  const text = `${parts.map(printPart).join("\n\n") || "No loop nest is compiled."}\n`;
  return { text, diagnostics: expansion.diagnosticsWith(diagnostics), source, comprehensions, parts };
}

function printPart({ title, sections }: ExplainedPart): string {
  const body = sections.flatMap((one) => ["", `  ${one.title}`, ...one.lines.map((line) => `    ${line}`)]);
  return [title, ...body].join("\n");
}

const section = (title: string, lines: readonly string[], topic: Section["topic"] = "detail"): Section[] =>
  lines.length > 0 ? [{ topic, title, lines }] : [];

function explainComprehension({ text, target, rules, plan }: ComprehensionReport): Section[] {
  const shuffles = plan.filter((step) => step.shuffles).length;
  const count = shuffles === 1 ? "1 shuffle" : `${shuffles || "no"} shuffles`;
  return [
    ...section("Comprehension", text.split("\n")),
    ...section(
      "Rules",
      rules.map(({ rule, detail }) => (detail ? `${rule}: ${detail}` : rule)),
      "rules",
    ),
    ...section(
      target === "core" ? "Plan, in core" : `Plan, on ${target}, with ${count}`,
      plan.map(({ step, shuffles }, at) => `${at + 1}. ${step}${shuffles ? " [shuffle]" : ""}`),
      "plan",
    ),
  ];
}

function explainNest({ plan, program, dependences, baseCases }: PlannedNest): Section[] {
  const sizes = bandsOf(plan.steps)
    .filter(({ axes }) => axes.length > 0)
    .map(({ name, aspect, base, leafRatio }) => {
      const sides = (size: number): string => aspect.map((ratio) => ratio * size).join(" x ");
      return `${name}: ${sides(base * leafRatio)}, down to ${sides(base)}`;
    });
  return [
    ...section("Statements and their domains", program.statements.flatMap(printStatement)),
    ...section("Dependences", dependences, "dependences"),
    ...section("Arrays", plan.arrays.filter(({ used }) => used.when !== 0).map(printArray)),
    ...section("Tiles", sizes),
    ...section("Recursive functions and stages", printSteps(plan.steps), "functions"),
    ...section(
      "Base cases",
      baseCases.flatMap(({ name, code }) => [`${name}:`, ...printTileCode(code).map((line) => `  ${line}`)]),
    ),
    ...section("At run time", [judgeAtLargeSize(plan)]),
  ];
}

function printArray({ name, element, used, written, origin, window }: ArrayPlan): string {
  const cells = used.ranges.map((range) => `[${range.map((end) => printFormula(end)).join(" .. ")}]`).join("");
  const storage = window ? `, stored for one ${window.perThread ? "tile" : "panel"} at a time` : "";
  return `${name}${cells}: ${element}, ${origin === "local" ? "temporary" : written ? "written" : "read"}${storage}`;
}
