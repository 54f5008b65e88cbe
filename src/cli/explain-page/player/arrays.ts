// The cells that one call reads and writes, drawn on the last two dimensions of each array.
import type { Area } from "../../../runtime/distributed/footprints.js";
import { describeSpan } from "../../../runtime/distributed/spans.js";
import type { Span } from "../../../runtime/scope.js";
import { html, svg } from "./dom.js";
import { cellsOf, spanOf, type Call, type Outline, type Values } from "./timeline.js";

function rectangleOf({ first, last }: Span): { x: number; y: number; width: number; height: number } {
  const [y, x] = [first.at(-2) ?? 0, first.at(-1) ?? 0];
  return { x, y, width: (last.at(-1) ?? 0) - x + 1, height: (last.at(-2) ?? 0) - y + 1 };
}

export function drawArrays(plan: Outline, values: Values, call: Call): HTMLElement[] {
  if (!call.scene.band.footprints) return [html("p", {}, "The cells that this call touches depend on the data.")];
  const cells = cellsOf(call);
  if (!cells) return [html("p", {}, "No iteration falls in this tile.")];
  return plan.arrays.flatMap(({ name, used }, index) => {
    const within = (areas: readonly Area[]): Span[] =>
      areas.filter(({ array }) => array === index).map(({ span }) => span);
    const touched = [
      ...within(cells.reads).map((span) => ({ verb: "reads", span })),
      ...within(cells.writes).map((span) => ({ verb: "writes", span })),
    ];
    if (touched.length === 0) return [];
    const whole = rectangleOf(spanOf(used, values)!);
    const picture = svg(
      "svg",
      {
        viewBox: `${whole.x} ${whole.y} ${whole.width} ${whole.height}`,
        preserveAspectRatio: "none",
        "aria-hidden": "true",
      },
      svg("rect", { ...whole, class: "whole" }),
      ...touched.map(({ verb, span }) => svg("rect", { ...rectangleOf(span), class: verb })),
    );
    picture.style.height = `${Math.max(0.8, Math.min(6, (6 * whole.height) / whole.width))}rem`;
    const lines = touched.map(({ verb, span }) => html("div", { class: verb }, `${verb} ${describeSpan(span)}`));
    return [html("figure", {}, html("figcaption", {}, name), ...(used.ranges.length > 0 ? [picture] : []), ...lines)];
  });
}
