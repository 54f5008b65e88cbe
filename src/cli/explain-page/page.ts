// The page of `explain --html`. Its policy lets it run its own script and load nothing.
import { basename } from "node:path";
import script from "#page-text";
import type { ExplainedPart, Explanation, Section } from "../../explain.js";
import type { Span } from "../../ir/diagnostic.js";
import { formatDiagnostic } from "../diagnostics.js";
import { wholePage } from "../html/document.js";
import { markup, type Markup } from "../html/markup.js";
import { plural } from "../report.js";
import { drawDatasetPlan } from "./dataset-plan.js";
import type { Outline } from "./player/timeline.js";
import { STYLE } from "./style.js";

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;
const DEEPEST_HANG = 20;
/** The other sections start folded. */
const OPEN_TOPICS: readonly Section["topic"][] = ["functions", "dependences", "rules"];

/** `markup` would turn a tab into one space. */
const untabbed = (line: string): string => line.replaceAll("\t", "  ");

const block = (style: string, lines: readonly string[]): Markup =>
  markup`<pre class="${style}">${lines.map((line) => markup`<span>${untabbed(line)}</span>`)}</pre>\n`;

/** What wraps hangs under the line's own start. */
function numbered(line: string, number: number): Markup {
  const indent = Math.min(line.length - line.trimStart().length, DEEPEST_HANG);
  return markup`<span data-line="${number}" style="--hang: ${7 + indent}ch">${line}</span>`;
}

/** The whole lines that a span reaches, with their numbers. */
function listing(source: string, { start, end }: Span): Markup {
  const [first, last] = [start, end].map((offset) => source.slice(0, offset).split(LINE_BREAK).length);
  const lines = source.split(LINE_BREAK).slice(first - 1, last);
  return markup`<pre>${lines.map((line, at) => numbered(untabbed(line), first + at))}</pre>\n`;
}

function picture(part: ExplainedPart): Markup {
  if ("comprehension" in part) {
    const title = part.sections.find(({ topic }) => topic === "plan")?.title ?? "Plan";
    return markup`<h3>${title}</h3>${drawDatasetPlan(part.comprehension)}`;
  }
  const { parameters, guards, arrays, steps } = part.plan;
  const outline: Outline = { parameters, guards, arrays, steps };
  return markup`<h3>Schedule</h3>
<div class="player" tabindex="0" role="group" aria-label="Schedule of ${part.title}" data-plan="${JSON.stringify(outline)}"><p>The tile grid needs JavaScript.</p></div>`;
}

function partSection(source: string, part: ExplainedPart, index: number): Markup {
  const open = OPEN_TOPICS.flatMap((wanted) => part.sections.filter(({ topic }) => topic === wanted));
  const folded = part.sections.filter(({ topic }) => topic === "detail");
  const details = [...open, ...folded].map(
    (section) =>
      markup`<details${open.includes(section) ? " open" : ""}><summary>${section.title}</summary>${block("wrapped", section.lines)}</details>`,
  );
  return markup`<section id="part${index}"><h2>${part.title}</h2><div class="part">
<div><h3>Source</h3>${listing(source, part.span)}</div>
<div class="picture">${picture(part)}</div>
<div>${details}</div>
</div></section>\n`;
}

export function explainPage(path: string, { source, parts, diagnostics, comprehensions }: Explanation): string {
  const name = basename(path);
  const ordered = parts.toSorted((a, b) => a.span.start - b.span.start);
  const nests = parts.length - comprehensions.length;
  const counts = [
    ...(nests > 0 ? [plural(nests, "loop nest")] : []),
    ...(comprehensions.length > 0 ? [plural(comprehensions.length, "comprehension")] : []),
  ];
  const links = ordered.map(({ title }, index) => markup`<a href="#part${index}">${title}</a>`);
  const notices = diagnostics.map((one) => block("diagnostic", formatDiagnostic(name, source, one).split("\n")));
  const body = markup`<header><h1>${name}</h1><p>${counts.join(" and ") || "No loop nest or comprehension is"} compiled by Tilewright.</p>${links.length > 1 ? markup`<nav>${links}</nav>` : ""}</header>
<main>
${notices.length > 0 ? markup`<section><h2>Diagnostics</h2>${notices}</section>` : ""}
${ordered.map((part, index) => partSection(source, part, index))}
<section><details${parts.length === 0 ? " open" : ""}><summary>The whole file</summary>${listing(source, { start: 0, end: source.trimEnd().length })}</details></section>
</main>`;
  return wholePage({ title: name, style: STYLE, body, script });
}
