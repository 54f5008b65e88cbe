// Public data, from the vega-datasets package.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { parse } from "csv-parse/sync";

const folder = join(dirname(createRequire(import.meta.url).resolve("vega-datasets")), "../data");
const read = (name: string): string => readFileSync(join(folder, name), "utf8");

export const MEASURES = ["Beak Length (mm)", "Beak Depth (mm)", "Flipper Length (mm)", "Body Mass (g)"];

/** The measures of each penguin that has them all. By Kristen Gorman and Palmer Station Antarctica LTER, CC0. */
export function penguins(): number[][] {
  const records = JSON.parse(read("penguins.json")) as Record<string, number | null>[];
  const rows = records.map((record) => MEASURES.map((measure) => record[measure]));
  return rows.filter((row): row is number[] => !row.includes(null));
}

/** Flights of 2008 between airports. By the U.S. Bureau of Transportation Statistics, in the public domain. */
export function flights(): { airports: string[]; routes: [from: number, to: number, count: number][] } {
  const records = parse(read("flights-airport.csv"), { fromLine: 2 });
  const airports = [...new Set(records.flatMap(([from, to]) => [from, to]))].sort();
  return {
    airports,
    routes: records.map(([from, to, count]) => [airports.indexOf(from), airports.indexOf(to), Number(count)]),
  };
}
