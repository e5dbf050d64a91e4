// Rasters, layers and grids from the command, checked with GDAL.
import { zipSync, strToU8 } from "fflate";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { csvOf, OBSERVED, WALL, workspace } from "../cli/support.js";
import { netcdfOf, tool, transformed, withTools } from "../io/support.js";
import { allNear, box, near, scatter } from "../support/check.js";
import { converted, raster } from "./support.js";

const { path, write, read, succeed, refuse, columns, json } = workspace();
const withGdal = withTools(
  test,
  "gdal_translate",
  "gdalinfo",
  "gdallocationinfo",
  "ogr2ogr",
  "ncgen",
  "ncdump",
);
const infoOf = (source: string) => JSON.parse(tool("gdalinfo", ["-json", source]));
const valuesAt = (source: string, lon: number, lat: number) =>
  tool("gdallocationinfo", ["-valonly", "-wgs84", source, lon, lat]).trim().split("\n").map(Number);

/** The plane of the test raster, which is all that the response depends on. */
const depthAt = (lon: number, lat: number) => 2 * (lon - 10.25) + 20 * (56.75 - lat);
const unit = scatter(80, 3);
const SEA = { lon: unit.x.map((x) => 10.3 + 1.4 * x), lat: unit.y.map((y) => 55.3 + 1.4 * y) };
const depth = SEA.lon.map((lon, i) => depthAt(lon, SEA.lat[i]));
const cod = depth.map((one, i) => 5 + 3 * one + 0.01 * unit.value[i]);
write("cod.csv", csvOf({ ...SEA, cod }));
write("measured.csv", csvOf({ ...SEA, cod, depth }));
write("spot.csv", "lon,lat\n11.1,56.1\n20,56\n");

withGdal("a raster gives a covariate to observations, targets and grids, in any system", () => {
  write("depth.tif", raster("depth.tif").bytes);
  tool("gdalwarp", [
    "-t_srs",
    "EPSG:3035",
    "-tr",
    5000,
    5000,
    "-of",
    "netCDF",
    path("depth.tif"),
    path("laea.nc"),
  ]);
  const wanted = 5 + 3 * depthAt(11.1, 56.1);
  const { parameters } = json("fit cod.csv --nu 1 --covariate-raster depth.tif --out cod.model");
  near(parameters.beta.depth.mean, 3, 0.01);
  assert.match(
    succeed("predict cod.model --covariate-raster depth.tif --at spot.csv --out a.csv").stderr,
    /no value at 1 site.*line 3/,
  );
  near(columns("a.csv").mean[0], wanted, 0.05);
  assert.equal(columns("a.csv").status, ["ok", "missing"]);
  refuse("predict cod.model --grid 5km --out a.tif", /--covariate-raster depth=FILE/);
  refuse(
    "predict cod.model --grid 5km --covariate-raster slope=depth.tif --out a.tif",
    /no covariate "slope"/,
  );

  succeed("predict cod.model --covariate-raster depth.tif --grid laea.nc --out a.tif --status-band");
  const [ours, theirs] = [infoOf(path("a.tif")), infoOf(path("laea.nc"))];
  assert.equal(ours.size, theirs.size);
  allNear(ours.geoTransform, theirs.geoTransform, 1e-6);
  // Half a cell of 5 km is worth up to 1.6.
  near(valuesAt(path("a.tif"), 11.1, 56.1)[0], wanted, 1.7);
});

withGdal("observations may have their own column, and the grid's file the band", () => {
  write("depth.tif", raster("depth.tif").bytes);
  succeed(
    "map measured.csv --value cod --covariates depth --covariate-raster depth=depth.tif --nu 1 --at depth.tif --out b.nc",
  );
  near(valuesAt(`NETCDF:${path("b.nc")}:mean`, 10.75, 56.25)[0], 5 + 3 * 11, 0.05);
  assert.equal(valuesAt(`NETCDF:${path("b.nc")}:status`, 12.25, 55.25), [2]);
  succeed("map cod.csv --covariates Band1 --nu 1 --grid depth.tif --out b.tif");
  near(valuesAt(path("b.tif"), 10.75, 56.25)[0], 5 + 3 * 11, 0.05);
  write("heights.csv", csvOf({ ...SEA, cod, depth: depth.map((one) => -one) }));
  assert.match(
    succeed("fit heights.csv --value cod --covariates depth --covariate-raster depth.tif --nu 1").stderr,
    /unit and the sign/,
  );
});

