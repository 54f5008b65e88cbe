// A comprehension's plan as a picture: partitions run straight down, and cross where records are shuffled.
import type { ComprehensionReport } from "../../comprehension/expand.js";
import { markup, type Markup } from "../html/markup.js";

const PARTITIONS = [15, 45, 75, 105];

export function drawDatasetPlan({ plan, target }: ComprehensionReport): Markup {
  const places = target === "core" ? [60] : PARTITIONS;
  const steps = plan.map(({ step, shuffles }, at) => {
    const startsInput = !shuffles && (at === 0 || step.startsWith("read "));
    const lines = places.flatMap((to) =>
      (shuffles ? places : startsInput ? [] : [to]).map((from) => markup`<path d="M${from} 0L${to} 40"/>`),
    );
    const boxes = places.map((x) => markup`<rect x="${x - 10}" y="40" width="20" height="16" rx="3"/>`);
    return markup`<li class="${shuffles ? "shuffle" : "local"}"><svg viewBox="0 0 120 56" aria-hidden="true">${lines}${boxes}</svg>
<span>${at + 1}. ${step}${shuffles ? markup` <b>shuffle</b>` : ""}</span></li>\n`;
  });
  const caption =
    target === "core" ? "" : markup`<p>A box is a partition. Lines cross where data moves between partitions.</p>`;
  return markup`<ol class="flow">${steps}</ol>${caption}`;
}
