// Points, tables and barriers in the formats that GIS programs write.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { insideBarriers } from "../../src/index.js";
import { alignLayer, readLayer, readTable, toObservations } from "../../src/io/index.js";
import { fileAt, transformed, withTools } from "../io/support.js";
import { allNear, refusal } from "../support/check.js";
import { converted, STATIONS } from "./support.js";

const withGdal = withTools(test, "ogr2ogr", "gdaltransform");

async function checkStations(files) {
  const table = await readTable(files);
  const { lon, lat, value, covariates } = toObservations(table, { value: "sss", covariates: ["sea"] });
  allNear([...lon, ...lat], [...STATIONS.lon, ...STATIONS.lat], 1e-4);
  assert.equal([[...value], covariates.sea], [STATIONS.sss, STATIONS.sea]);
  return table;
}

const POINTS = [
  ["a.gpkg"],
  ["z.gpkg", "-dim", "XYZM", "-nlt", "MULTIPOINTZM"],
  ["datum.gpkg", "-t_srs", "EPSG:4807"],
  ["a.shp"],
  ["utf8.shp", "-lco", "ENCODING=UTF-8", "-dim", "XYZ"],
  ["a.shp.zip"],
  ["a.kml", "-f", "KML"],
  ["lib.kml", "-f", "LIBKML"],
  ["a.kmz", "-f", "LIBKML"],
  [
    "a.xlsx",
    "-dialect",
    "sqlite",
    "-sql",
    "SELECT ST_X(geometry) lon, ST_Y(geometry) lat, sss, sea FROM stations",
  ],
];
for (const [name, ...words] of POINTS) {
  withGdal(`stations are read from ${name}`, async () => {
    const table = await checkStations(converted("stations", name, ...words));
    assert.is(toObservations(table).valueName, "sss");
  });
}

for (const codec of ["snappy", "zstd", "gzip", "brotli", "lz4"]) {
  test(`stations are read from pyarrow's Parquet with ${codec}`, async () => {
    const table = await checkStations(fileAt(`test/fixtures/parquet/${codec}.parquet`));
    assert.equal(["count", "price", "day"].map(table.text), [
      ["1", "2", "1152921504606846976"],
      ["1.25", "2.5", ""],
      ["2020-08-01", "2020-08-02", ""],
    ]);
  });
}

test("GeoParquet gives points with their system, and barriers", async () => {
  const table = await readTable(fileAt("test/fixtures/parquet/points.parquet"));
  assert.equal(
    [table.crs, [...table.numbers("x")], [...table.numbers("sss")]],
    ["EPSG:32632", [5e5, 6e5], [31, 32]],
  );
  const { geojson } = await readLayer(fileAt("test/fixtures/parquet/island.parquet"));
  assert.equal(
    [...(await insideBarriers({ lon: [10.9, 10.1], lat: [55.1, 55.9] }, { barriers: geojson }))].map(Boolean),
    [true, false],
  );
  await refusal(() => readLayer(fileAt("test/fixtures/parquet/zstd.parquet")), /with geometries/);
});

withGdal("projected points keep their coordinates and their system", async () => {
  const wanted = transformed([[10.5, 55.5]], "EPSG:4326", "EPSG:25832")[0];
  for (const name of ["utm.gpkg", "utm.shp"]) {
    const table = await readTable(converted("stations", name, "-t_srs", "EPSG:25832"));
    allNear([table.numbers("x")[0], table.numbers("y")[0]], wanted, 1e-6);
    assert.match(table.crs, /UTM.zone.32N/i);
  }
});

const PROBES = { lon: [10.9, 11.6, 11.6, 11.2], lat: [56.5, 55.5, 56.5, 55.5] };
async function blocked(files) {
  const barriers = await alignLayer(await readLayer(files), PROBES);
  const shapes = barriers.features?.flatMap(({ geometry }) => geometry ?? []) ?? barriers;
  return { barriers, inside: [...(await insideBarriers(PROBES, { barriers: shapes }))].map(Number) };
}

const SHAPES = [
  ["b.gpkg", "-t_srs", "EPSG:3035"],
  ["b.shp", "-t_srs", "EPSG:6933"],
  ["b.kml", "-f", "KML"],
  ["b.kmz", "-f", "LIBKML"],
];
for (const [name, ...words] of SHAPES) {
  withGdal(`barriers and their strengths are read from ${name}`, async () => {
    const { barriers, inside } = await blocked(converted("islands", name, ...words));
    assert.equal(inside, [1, 1, 0, 0]);
    assert.equal(
      barriers.features.map(({ properties }) => properties.barrierStrength ?? null),
      [0.5, null],
    );
  });
}

withGdal("a GeoPackage gives the layer that fits, or lists its layers", async () => {
  converted("stations", "both.gpkg");
  const [both] = converted("islands", "both.gpkg", "-update");
  await checkStations(both);
  assert.equal((await blocked(both)).inside, [1, 1, 0, 0]);
  const [three] = converted("islands", "both.gpkg", "-update", "-nln", 'the "first"', "-limit", "1");
  await refusal(() => readLayer(three), /2 layers: both.gpkg\/islands, both.gpkg\/the "first"/);
  assert.equal((await blocked({ ...three, layer: 'the "first"' })).inside, [1, 0, 0, 0]);
  await refusal(
    () => readLayer(converted("islands", "curves.gpkg", "-nlt", "CURVEPOLYGON")),
    /curves.*CONVERT_TO_LINEAR/,
  );
});

withGdal("a workbook gives the sheet that has coordinates, or lists its sheets", async () => {
  const [, ...located] = POINTS.at(-1);
  converted("islands", "book.xlsx");
  await checkStations(converted("stations", "book.xlsx", "-update", "-nln", "June", ...located));
  const [book] = converted("stations", "book.xlsx", "-update", "-nln", "July", "-limit", "1", ...located);
  await refusal(() => readTable(book), /2 sheets: book.xlsx\/June, book.xlsx\/July/);
  assert.is((await readTable({ ...book, layer: "july" })).length, 1);
  await refusal(() => readTable(converted("stations", "a.ods")), /OpenDocument/);
});

withGdal(
  "a shapefile that was edited in place is read through its index, less its deleted records",
  async () => {
    const edited = (change: (parts: Record<string, Buffer>) => void) => {
      const files = converted("islands", "edited.shp");
      change(Object.fromEntries(files.map(({ name, bytes }) => [name.slice(-3), bytes])));
      return files;
    };
    assert.equal(
      (await blocked(edited(({ dbf }) => (dbf[dbf.readUInt16LE(8)] = 0x2a)))).inside,
      [0, 1, 0, 0],
    );
    // The first record shrinks to a null shape, and leaves the rest of its bytes behind.
    const shrunk = edited(({ shp, shx }) => {
      for (const bytes of [shp, shx]) bytes.writeUInt32BE(2, 104);
      shp.writeUInt32LE(0, 108);
    });
    assert.equal((await blocked(shrunk)).inside, [0, 1, 0, 0]);
    await refusal(
      () => readLayer(edited(({ dbf }) => dbf.writeUInt32LE(1, 4))),
      /2 shapes, but edited.dbf has 1 record/,
    );
  },
);

test.run();
