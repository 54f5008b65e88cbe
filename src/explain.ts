// What the compiler makes of each comprehension and each nest, as text.
import { expandComprehensions, type ComprehensionReport } from "./comprehension/expand.js";
import type { Diagnostic, Span } from "./ir/diagnostic.js";
import { printFormula } from "./ir/formula.js";
import { printSteps } from "./ir/print-plan.js";
import { printStatement } from "./ir/program.js";
import { printTileCode } from "./ir/tile-code.js";
import type { PlannedNest } from "./plan-nest.js";
import { planSites } from "./plan-sites.js";
import { judgeAtLargeSize } from "./recursion/verdict.js";
import type { ArrayPlan, Band, Step } from "./runtime/plan.js";

export interface Explanation {
  readonly text: string;
  readonly diagnostics: readonly Diagnostic[];
  readonly source: string;
  readonly comprehensions: readonly ComprehensionReport[];
}

export async function explain(path: string, options: { readonly text?: string } = {}): Promise<Explanation> {
  const expansion = expandComprehensions(path, options.text);
  const { source, comprehensions } = expansion;
  const { planned, diagnostics } = planSites(expansion.module);
  const heading = (name: string, { start }: Span): string =>
    `${name}, line ${source.slice(0, start).split("\n").length}`;
  const parts = [
    ...comprehensions.map((one) => [heading(one.name, one.span), ...explainComprehension(one)]),
    ...planned.map(({ site, nest }) => [
      heading(nest.plan.name, expansion.originOf(site.nest.span)),
      ...explainNest(nest),
    ]),
  ];
  const text = `${parts.map((lines) => lines.join("\n")).join("\n\n") || "No loop nest is compiled."}\n`;
  return { text, diagnostics: expansion.diagnosticsWith(diagnostics), source, comprehensions };
}

const section = (title: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? ["", `  ${title}`, ...lines.map((line) => `    ${line}`)] : [];

function explainComprehension({ text, target, rules, plan }: ComprehensionReport): string[] {
  const shuffles = plan.filter((step) => step.shuffles).length;
  const count = shuffles === 1 ? "1 shuffle" : `${shuffles || "no"} shuffles`;
  return [
    ...section("Comprehension", text.split("\n")),
    ...section(
      "Rules",
      rules.map(({ rule, detail }) => (detail ? `${rule}: ${detail}` : rule)),
    ),
    ...section(
      target === "core" ? "Plan, in core" : `Plan, on ${target}, with ${count}`,
      plan.map(({ step, shuffles }, at) => `${at + 1}. ${step}${shuffles ? " [shuffle]" : ""}`),
    ),
  ];
}

const bandsOf = (steps: readonly Step[]): Band[] =>
  steps.flatMap((step) => (step.kind === "band" ? [step] : bandsOf(step.steps)));

function explainNest({ plan, program, dependences, baseCases }: PlannedNest): string[] {
  const sizes = bandsOf(plan.steps)
    .filter(({ axes }) => axes.length > 0)
    .map(({ name, aspect, base, leafRatio }) => {
      const sides = (size: number): string => aspect.map((ratio) => ratio * size).join(" x ");
      return `${name}: ${sides(base * leafRatio)}, down to ${sides(base)}`;
    });
  return [
    ...section("Statements and their domains", program.statements.flatMap(printStatement)),
    ...section("Dependences", dependences),
    ...section("Arrays", plan.arrays.filter(({ used }) => used.when !== 0).map(printArray)),
    ...section("Tiles", sizes),
    ...section("Recursive functions and stages", printSteps(plan.steps)),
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
