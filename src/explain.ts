// What the compiler makes of each nest, as text.
import { readModule } from "./frontend/read-module.js";
import type { Diagnostic } from "./ir/diagnostic.js";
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
}

export async function explain(path: string, options: { readonly text?: string } = {}): Promise<Explanation> {
  const source = readModule(path, options.text);
  const { planned, diagnostics } = planSites(source);
  const nests = planned.map(({ site, nest }) => {
    const line = source.text.slice(0, site.nest.span.start).split("\n").length;
    return [`${nest.plan.name}, line ${line}`, ...explainNest(nest)].join("\n");
  });
  return { text: `${nests.join("\n\n") || "No loop nest is compiled."}\n`, diagnostics, source: source.text };
}

const bandsOf = (steps: readonly Step[]): Band[] =>
  steps.flatMap((step) => (step.kind === "band" ? [step] : bandsOf(step.steps)));

function explainNest({ plan, program, dependences, baseCases }: PlannedNest): string[] {
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ["", `  ${title}`, ...lines.map((line) => `    ${line}`)] : [];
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
