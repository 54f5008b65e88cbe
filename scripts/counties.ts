// The counties of the 17 western states of the contiguous US, as a graph.
// Boundaries: US Census Bureau, 2017 cartographic boundary files, as packaged by Mike Bostock in us-atlas.
import { createRequire } from "node:module";
import { geoCentroid, geoDistance } from "d3-geo";
import { feature, neighbors } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";

/** FIPS codes, from the Dakotas and Texas to the Pacific. */
const WESTERN_STATES = "04 06 08 16 20 30 31 32 35 38 40 41 46 48 49 53 56".split(" ");
const EARTH_RADIUS_KM = 6371;

/** Counties that share a border are joined by an edge as long as the way between their centres, in kilometres. */
export function westernCounties(): { names: string[]; weights: Float64Array[] } {
  const atlas = createRequire(import.meta.url)("us-atlas/counties-10m.json") as Topology<
    Record<"counties" | "states", GeometryCollection<{ name: string }>>
  >;
  const states = new Map(
    feature(atlas, atlas.objects.states).features.map((state) => [state.id, state.properties.name]),
  );
  const geometries = atlas.objects.counties.geometries.filter(({ id }) =>
    WESTERN_STATES.includes(String(id).slice(0, 2)),
  );
  const counties = feature(atlas, { ...atlas.objects.counties, geometries }).features;
  const centres = counties.map((county) => geoCentroid(county));
  const weights = neighbors(geometries).map((adjacent, from) => {
    const row = new Float64Array(counties.length).fill(Infinity);
    for (const to of [from, ...adjacent]) row[to] = EARTH_RADIUS_KM * geoDistance(centres[from], centres[to]);
    return row;
  });
  const names = counties.map(({ id, properties }) => `${properties.name} (${states.get(String(id).slice(0, 2))})`);
  return { names, weights };
}
