// Charts as inline SVG. Each draws a bounded number of marks, however large the matrix.
import { figure } from "../matrix/table.js";
import { markup, type Markup } from "./markup.js";

export interface Point {
  readonly x: number;
  readonly y: number;
  readonly name: string;
}

interface Axis {
  readonly title: string;
  readonly low: number;
  readonly high: number;
  /** Whether it counts things, and so has no ticks between whole numbers. */
  readonly counts?: boolean;
}

type Scale = (value: number) => number;

const [WIDTH, HEIGHT] = [480, 300];
const [LEFT, RIGHT, TOP, BOTTOM] = [84, WIDTH - 22, 12, HEIGHT - 46];
const MOST_BARS = 400;

/** About four round values. */
function ticksOf({ low, high, counts }: Axis): number[] {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(counts ? 1 : 0, power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

function scaleOf({ low, high }: Axis, start: number, end: number): Scale {
  return (value) => Number((start + ((value - low) / (high - low)) * (end - start)).toFixed(1));
}

function chart(across: Axis, up: Axis, marks: (x: Scale, y: Scale) => Markup[]): Markup {
  const [x, y] = [scaleOf(across, LEFT, RIGHT), scaleOf(up, BOTTOM, TOP)];
  const columns = ticksOf(across).map(
    (tick) => markup`<text x="${x(tick)}" y="${BOTTOM + 18}" text-anchor="middle">${figure(tick)}</text>`,
  );
  const rows = ticksOf(up).map(
    (tick) => markup`<path class="grid" d="M${LEFT} ${y(tick)}H${RIGHT}"/>
<text x="${LEFT - 6}" y="${y(tick) + 4}" text-anchor="end">${figure(tick)}</text>`,
  );
  return markup`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${up.title} against ${across.title}">
${columns}${rows}
<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 6}" text-anchor="middle">${across.title}</text>
<text transform="translate(13 ${(TOP + BOTTOM) / 2}) rotate(-90)" text-anchor="middle">${up.title}</text>
${marks(x, y)}</svg>`;
}

export interface Bars {
  readonly values: ArrayLike<number>;
  readonly titles: readonly [across: string, up: string];
  /** The number that the axis gives to the first value. */
  readonly first: number;
  readonly nameOf: (index: number) => string;
  readonly marked?: ReadonlySet<number>;
}

/** How many neighbours share a bar. The bar shows the largest, so that no peak is lost. */
export const valuesPerBar = (count: number): number => Math.ceil(count / MOST_BARS);

export function barChart({ values, titles, first, nameOf, marked }: Bars): Markup {
  const run = valuesPerBar(values.length);
  const bars = Array.from({ length: Math.ceil(values.length / run) }, (_, bar) => {
    const [start, end] = [bar * run, Math.min((bar + 1) * run, values.length)];
    let [peak, isMarked] = [start, false];
    for (let at = start; at < end; at++) {
      if (values[at] > values[peak]) peak = at;
      isMarked ||= marked?.has(at) ?? false;
    }
    return { start, end, peak, isMarked };
  });
  // Marked bars are drawn last, so that their neighbours do not cover them.
  bars.sort((one, other) => Number(one.isMarked) - Number(other.isMarked));
  const across = { title: titles[0], low: first - 0.5, high: first + values.length - 0.5, counts: true };
  const up = { title: titles[1], low: 0, high: 1.05 * Math.max(...bars.map(({ peak }) => values[peak])) || 1 };
  return chart(across, up, (x, y) =>
    bars.map(({ start, end, peak, isMarked }) => {
      const width = Math.min(
        32,
        Math.max(isMarked ? 2 : 1, (0.8 * (RIGHT - LEFT) * (end - start)) / values.length),
      ).toFixed(1);
      const line = `M${x(first + (start + end - 1) / 2)} ${BOTTOM}V${y(values[peak])}`;
      const title = markup`<title>${nameOf(peak)}: ${figure(values[peak])}</title>`;
      return markup`<path class="${isMarked ? "chosen" : "bar"}" stroke-width="${width}" d="${line}">${title}</path>`;
    }),
  );
}

function axisAround(title: string, values: readonly number[]): Axis {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(0.05 * (high - low), 1e-3 * Math.abs(high)) || 1;
  return { title, low: low - margin, high: high + margin };
}

export function scatterChart(points: readonly Point[], titles: readonly [across: string, up: string]): Markup {
  const [across, up] = (["x", "y"] as const).map((side, at) =>
    axisAround(
      titles[at],
      points.map((point) => point[side]),
    ),
  );
  return chart(across, up, (x, y) =>
    points.map(
      (point) => markup`<circle cx="${x(point.x)}" cy="${y(point.y)}" r="2.5"><title>${point.name}</title></circle>`,
    ),
  );
}
