// Sites, targets and barriers in different coordinate systems.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { tool, transformed, withTools } from "../io/support.js";
import { allNear, box } from "../support/check.js";
import { csvOf, OBSERVED, TARGETS, workspace } from "../cli/support.js";

const { path, write, succeed, refuse, columns } = workspace();
const withGdal = withTools(test, "gdaltransform", "ogr2ogr", "gdalinfo");

/** The unit square, laid in the Barents Sea. */
function writeInBoth(name: string, { x, y, ...rest }: Record<string, number[]>) {
  const places = x.map((one, i) => [45 + one, 72 + y[i] / 3]);
  const planar = transformed(places, "EPSG:4326", "EPSG:32638");
  const [lon, lat, east, north] = [places, planar].flatMap((points) =>
    [0, 1].map((i) => points.map((point) => point[i])),
  );
  write(`${name}-degrees.csv`, csvOf({ lon, lat, ...rest }));
  write(`${name}-both.csv`, csvOf({ lon, lat, easting: east, northing: north, ...rest }));
}

withGdal("the sphere and a projection agree, whichever system each file is in", () => {
  writeInBoth("sites", OBSERVED);
  writeInBoth("targets", TARGETS);
  write("degrees.geojson", box(45.48, 71, 45.52, 72.27));
  tool("ogr2ogr", ["-t_srs", "EPSG:3413", "-segmentize", 0.1, path("polar.shp"), path("degrees.geojson")]);
  const means = (line: string) => {
    succeed(`map ${line} --nu 1 --order input --out out.csv`);
    const { mean, status } = columns("out.csv");
    assert.equal(status, ["ok", "barrier", "ok"]);
    return [mean[0], mean[2]];
  };
  const sphere = means("sites-degrees.csv --barriers polar.shp --at targets-both.csv");
  const plane = means("sites-both.csv --crs EPSG:32638 --barriers degrees.geojson --at targets-both.csv");
  allNear(plane, sphere, 0.01);
  allNear(means("sites-both.csv --crs 32638 --barriers polar.shp --at targets-degrees.csv"), plane, 1e-6);

  refuse("fit sites-both.csv --barriers degrees.geojson", /--lonlat lon,lat or --coords easting,northing/);
  refuse("fit sites-both.csv --coords easting,northing --barriers land", /--crs/);
  refuse("fit sites-degrees.csv --crs EPSG:32638", /in degrees/);
  refuse("fit sites-degrees.csv --lonlat lat,lon", /swapped/);
});

withGdal("a saved model keeps its system, and says when targets pass the end of its barriers", () => {
  succeed("fit sites-both.csv --crs EPSG:32638 --barriers degrees.geojson --nu 1 --out model");
  assert.not.match(succeed("predict model --grid 5000 --out a.tif").stderr, "reprojected");
  assert.match(tool("gdalinfo", [path("a.tif")]), /UTM zone 38N[^]*Pixel Size = \(5000.0+,-5000.0+\)/);
  write("far.csv", "lon,lat\n45,10\n");
  assert.match(succeed("predict model --at far.csv --out a.csv").stderr, /beyond the region/);
});

test("kilometres taken for metres are pointed out by where they put the sites", () => {
  write(
    "kilometres.csv",
    csvOf({ ...OBSERVED, x: OBSERVED.x.map((x) => 500 + x), y: OBSERVED.y.map((y) => 8000 + y) }),
  );
  const { stderr } = succeed("fit kilometres.csv --crs EPSG:32640 --barriers land --nu 1");
  assert.match(stderr, /longitude 52.5 and latitude 0.1.*--crs/);
});

test.run();
