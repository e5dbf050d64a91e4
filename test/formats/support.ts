// Small files in every format, written by GDAL.
import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { fileAt, scratch, tool } from "../io/support.js";
import { box } from "../support/check.js";

export const path = scratch();

const collection = (features: [object, object][]) =>
  JSON.stringify({
    type: "FeatureCollection",
    features: features.map(([geometry, properties]) => ({ type: "Feature", geometry, properties })),
  });

export const STATIONS = {
  lon: [10.5, 11.25, 12],
  lat: [55.5, 56, 56.75],
  sss: [31.5, NaN, 33.125],
  sea: ["Øresund", null, "Kattegat"],
};
writeFileSync(
  path("stations.geojson"),
  collection(
    STATIONS.lon.map((lon, i) => [
      { type: "Point", coordinates: [lon, STATIONS.lat[i]] },
      { sss: STATIONS.sss[i], sea: STATIONS.sea[i] },
    ]),
  ),
);
writeFileSync(
  path("islands.geojson"),
  collection([
    [box(10.75, 55, 11, 57), { barrierStrength: 0.5 }],
    [box(11.5, 55, 11.75, 56), { barrierStrength: null }],
  ]),
);

/** The file that ogr2ogr makes of a GeoJSON file above, with any that go with it. */
export function converted(source: "stations" | "islands", name: string, ...words: string[]) {
  tool("ogr2ogr", [...words, path(name), path(`${source}.geojson`)]);
  const isSidecar = (other: string) =>
    name.endsWith(".shp") && other.replace(/(shx|dbf|prj|cpg)$/, "") === name.slice(0, -3);
  return [name, ...readdirSync(path()).filter(isSidecar)].map((one) => fileAt(path(one)));
}

/** Cell (column, row) holds 10 × row + column, but for one with no data. The centre of the first is (10.25, 56.75). */
export function raster(name: string, ...words: string[]) {
  const cells = [0, 1, 2, 3].map((row) =>
    [0, 1, 2, 3, 4].map((column) => (row === 3 && column === 4 ? -99 : 10 * row + column)).join(" "),
  );
  writeFileSync(
    path("cells.asc"),
    `ncols 5\nnrows 4\nxllcorner 10\nyllcorner 55\ncellsize 0.5\nNODATA_value -99\n${cells.join("\n")}\n`,
  );
  if (existsSync(path(name))) rmSync(path(name));
  tool("gdal_translate", [
    ...(words.includes("-a_srs") ? [] : ["-a_srs", "EPSG:4326"]),
    ...words,
    path("cells.asc"),
    path(name),
  ]);
  return fileAt(path(name));
}
