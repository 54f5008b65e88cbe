// The ratios of a run as one SVG: bars from 1x on a log axis, gains to the right and losses to the left.
import { formatNumber, labelOf, type Report } from "./report.js";

const [WIDTH, LEFT, RIGHT, MARGIN, LINE] = [920, 420, 850, 16, 20];
// It has its own background, since a page's theme need not be the one that the media query sees.
const STYLE = `
  text { font-family: system-ui, sans-serif; font-size: 12px; }
  .title { font-weight: 600; }
  ${palette("#ffffff", "#1f2328", "#d1d9e0", "#0969da", "#bc4c00")}
  @media (prefers-color-scheme: dark) {
    ${palette("#0d1117", "#e6edf3", "#3d444d", "#4493f8", "#f0883e")}
  }`;

function palette(paper: string, ink: string, rule: string, gain: string, loss: string): string {
  const fills = `.paper { fill: ${paper}; } text { fill: ${ink}; } .gain { fill: ${gain}; } .loss { fill: ${loss}; }`;
  return `${fills} .rule { stroke: ${rule}; } .even { stroke: ${ink}; }`;
}

function text(x: number, y: number, content: string, attributes = ""): string {
  const escaped = content.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" ${attributes}>${escaped}</text>`;
}

/** Undefined if the run measured no ratio. */
export function drawChart(reports: readonly Report[], caption: string): string | undefined {
  const groups = reports
    .filter(({ unit }) => unit === "x")
    .map(({ title, rows }) => ({
      title,
      // A ratio with a limit is a cost, and is turned over so that right is always faster.
      bars: rows.flatMap((row) =>
        row.status === "measured" ? [{ label: labelOf(row), ratio: row.limit ? 1 / row.value : row.value }] : [],
      ),
    }))
    .filter(({ bars }) => bars.length > 0);
  if (groups.length === 0) return undefined;

  const powers = groups.flatMap(({ bars }) => bars.map(({ ratio }) => Math.log2(ratio)));
  const [low, high] = [Math.floor(Math.min(-1, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const xOf = (power: number): number => Math.round(LEFT + ((RIGHT - LEFT) * (power - low)) / (high - low));
  const ticks = Array.from({ length: high - low + 1 }, (_, index) => low + index);
  const even = xOf(0);

  let y = MARGIN + LINE / 2;
  const shapes = [text(MARGIN, y, "Speed relative to the other side; right of 1x is faster", 'class="title"')];
  shapes.push(text(MARGIN, (y += LINE), caption));
  for (const { title, bars } of groups) {
    shapes.push(text(MARGIN, (y += 2 * LINE), title, 'class="title"'));
    const [top, bottom] = [y + 6, y + 6 + bars.length * LINE];
    for (const power of ticks) {
      const tick = power < 0 ? `1/${2 ** -power}` : `${2 ** power}x`;
      shapes.push(`<path class="${power === 0 ? "even" : "rule"}" d="M${xOf(power)} ${top}V${bottom}"/>`);
      shapes.push(text(xOf(power), bottom + 14, tick, 'text-anchor="middle"'));
    }
    for (const { label, ratio } of bars) {
      const end = xOf(Math.log2(ratio));
      const box = `x="${Math.min(even, end)}" y="${(y += LINE) - 11}" width="${Math.abs(end - even)}" height="14"`;
      shapes.push(
        text(LEFT - 12, y, label, 'text-anchor="end"'),
        `<rect class="${ratio < 1 ? "loss" : "gain"}" ${box}/>`,
      );
      shapes.push(text(Math.max(even, end) + 6, y, `${formatNumber(ratio)}x`));
    }
    y += LINE / 2;
  }
  const height = y + LINE + MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>Benchmark ratios</title>\n<style>${STYLE}\n</style>`,
    `<rect class="paper" width="${WIDTH}" height="${height}"/>`,
    ...shapes,
    "</svg>\n",
  ].join("\n");
}
