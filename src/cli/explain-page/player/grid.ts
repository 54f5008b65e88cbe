// A scene's tiles. The last two axes are rows and columns, with one panel for each tile of the axes before them.
import { tileNames } from "../../../ir/print-plan.js";
import { html, svg } from "./dom.js";
import { sourcesOf, type Call, type Scene } from "./timeline.js";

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

export function drawGrid(scene: Scene, choose: (call: Call) => void): Grid {
  const calls = scene.stages.flat();
  const names = tileNames(scene.band);
  const [rows, columns] = [-2, -1].map((axis) => {
    const place = ({ tile }: Call): number => tile.at(axis) ?? 0;
    const first = Math.min(...calls.map(place));
    return { at: (call: Call) => place(call) - first, count: Math.max(...calls.map(place)) - first + 1 };
  });
  const panels = new Map<string, SVGElement>();
  const cells = new Map<Call, SVGElement>();
  const byPlace = (a: Call, b: Call): number => a.tile.map((at, d) => at - b.tile[d]).find(Boolean) ?? 0;
  for (const call of calls.sort(byPlace)) {
    const title = call.tile
      .slice(0, -2)
      .map((at, d) => `${names[d]} = ${at}`)
      .join(", ");
    if (!panels.has(title)) panels.set(title, svg("svg", { viewBox: `0 0 ${20 * columns.count} ${20 * rows.count}` }));
    const colour = Math.max(0, scene.band.functions.indexOf(call.kind.callee!)) % COLOURS;
    const cell = svg(
      "g",
      { class: `call colour${colour}`, transform: `translate(${20 * columns.at(call)} ${20 * rows.at(call)})` },
      svg("title", {}, nameOf(call)),
      svg("rect", { x: 1.5, y: 1.5, width: 17, height: 17, rx: 2.5 }),
    );
    if (columns.count <= MOST_LETTERED_COLUMNS)
      cell.append(svg("text", { x: 10, y: 13.5 }, call.kind.callee?.name ?? ""));
    cell.addEventListener("click", () => choose(call));
    panels.get(title)!.append(cell);
    cells.set(call, cell);
  }
  const figures = [...panels].map(([title, panel]) => {
    const figure = html("figure", {}, html("figcaption", {}, title), panel);
    const rem =
      panels.size > 1
        ? Math.min(columns.count * 2.4, 10.5)
        : Math.min(columns.count * 2.6, (20 * columns.count) / rows.count);
    figure.style.width = `${rem}rem`;
    return figure;
  });
  const axes = scene.band.axes.map((axis, d) => `${names[d]} cuts ${axis}`).slice(-2);
  const layout = axes.map((axis, d) => `${axis} ${d < axes.length - 1 ? "downwards" : "across"}`).join(", ");
  const element = html(
    "div",
    {},
    html("div", { class: "panels", role: "img", "aria-label": `The tiles of ${scene.band.name}` }, ...figures),
    html("p", {}, axes.length > 0 ? `Tiles of side ${scene.size}: ${layout}.` : "One thread runs this, in order."),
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
