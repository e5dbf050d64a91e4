import fc from "fast-check";
import { fromArrayBuffer } from "geotiff";
import { writeFileSync } from "node:fs";
import Papa from "papaparse";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { axesOf } from "../../src/io/grid/grid.js";
import {
  type PredictionRows,
  type EncodeOptions,
  encodePredictions,
  extentOf,
  gridSites,
  makeGrid,
} from "../../src/io/index.js";
import type { Sites } from "../../src/model/types.js";
import { near } from "../support/check.js";
import { scratch, tool, transformed, withTools } from "./support.js";

const path = scratch();
const withGdal = withTools(test, "gdalinfo", "gdallocationinfo", "gdaltransform", "ogrinfo");

/** The mean is the first coordinate and the sd the second, so each value tells where it belongs. The first is masked. */
function batchAt(sites: Sites, leading?: PredictionRows["leading"]): PredictionRows {
  const [mean, sd] = axesOf(sites).map((axis) =>
    Float64Array.from(axis, (value, i) => (i ? Number(value) : NaN)),
  );
  const status = Array.from(mean, (_, i) => (i ? ("ok" as const) : ("barrier" as const)));
  const [lower, upper] = [mean.map((value) => value - 1), mean.map((value) => value + 1)];
  return {
    sites,
    leading,
    predictions: { mean, sd, lower, upper, status, quantiles: [], exceedance: [], warnings: [] },
  };
}

async function encoded(batches: PredictionRows[], options: EncodeOptions): Promise<Buffer> {
  const pieces = [];
  for await (const piece of encodePredictions(batches, options)) pieces.push(piece);
  return Buffer.concat(pieces);
}

test("CSV has one header, the file's own columns first, and empty cells in barriers", async () => {
  const batch = batchAt({ x: [1, 0.1], y: [2, 3] }, [{ name: "mean", cells: ["007", "-1.50"] }]);
  batch.predictions.exceedance = [Float64Array.of(NaN, 0.25)];
  const rows = "007,,,,,barrier,\n-1.50,0.1,3,-0.9,1.1,ok,0.25\n";
  const text = String(await encoded([batch, batch], { format: "csv", exceedance: [30] }));
  assert.is(text, `mean_input,mean,sd,lower,upper,status,exceedance_30\n${rows}${rows}`);
});

test("any text comes back from CSV and GeoJSON as text, and never as a formula", async () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@ \t\r\n",;a\\é('), minLength: 2 });
  const property = fc.asyncProperty(text, async (cell) => {
    const batches = [batchAt({ x: [1], y: [2] }, [{ name: cell, cells: [cell] }])];
    const { data } = Papa.parse<string[]>(String(await encoded(batches, { format: "csv" })), {
      delimiter: ",",
      newline: "\n",
    });
    for (const [found] of data.slice(0, 2)) {
      assert.not.match(found, /^\s*[=+\-@]|^[\t\r]/);
      assert.is(found.replace(/^'/, ""), cell);
    }
    assert.is(
      JSON.parse(String(await encoded(batches, { format: "geojson" }))).features[0].properties[cell],
      cell,
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

withGdal("GeoJSON is in longitude and latitude from −180 to 180, and GDAL reads its types", async () => {
  const places = async (sites: Sites, crs?: string) => {
    const text = String(await encoded([batchAt(sites)], { format: "geojson", crs }));
    writeFileSync(path("a.geojson"), text);
    return JSON.parse(text).features.map(({ geometry }) => geometry?.coordinates);
  };
  assert.equal(await places({ lon: [190, 10, NaN], lat: [1, 2, 3] }), [[-170, 1], [10, 2], undefined]);
  const [, found] = await places({ x: [0, 450_000.5], y: [0, 8e6] }, "EPSG:32640");
  transformed([[450_000.5, 8e6]], "EPSG:32640", "EPSG:4326")[0].forEach((wanted, i) =>
    near(found[i], wanted, 1e-9),
  );
  assert.match(
    tool("ogrinfo", ["-so", "-al", path("a.geojson")]),
    /Feature Count: 2[^]*mean: Real[^]*status: String/,
  );
});

const PLANAR = { x: [400, 470], y: [8000, 8050] };
const SYSTEMS: [string, Sites, string?][] = [
  ["longitude and latitude", { lon: [170, -175], lat: [60, 65] }],
  ["an EPSG code", PLANAR, "EPSG:3413"],
  ["a PROJ string", PLANAR, "+proj=utm +zone=40 +datum=WGS84 +units=km"],
  [
    "another ellipsoid",
    PLANAR,
    "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +a=6378273 +b=6356889.449 +units=km",
  ],
  ["WKT", PLANAR, "wkt"],
];
for (const [name, sites, given] of SYSTEMS) {
  withGdal(`GDAL places every cell of a GeoTIFF in ${name}`, async () => {
    const crs = given === "wkt" ? tool("gdalsrsinfo", ["-o", "wkt_esri", "EPSG:3035"]).trim() : given;
    const grid = makeGrid(extentOf(sites), "lon" in sites ? 100 : 10);
    const batches = [batchAt(gridSites(grid, 0, 2)), batchAt(gridSites(grid, 2))];
    writeFileSync(path("a.tif"), await encoded(batches, { format: "geotiff", grid, crs }));
    const info = JSON.parse(tool("gdalinfo", ["-json", path("a.tif")]));
    assert.equal(info.size, [grid.columns, grid.rows]);
    assert.equal(
      info.bands.map((band) => [band.description, band.noDataValue]),
      ["mean", "sd", "lower", "upper"].map((band) => [band, "NaN"]),
    );

    const [xs, ys] = axesOf(gridSites(grid));
    const cells = [0, 1, grid.columns + 3, xs.length - 1].map((cell) => [Number(xs[cell]), Number(ys[cell])]);
    const input = (crs ? transformed(cells, crs, "EPSG:4326") : cells)
      .map((point) => `${point.join(" ")}\n`)
      .join("");
    const values = tool("gdallocationinfo", ["-valonly", crs ? "-wgs84" : "-geoloc", path("a.tif")], input)
      .trim()
      .split("\n");
    assert.equal(values.slice(0, 4), Array(4).fill("nan"));
    cells
      .slice(1)
      .flatMap(([x, y]) => [x, y, x - 1, x + 1])
      .forEach((wanted, i) => near(Number(values[4 + i]), wanted, 1e-3));
  });
}

test("a GeoTIFF with no system keeps its origin, and an unfinished one is an error", async () => {
  const grid = makeGrid(extentOf(PLANAR), 10);
  const bytes = await encoded([batchAt(gridSites(grid))], { format: "geotiff", grid });
  const image = await (await fromArrayBuffer(new Uint8Array(bytes).buffer)).getImage();
  assert.equal(image.getBoundingBox(), [395, 7995, 475, 8055]);
  assert.equal([...((await image.readRasters())[0] as Float32Array)].slice(0, 3), [NaN, 410, 420]);
  assert.instance(
    await encoded([batchAt(gridSites(grid, 1))], { format: "geotiff", grid }).catch((error) => error),
    RangeError,
  );
});

test.run();