test("a grid knows its coordinates, at whichever turn the longitudes are written", () => {
  write("west.csv", csvOf({ lon: SEA.lon.map((lon) => lon + 340), lat: SEA.lat, cod }));
  succeed("map west.csv --covariates lon,lat --nu 1 --grid 1deg --extent -9,56,-9,56 --out c.csv");
  near(columns("c.csv").mean[0], 5 + 3 * depthAt(11, 56), 0.05);
});

test("a step may have a unit, a grid covers its domain, and a large one is announced", () => {
  const stepOf = (line: string) => {
    succeed(`map ${line} --nu 1 --out d.csv`);
    const [first, second] = Object.values(columns("d.csv"))[0];
    return second - first;
  };
  write("km.csv", csvOf({ x_km: OBSERVED.x, y_km: OBSERVED.y, value: OBSERVED.value }));
  near(stepOf("km.csv --grid 250m"), 0.25, 1e-9);
  near(stepOf("sites.csv --crs EPSG:2263 --grid 0.0001km"), 0.1 * (3937 / 1200), 1e-9);
  refuse("map sites.csv --grid 10km --out d.csv", /unit of x and y is not known/);

  write("lake.geojson", box(-1, -2, 3, 2));
  succeed("fit sites.csv --domain lake.geojson --nu 1 --out lake.model");
  succeed("predict lake.model --grid 0.5 --out d.csv");
  const { x, y } = columns("d.csv");
  assert.equal([x[0], y[0], x.at(-1), y.at(-1)], [-1, 2, 3, -2]);
  assert.match(
    succeed("predict lake.model --grid 0.0125 --out d.tif").stderr,
    /^Note: .*321 columns and 321 rows: 103,041 cells/,
  );
});

test("a report needs no other output, and cv can write one", () => {
  assert.match(succeed("map sites.csv --nu 1 --grid 0.1 --report map.html").stdout, /Wrote map.html/);
  succeed("cv sites.csv --nu 1 --folds 2 --barriers wall.geojson --report cv.html");
  assert.match(read("cv.html"), "RMSPE");
  refuse("cv sites.csv --report sites.csv", /is an input/);
});

withGdal("--by fits each time of a NetCDF file, and stacks the maps along CF time", () => {
  const axis = [0, 1, 2, 3, 4];
  const day = (level: number) =>
    axis.flatMap((j) => axis.map((i) => level * (1 + 0.01 * Math.sin(i + 2 * j))));
  const { bytes } =
    netcdfOf(`dimensions: time = 3; lat = 5; lon = 5; variables: float lat(lat); float lon(lon); float rain(time, lat, lon);
    int time(time); time:units = "days since 2020-08-01"; data: lat = ${axis}; lon = ${axis}; time = 0, 1, 2; rain = ${[10, 0, 30].flatMap(day)};`);
  write("rain.nc", bytes);
  const { groups } = json(
    "map rain.nc --by time --nu 1 --grid 1deg --on-constant map --diagnostics --out maps.nc",
  );
  assert.equal(
    groups.map(({ group, constant }) => [group, constant]),
    [
      ["2020-08-01", undefined],
      ["2020-08-02", 0],
      ["2020-08-03", undefined],
    ],
  );
  allNear(valuesAt(`NETCDF:${path("maps.nc")}:mean`, 2, 2), [10, 0, 30], 0.4);
  assert.match(
    tool("ncdump", ["-t", "-v", "time", path("maps.nc")]),
    /float explained\(time, lat, lon\)[^]*"2020-08-01", "2020-08-02", "2020-08-03"/,
  );
  refuse("map rain.nc --time 2020-08-02 --grid 1deg --out dry.csv", /constant.*--on-constant map/);
  assert.is(
    json("map rain.nc --time 2020-08-02 --grid 1deg --on-constant map --exceedance -1 --out dry.csv")
      .constant,
    0,
  );
  assert.equal(
    [
      ...new Set(
        read("dry.csv")
          .split("\n")
          .slice(1, -1)
          .map((line) => line.split(",").slice(2).join()),
      ),
    ],
    ["0,0,0,0,ok,1"],
  );
});

