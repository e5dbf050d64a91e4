// Real ocean files, straight through the command. They are skipped where the data are absent.
import { existsSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { LEVITUS, tool, withTools } from "../io/support.js";
import { mean, near, within } from "../support/check.js";
import { dataCsv, dataJson, dataPath, withData } from "../support/data.js";
import { csvOf, workspace } from "../cli/support.js";

const { path, write, succeed, columns } = workspace();
const rmspe = (found: number[], wanted: number[]) =>
  Math.sqrt(mean(found.map((one, i) => (one - wanted[i]) ** 2)));

withData(test)("the uncleaned Arctic file maps round the built-in coast, closed seas and all", () => {
  write("seas.csv", "sea,lon,lat\nBaltic,20,58.5\nNorwegian,2,66\nGreenland's ice,-40,72\n");
  succeed("map --barriers land --nu 1 --at seas.csv --out seas-out.csv", dataPath("arctic/raw-lonlat.csv"));
  const { mean: salinity, status } = columns("seas-out.csv");
  assert.equal(status, ["ok", "ok", "barrier"]);
  within(salinity[0], 0, 15, "the Baltic");
  within(salinity[1], 34, 36, "the Norwegian Sea");
});

withData(test)("Novaya Zemlya scores the same on the sphere as on the plane, and turned across 180°", () => {
  const map = (observations: string, flags: string, barriers: string, targets: string) => {
    succeed(
      `map ${flags} --value z --nu 1 --out out.csv`,
      observations,
      "--barriers",
      barriers,
      "--at",
      targets,
    );
    return columns("out.csv");
  };
  const [train, held] = ["train", "test"].map((name) => dataPath(`novaya/${name}.csv`));
  const plane = map(train, "--coords x,y", dataPath("novaya/land.geojson"), held);
  const sphere = map(train, "--lonlat lon,lat", dataPath("novaya/land-lonlat.geojson"), held);
  near(rmspe(sphere.mean, sphere.z), rmspe(plane.mean, plane.z), 0.003, "RMSPE on the sphere");

  const turn = (lon: number) => (lon + 122 > 180 ? lon + 122 - 360 : lon + 122);
  for (const name of ["train", "test"]) {
    const { lon, lat, z } = dataCsv(`novaya/${name}.csv`);
    write(`${name}.csv`, csvOf({ lon: lon.map(turn), lat, z }));
  }
  const turnVertex = (_: string, node: unknown) =>
    Array.isArray(node) && typeof node[0] === "number" ? [turn(node[0]), node[1]] : node;
  write("land.geojson", JSON.stringify(dataJson("novaya/land-lonlat.geojson"), turnVertex));
  const turned = map("train.csv", "--lonlat lon,lat", "land.geojson", "test.csv");
  assert.ok(turned.lon.some((lon) => lon > 170) && turned.lon.some((lon) => lon < -170));
  assert.equal(turned.status, sphere.status);
  const changes = turned.mean.map((one: number, i) => Math.abs(one - sphere.mean[i]) / sphere.sd[i]);
  within(Math.max(...changes), 0, 0.01, "the largest change, in sd");
});

(existsSync(LEVITUS) ? withTools(test, "gdallocationinfo") : test.skip)(
  "Levitus's surface salinity maps straight from the file",
  () => {
    const { stdout } = succeed("map --value SALT --barriers land --nu 1 --grid 1deg --out salt.tif", LEVITUS);
    assert.match(stdout, /^42,164 observations/);
    const at = (raster: string, ...place: (string | number)[]) =>
      Number(tool("gdallocationinfo", ["-valonly", "-b", 1, raster, ...place]));
    // Both sides of the antimeridian and of the file's own seam at 20°E, the Baltic, and both sides of Panama.
    for (const [lon, lat] of [
      [179.5, 0.5],
      [-179.5, 0.5],
      [19.5, -40.5],
      [20.5, -40.5],
      [19.5, 57.5],
      [-79.5, 10.5],
      [-79.5, 7.5],
    ]) {
      const stored = at(`NETCDF:${LEVITUS}:SALT`, Math.floor((lon + 340) % 360), 89.5 - lat);
      near(at(path("salt.tif"), "-wgs84", lon, lat), stored, 0.1, `salinity at ${lon}, ${lat}`);
    }
    assert.ok(Number.isNaN(at(path("salt.tif"), "-wgs84", 10.5, 20.5)));
  },
);

test.run();
