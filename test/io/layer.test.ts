import { strToU8, zipSync } from "fflate";
import { writeFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { closeAtPole, holds, unwrap } from "../../src/geometry/graticule.js";
import { readShapes } from "../../src/geometry/shapes.js";
import { alignLayer, type Extent, gridSites, makeGrid, naturalEarth, readLayer } from "../../src/io/index.js";
import { near, refusal } from "../support/check.js";
import { fileAt, fileOf, scratch, tool, transformed, withTools } from "./support.js";

const path = scratch();
const withGdal = withTools(test, "ogr2ogr", "gdaltransform", "zip");
const square = (x: number, y: number, side: number) => [
  [x, y],
  [x + side, y],
  [x + side, y + side],
  [x, y + side],
  [x, y],
];
const json = (value: unknown, name = "land.geojson") => fileOf(JSON.stringify(value), name);
const box = (west: number, south: number, east: number, north: number): Extent => ({
  surface: "plane",
  west,
  south,
  east,
  north,
});

/** A lake with an island, and an L whose box holds the lake's polygon without touching it. */
const ISLANDS = {
  type: "MultiPolygon",
  coordinates: [
    [square(56, 72, 3), square(57, 73, 1).reverse()],
    [square(57.25, 73.25, 0.5)],
    [
      [
        [54, 70],
        [60, 70],
        [60, 71],
        [55, 71],
        [55, 76],
        [54, 76],
        [54, 70],
      ],
    ],
  ],
};
const PROBES = [
  [56.5, 72.5],
  [57.1, 73.1],
  [57.5, 73.5],
  [54.5, 75],
  [55.5, 75],
];
const ON_LAND = [true, false, true, true, false];

function planarTest(geojson: unknown): (point: number[]) => boolean {
  const { polygons } = readShapes(geojson, "barriers", "plane");
  return ([x, y]) =>
    polygons.some((rings) => {
      let crossings = 0;
      for (const ring of rings) {
        for (let at = 2; at < ring.length; at += 2) {
          if (ring[at - 1] > y === ring[at + 1] > y) continue;
          if (x < ring[at] + ((y - ring[at + 1]) * (ring[at - 2] - ring[at])) / (ring[at - 1] - ring[at + 1]))
            crossings++;
        }
      }
      return crossings % 2 === 1;
    });
}

function shapefile(crs: string) {
  writeFileSync(path("in.geojson"), JSON.stringify(ISLANDS));
  tool("ogr2ogr", [
    "-overwrite",
    "-t_srs",
    crs,
    "-dim",
    "XYZ",
    "-segmentize",
    0.05,
    path("land.shp"),
    path("in.geojson"),
  ]);
  return ["shp", "prj", "dbf", "shx"].map((ending) => fileAt(path(`land.${ending}`)));
}

withGdal("a shapefile, loose or zipped, comes to longitude and latitude through its .prj", async () => {
  for (const crs of ["EPSG:4326", "EPSG:32640", "EPSG:3413"]) {
    const loose = await readLayer(shapefile(crs));
    tool("zip", ["-j", path("land.zip"), ...["shp", "prj", "dbf"].map((ending) => path(`land.${ending}`))]);
    const zipped = await readLayer([fileAt(path("land.zip"))]);
    assert.equal([zipped.geojson, zipped.crs], [loose.geojson, loose.crs]);
    const aligned = await alignLayer(loose, { lon: [57], lat: [73] });
    assert.equal(PROBES.map(planarTest(aligned)), ON_LAND, crs);
    const { polygons } = readShapes(aligned, "barriers", "plane");
    assert.equal(polygons.map((rings) => rings.length).sort(), [1, 1, 2]);
    near(Math.min(...polygons.flat(1).flatMap((ring) => [...ring])), 54, 1e-7);
  }
});

withGdal("barriers go from one projection to another, and stay put in their own", async () => {
  const layer = await readLayer(shapefile("EPSG:32640"));
  assert.is(await alignLayer(layer, { x: [4e5, 6e5], y: [8e6, 8.2e6] }, "EPSG:32640"), layer.geojson);
  for (const crs of ["EPSG:3413", "EPSG:3035", "+proj=utm +zone=40 +datum=WGS84 +units=km"]) {
    const probes = transformed(PROBES, "EPSG:4326", crs);
    const sites = { x: probes.map(([x]) => x), y: probes.map(([, y]) => y) };
    assert.equal(probes.map(planarTest(await alignLayer(layer, sites, crs))), ON_LAND, crs);
  }
});

withGdal("a truncated shapefile and one of points are refused", async () => {
  const [{ bytes }] = shapefile("EPSG:4326");
  await refusal(() => readLayer([fileOf(bytes.subarray(0, -16), "a.shp")]), /a.shp is damaged/);
  writeFileSync(path("point.geojson"), JSON.stringify({ type: "Point", coordinates: [1, 2] }));
  tool("ogr2ogr", [path("point.shp"), path("point.geojson")]);
  await refusal(() => readLayer([fileAt(path("point.shp"))]), /holds points/);
});

const REGIONS: [string, string, Extent][] = [
  ["the North Pole", "EPSG:3413", box(-3.5e6, -4e6, 3.5e6, 4e6)],
  ["Antarctica", "EPSG:3031", box(-3.5e6, -3.5e6, 3.5e6, 3.5e6)],
  ["the Bering Strait", "EPSG:32601", box(-3e5, 6.6e6, 1.3e6, 8e6)],
  ["Britain, on another datum", "EPSG:27700", box(0, 0, 7e5, 1.2e6)],
  ["the Arctic in one UTM zone", "+proj=utm +zone=40 +datum=WGS84 +units=km", box(-3000, 6400, 4000, 13600)],
  ["the whole globe", "EPSG:6933", box(-1.73e7, -7.2e6, 1.73e7, 7.2e6)],
  ["the Pacific", "EPSG:3832", box(-4e6, -5e6, 1.4e7, 9e6)],
];
for (const [name, crs, extent] of REGIONS) {
  withGdal(`the projected coast of ${name} has land where the unprojected one has`, async () => {
    const land = await naturalEarth();
    const { x, y } = gridSites(makeGrid(extent, (extent.east - extent.west) / 17.3)) as Record<
      "x" | "y",
      Float64Array
    >;
    const points = Array.from(x, (one, i) => [one, y[i]]).filter(
      ([, north]) => north > extent.south && north < extent.north,
    );
    const polygons = readShapes(land.geojson, "barriers", "sphere").polygons.map((rings) =>
      closeAtPole(rings.map(unwrap)),
    );
    const wanted = transformed(points, crs, "EPSG:4326").map(([lon, lat]) =>
      polygons.some((rings) => holds(rings, lon, lat)),
    );
    const isLand = planarTest(await alignLayer(land, extent, crs));
    assert.ok(wanted.includes(true) && wanted.includes(false));
    assert.equal(
      points.filter((point, i) => isLand(point) !== wanted[i]),
      [],
    );
  });
}

test("a cap round the pole has no seam once projected", async () => {
  const cap = {
    type: "Polygon",
    coordinates: [
      [
        [-180, 80],
        [180, 80],
        [180, 90],
        [-180, 90],
        [-180, 80],
      ],
    ],
  };
  const aligned = await alignLayer(
    { ...(await readLayer([json(cap)])), crs: "EPSG:4326" },
    box(-1e6, -1e6, 1e6, 1e6),
    "EPSG:3413",
  );
  const [[ring]] = readShapes(aligned, "domain", "plane").polygons;
  for (let at = 0; at < ring.length; at += 2)
    near(Math.hypot(ring[at], ring[at + 1]), Math.hypot(ring[0], ring[1]), 1e-3);
});

test("shapes that declare no system are placed by their numbers, or refused when those cannot tell", async () => {
  const degrees = await readLayer([json(ISLANDS)]);
  const metres = await readLayer([json({ type: "Polygon", coordinates: [square(4e5, 8e6, 1e5)] })]);
  const sites = { x: [4e5, 6e5], y: [8e6, 8.2e6] };
  assert.ok(planarTest(await alignLayer(degrees, sites, "EPSG:32640"))([4.8e5, 8.05e6]));
  assert.is(await alignLayer(metres, sites, "EPSG:32640"), metres.geojson);
  assert.is(await alignLayer(degrees, sites), degrees.geojson);
  await refusal(() => alignLayer(metres, { lon: [57], lat: [73] }), /`layer.crs`/);
  await refusal(() => alignLayer(degrees, box(-2e6, -2e6, 2e6, 2e6), "EPSG:3413"), /could be in longitude/);
  await refusal(async () => alignLayer(await naturalEarth(), sites), /planar.*`crs/);
  await refusal(() => alignLayer(degrees, sites, "EPSG:99999"), /not in the list/);
  await refusal(() => alignLayer(degrees, sites, "UTM 40"), /not a coordinate system/);
});

test("TopoJSON is decoded, and cannot stand for more vertices than the limit", async () => {
  const topology = (arcs: number[][][], ring: number[]) => ({
    type: "Topology",
    transform: { scale: [2, 1], translate: [10, 20] },
    arcs,
    objects: { land: { type: "Polygon", arcs: [ring] } },
  });
  const { geojson } = await readLayer([
    json(
      topology(
        [
          [
            [0, 0],
            [1, 0],
            [0, 1],
            [-1, -1],
          ],
        ],
        [0],
      ),
    ),
  ]);
  assert.equal(
    [...readShapes(geojson, "barriers", "plane").polygons[0][0]],
    [10, 20, 12, 20, 12, 21, 10, 20],
  );
  await refusal(
    () => readLayer([json(topology([Array(5000).fill([1, 1])], Array(5000).fill(0)))]),
    /25,000,000 vertices/,
  );
  await refusal(() => readLayer([json(topology([], [3]))]), /not valid TopoJSON/);
  await refusal(() => readLayer([json(topology([[[0, NaN]]], [0]))]), /only numbers/);
});

test("archives and files that hold no one layer are refused by name", async () => {
  const shapes = strToU8(JSON.stringify(ISLANDS));
  const zipped = (entries: Record<string, Uint8Array>) => [fileOf(zipSync(entries), "a.zip")];
  assert.equal(
    (await readLayer(zipped({ "b/c.geojson": shapes, "__MACOSX/b/._c.geojson": shapes }))).geojson,
    ISLANDS,
  );
  await refusal(
    () => readLayer(zipped({ "b.geojson": shapes, "c.geojson": shapes })),
    /2 layers: a.zip\/b.geojson/,
  );
  await refusal(() => readLayer(zipped({ "readme.txt": shapes })), /a.zip holds no shapes/);
  await refusal(() => readLayer([json({ type: "FeatureCollection", features: [] })]), /no polygons or lines/);
  await refusal(() => readLayer([fileOf("x,y\n1,2\n")]), /sites.csv is not GeoJSON/);

  const bytes = Buffer.from(zipSync({ "b.geojson": shapes }, { level: 0 }));
  bytes.writeUInt32LE(1e9, bytes.indexOf("PK\x01\x02") + 24);
  await refusal(() => readLayer([fileOf(bytes, "a.zip")]), /1,000,000,000 bytes or more when unzipped/);
});

test.run();