withGdal("groups in any order are stacked along a rising axis, and names along a list of labels", () => {
  const [x, y] = [OBSERVED.x, OBSERVED.y];
  const level = x.map((_, i) => [20, 3][i % 2]);
  write(
    "levels.csv",
    csvOf({
      x,
      y,
      level,
      name: level.map((one) => `n${one}`),
      value: level.map((one, i) => one + Math.sin(i) / 100),
    }),
  );
  const dump = (by: string) => {
    succeed(`map levels.csv --by ${by} --nu 1 --grid 5 --out levels.nc`);
    return tool("ncdump", ["-p", "2", path("levels.nc")])
      .split("data:")[1]
      .replace(/\s/g, "");
  };
  assert.match(dump("level"), /level=3,20;.*mean=3,20;/);
  assert.match(dump("name"), /name_label="n20","n3";.*mean=20,3;/);
});

withGdal("a path goes on to a layer, and never lets the file be overwritten", () => {
  const layer = (shape: object) => strToU8(JSON.stringify(shape));
  write(
    "two.zip",
    zipSync({ "wall.geojson": layer(WALL), "in/other.geojson": layer(box(0.85, 0.55, 0.95, 0.65)) }),
  );
  const statusWith = (flags: string) => {
    succeed(`map sites.csv --nu 1 --at targets.csv --on-barrier snap --out e.csv --barriers ${flags}`);
    return columns("e.csv").status;
  };
  refuse(
    "fit sites.csv --barriers two.zip",
    /two.zip\/wall.geojson, two.zip\/in\/other.geojson.*--barriers-layer/,
  );
  assert.equal(statusWith("two.zip/in/other.geojson"), ["ok", "ok", "barrier"]);
  assert.equal(statusWith("two.zip --barriers-layer wall.geojson"), ["ok", "barrier", "ok"]);
  refuse("fit sites.csv --barriers two.zip/wall.geojson --out two.zip", /is an input/);

  for (const { name, bytes } of converted("stations", "at.shp", "-t_srs", "EPSG:25832")) write(name, bytes);
  succeed("map cod.csv --nu 1 --at at.shp --out e.geojson");
  assert.is(JSON.parse(read("e.geojson")).features[0].properties.sea, "Øresund");
});

withGdal("--barriers-crs overrides what files declare, unless another file needs it", () => {
  const ring = transformed(box(11, 56, 11.2, 56.2).coordinates[0], "EPSG:4326", "EPSG:32632");
  const labelled = (name: string, shape: object) => ({
    ...shape,
    crs: { type: "name", properties: { name } },
  });
  const inUtm = { type: "Polygon", coordinates: [ring] };
  write("wrong.geojson", labelled("EPSG:32633", inUtm));
  write("bare.geojson", inUtm);
  write("right.geojson", labelled("EPSG:4326", box(19, 55, 21, 57)));
  const run = (flags: string) =>
    succeed(
      `map cod.csv --nu 1 --on-barrier drop --at spot.csv --out f.csv --barriers-crs EPSG:32632 ${flags}`,
    );
  assert.match(run("--barriers wrong.geojson").stderr, /declares the system "EPSG:32633"/);
  assert.equal(columns("f.csv").status, ["barrier", "ok"]);
  run("--barriers bare.geojson --barriers right.geojson");
  assert.equal(columns("f.csv").status, ["barrier", "barrier"]);
});

test.run();
