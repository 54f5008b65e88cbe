// The page of `--report`. It has no script, and its policy lets it load nothing.
import { DistributedMatrix } from "../../linalg/distributed/distributed-matrix.js";
import type { Findings, Views } from "../matrix/findings.js";
import type { AnyMatrix, Input } from "../matrix/input.js";
import { figure, largest, nameAt, percent, type Table } from "../matrix/table.js";
import { plural } from "../report.js";
import { barChart, scatterChart, valuesPerBar } from "./charts.js";
import { wholePage } from "./document.js";
import { markup, type Markup } from "./markup.js";

const MOST_POINTS = 2000;
const MOST_TABLE_ROWS = 100;
const LEADING_COLUMNS = 10;

const STYLE = markup`
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr)); gap: 2rem 3rem; margin-top: 2rem }
section { min-width: 0; overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .5rem; border-bottom: 1px solid var(--rule); text-align: right }
tr > :first-child { text-align: left }
td:first-child { overflow-wrap: anywhere }
svg { display: block; width: 100%; font-size: 13px; fill: var(--faint) }
@media (max-width: 30rem) { svg { font-size: 16px } }
circle { fill: var(--mark); opacity: .6 }
.grid { stroke: var(--rule) }
.bar { stroke: var(--mark) }
.chosen { stroke: var(--chosen) }
`;

const section = (title: string, caption: string, body: Markup): Markup =>
  markup`<section><h2>${title}</h2><p>${caption}</p>\n${body}</section>\n`;

function tableOf({ headings, rows }: Table): Markup {
  const body = rows
    .slice(0, MOST_TABLE_ROWS)
    .map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  const rest = rows.length > MOST_TABLE_ROWS ? markup`<p>and ${rows.length - MOST_TABLE_ROWS} more</p>` : "";
  return markup`<table><tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr>\n${body}</table>${rest}`;
}

/** Every `stride`th row, under its number. */
async function sampleRows(matrix: AnyMatrix, stride: number): Promise<(readonly [number, ArrayLike<number>])[]> {
  if (!(matrix instanceof DistributedMatrix)) {
    return Array.from({ length: Math.ceil(matrix.rows / stride) }, (_, at) => [
      at * stride,
      matrix.row(at * stride).toArray(),
    ]);
  }
  const rows = matrix.withoutRowKeys().toDense().toRows();
  const sample = await rows.filter(([row], using) => (row as number) % using.stride === 0, { stride }).collect();
  return (sample as [number, Float64Array][]).sort(([one], [other]) => one - other);
}

async function scoresSection({ scores }: Views, { rowNames }: Input): Promise<Markup> {
  const stride = Math.ceil(scores.rows / MOST_POINTS);
  const isPlane = scores.columns > 1;
  const points = (await sampleRows(scores, stride)).map(([row, cells]) => ({
    ...(isPlane ? { x: cells[0], y: cells[1] } : { x: row, y: cells[0] }),
    name: nameAt(rowNames, row, "row"),
  }));
  const caption = `${stride === 1 ? "Each row" : `One row in ${figure(stride)}`}, along the leading components. Point at a dot for its name.`;
  return section(
    "Scores",
    caption,
    scatterChart(points, isPlane ? ["component 1", "component 2"] : ["row", "component 1"]),
  );
}

function leverageSections({ leverage, chosen }: Views, { columnNames }: Input): Markup[] {
  const nameOf = (column: number): string => nameAt(columnNames, column, "column");
  const run = valuesPerBar(leverage.length);
  const caption = [
    "Each column's share of the leading components.",
    ...(run > 1 ? [`A bar is the largest of ${plural(run, "neighbour")}.`] : []),
    ...(chosen ? ["Chosen columns are orange."] : []),
  ].join(" ");
  const titles = ["column", "normalized leverage score"] as const;
  const leading = largest(leverage, LEADING_COLUMNS);
  const share = leading.reduce((sum, column) => sum + leverage[column], 0);
  const rows = leading.map((column) => [nameOf(column), percent(leverage[column])]);
  return [
    section("Leverage", caption, barChart({ values: leverage, titles, first: 0, nameOf, marked: new Set(chosen) })),
    section(
      "Most telling columns",
      `They hold ${percent(share)} of the leverage.`,
      tableOf({ headings: ["column", "share"], rows }),
    ),
  ];
}

export async function reportPage(
  title: string,
  lines: readonly string[],
  findings: Findings,
  input: Input,
): Promise<string> {
  const views = await findings.views();
  const spectrum = barChart({
    values: views.spectrum,
    titles: ["component", views.spectrumTitle],
    first: 1,
    nameOf: (at) => `component ${at + 1}`,
  });
  const sections = [
    section("Spectrum", `The ${views.spectrumTitle} of each component.`, spectrum),
    await scoresSection(views, input),
    ...leverageSections(views, input),
    ...findings.tables.map((table) => section(table.title, "", tableOf(table))),
  ];
  const body = markup`<header><h1>${title}</h1>${lines.map((line) => markup`<p>${line}</p>`)}</header>
<main>
${sections}</main>`;
  return wholePage({ title, style: STYLE, body });
}
