// A comprehension's plan as a picture: partitions run straight down, and cross where records are shuffled.
// An input that is not the step just above comes down a rail on the left.
import type { ComprehensionReport } from "../../comprehension/expand.js";
import { markup, type Markup } from "../html/markup.js";
import { flowOf, type FlowStep } from "./flow.js";

const PARTITIONS = [12, 38, 64, 90];
const DRIVER = [51];
const WIDTH = 102;
const RAIL_GAP = 7;

const placesOf = ({ isOnDriver }: FlowStep): number[] => (isOnDriver ? DRIVER : PARTITIONS);

/** Rows are as tall as their text, so a line's lower end is given from the bottom of the row. */
const line = (fromX: number, fromY: number, toX: number, style: string = ""): Markup =>
  markup`<line class="${style}" x1="${fromX}" y1="${fromY}" x2="${toX}" y2="100%"/>`;

function drawStep(steps: readonly FlowStep[], at: number, railOf: (input: number) => number): Markup {
  const step = steps[at];
  const places = placesOf(step);
  const spread = (from: number, y: number): Markup[] => places.map((to) => line(from, y, to));
  const arriving = step.inputs.flatMap((input) => {
    if (input < at - 1) {
      const x = railOf(input);
      if (step.shuffles) return spread(x, 16);
      return markup`${line(x, 16, x, "rail")}<svg y="100%"><path class="rail" d="M${x} 0V8H${places.at(-1)!}"/></svg>`;
    }
    const from = placesOf(steps[input]);
    return !step.shuffles && from === places ? from.map((x) => line(x, 16, x)) : from.flatMap((x) => spread(x, 16));
  });
  const isSent = step.shuffles && step.inputs.length === 0;
  const sent = isSent
    ? PARTITIONS.map((x) => markup`<rect class="stored" x="${x - 10}" y="24" width="20" height="6"/>${spread(x, 30)}`)
    : [];
  const rails = steps.slice(0, at + 1).flatMap((source, input) => {
    const taker = steps.findIndex(({ inputs }) => inputs.includes(input));
    if (taker <= input + 1 || taker < at) return [];
    const x = railOf(input);
    if (input === at)
      return markup`<svg y="100%"><path class="rail" d="M${placesOf(source).at(-1)!} 8H${x}V16"/></svg>`;
    return taker > at ? markup`<svg y="16">${line(x, 0, x, "rail")}</svg>` : [];
  });
  const boxes = places.map((x) => markup`<rect x="${x - 10}" width="20" height="16" rx="3"/>`);
  return markup`${arriving}${sent}${rails}<svg y="100%">${boxes}</svg>`;
}

export function drawDatasetPlan(report: ComprehensionReport): Markup {
  const steps = flowOf(report);
  const railed = steps.flatMap(({ inputs }, at) => inputs.filter((input) => input < at - 1)).sort((a, b) => b - a);
  const railOf = (input: number): number => -RAIL_GAP * (1 + railed.indexOf(input));
  const gutter = RAIL_GAP * (railed.length + 1);
  const rows = steps.map(({ step, shuffles, inputs }, at) => {
    const from = inputs.some((input) => input < at - 1) ? ` (from ${inputs.map((input) => input + 1).join(", ")})` : "";
    return markup`<li class="${shuffles ? "shuffle" : "local"}" style="padding-left: ${gutter + WIDTH + 14}px"><svg width="${WIDTH}" style="left: ${gutter}px" aria-hidden="true">${drawStep(steps, at, railOf)}</svg>
<span>${at + 1}. ${step}${from}${shuffles ? markup` <b>shuffle</b>` : ""}</span></li>\n`;
  });
  const caption = "Four boxes are partitions, and one is the driver. Lines cross where data is shuffled.";
  return markup`<ol class="flow">${rows}</ol>${report.target === "core" ? "" : markup`<p>${caption}</p>`}`;
}
