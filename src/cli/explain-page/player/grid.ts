// A scene's tiles. The last two axes are rows and columns, with one panel for each tile of the axes before them.
import { tileNames } from "../../../ir/print-plan.js";
import { html, svg } from "./dom.js";
import { sidesOf, sourcesOf, type Call, type Scene } from "./timeline.js";

const COLOURS = 6;
const MOST_LETTERED_COLUMNS = 12;

export const nameOf = ({ scene, kind, tile }: Call): string =>
  tile.length > 0 ? `${kind.callee?.name}(${tile.join(", ")})` : scene.band.name;

export interface Grid {
  readonly scene: Scene;
  readonly element: HTMLElement;
  /** Marks the stage of this call as running. */
  show(chosen: Call): void;
}

/** Where calls lie along rows (axis -2) or columns (-1). Panels that a skew has shifted each start at their own edge. */
function placing(panels: readonly (readonly Call[])[], axis: number): { count: number; starts: number[] } {
  const places = panels.map((calls) => calls.map(({ tile }) => tile.at(axis) ?? 0));
  const firsts = places.map((all) => Math.min(...all));
  const count = Math.max(...places.map((all, panel) => Math.max(...all) - firsts[panel] + 1));
  const last = Math.max(...places.flat());
  return { count, starts: firsts.map((first) => Math.min(first, last - count + 1)) };
}

function panelsOf(scene: Scene): Map<string, Call[]> {
  const names = tileNames(scene.band);
  const panels = new Map<string, Call[]>();
  const byPlace = (a: Call, b: Call): number => a.tile.map((at, d) => at - b.tile[d]).find(Boolean) ?? 0;
  for (const call of scene.stages.flat().sort(byPlace)) {
    const title = call.tile
      .slice(0, -2)
      .map((at, d) => `${names[d]} = ${at}`)
      .join(", ");
    if (!panels.has(title)) panels.set(title, []);
    panels.get(title)!.push(call);
  }
  return panels;
}

function captionOf(scene: Scene): string {
  const { axes, aspect, base, leafRatio } = scene.band;
  if (axes.length === 0) return "One thread runs this, in order.";
  const names = tileNames(scene.band);
  const layout = axes.map((axis, d) => {
    const direction = ["across", "downwards"][axes.length - 1 - d] ?? "into panels";
    return `${names[d]} cuts ${axis} ${direction}`;
  });
  const real = aspect.map((ratio) => ratio * base * leafRatio).join(" × ");
  return `Tiles of size ${sidesOf(scene).join(" × ")}: ${layout.join(", ")}. On large inputs the size is ${real}.`;
}

export function drawGrid(scene: Scene, choose: (call: Call) => void): Grid {
  const panels = panelsOf(scene);
  const [rows, columns] = [-2, -1].map((axis) => placing([...panels.values()], axis));
  const cells = new Map<Call, SVGElement>();

  function drawCall(call: Call, panel: number): SVGElement {
    const x = (call.tile.at(-1) ?? 0) - columns.starts[panel];
    const y = (call.tile.at(-2) ?? 0) - rows.starts[panel];
    const colour = Math.max(0, scene.band.functions.indexOf(call.kind.callee!)) % COLOURS;
    const cell = svg(
      "g",
      { class: `call colour${colour}`, transform: `translate(${20 * x} ${20 * y})` },
      svg("title", {}, nameOf(call)),
      svg("rect", { x: 1.5, y: 1.5, width: 17, height: 17, rx: 2.5 }),
    );
    if (columns.count <= MOST_LETTERED_COLUMNS)
      cell.append(svg("text", { x: 10, y: 13.5 }, call.kind.callee?.name ?? ""));
    cell.addEventListener("click", () => choose(call));
    cells.set(call, cell);
    return cell;
  }

  const figures = [...panels].map(([title, calls], panel) => {
    const viewBox = `0 0 ${20 * columns.count} ${20 * rows.count}`;
    const picture = svg("svg", { viewBox }, ...calls.map((call) => drawCall(call, panel)));
    const figure = html("figure", {}, html("figcaption", {}, title), picture);
    const rem =
      panels.size > 1
        ? Math.min(columns.count * 2.4, (10.5 * columns.count) / Math.max(columns.count, rows.count))
        : Math.min(columns.count * 2.6, (20 * columns.count) / rows.count);
    figure.style.width = `${rem}rem`;
    return figure;
  });
  const element = html(
    "div",
    {},
    html("div", { class: "panels", role: "img", "aria-label": `The tiles of ${scene.band.name}` }, ...figures),
    html("p", {}, captionOf(scene)),
  );

  function show(chosen: Call): void {
    const sources = sourcesOf(chosen);
    for (const [call, { classList }] of cells) {
      classList.toggle("done", call.stage < chosen.stage);
      classList.toggle("running", call.stage === chosen.stage);
      classList.toggle("chosen", call === chosen);
      classList.toggle("source", sources.has(call));
    }
  }
  return { scene, element, show };
}
