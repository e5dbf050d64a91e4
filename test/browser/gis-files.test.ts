// Files that GDAL wrote, in the workbench.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { tool, withTools } from "../io/support.js";
import { box } from "../support/check.js";
import { settled, visitor } from "./support.js";
import { assertSameTable, download, folder, press, run, startWorkbench, text } from "./user.js";

const { browser, site } = await startWorkbench(test);
const visit = visitor(withTools(test, "ogr2ogr", "gdal_translate"), browser, site);

const at = (name: string) => join(folder, name);
const convert = (from: string, to: string, ...words: string[]) =>
  tool("ogr2ogr", [...words, at(to), at(from)]);
const POINTS = ["-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat", "-oo", "AUTODETECT_TYPE=YES"];
const GEOMETRY_ONLY = [...POINTS, "-oo", "KEEP_GEOM_COLUMNS=NO", "-a_srs", "EPSG:4326"];

const rows = Array.from({ length: 30 }, (_, i) =>
  [10 + ((i * 0.755) % 1), 50 + ((i * 0.57) % 1), Math.sin(i / 5)].map((cell) => cell.toFixed(3)),
);
writeFileSync(at("sites.csv"), ["lon,lat,salt", ...rows].join("\n"));
writeFileSync(at("wall.geojson"), JSON.stringify(box(10.4991, 50.2, 10.4993, 52)));

/** Chooses a file with all that share its stem, as a shapefile's do. */
async function choose(page, slot: string, stem: string) {
  await page.setInputFiles(
    `#${slot}`,
    readdirSync(folder)
      .filter((name) => name.startsWith(`${stem}.`))
      .map(at),
  );
  await settled(page);
}

async function parameters(page) {
  await press(page, "Fit and map");
  assert.equal(await page.locator(".error:not(:empty)").allTextContents(), []);
  return text(page, "#parameters");
}

visit(
  "a shapefile, a GeoPackage and a chosen sheet give the fit that CSV and GeoJSON give",
  "",
  async (page) => {
    convert("sites.csv", "points.shp", ...GEOMETRY_ONLY);
    convert("sites.csv", "package.gpkg", ...GEOMETRY_ONLY);
    convert("sites.csv", "book.xlsx", "-oo", "AUTODETECT_TYPE=YES", "-nln", "spring");
    convert(
      "sites.csv",
      "book.xlsx",
      "-oo",
      "AUTODETECT_TYPE=YES",
      "-nln",
      "autumn",
      "-update",
      "-limit",
      "9",
    );
    convert("wall.geojson", "earth.kml");
    await page.click("#model-section summary");
    await page.fill("#nu", "1");
    await page.fill("#grid", "10km");
    await choose(page, "observations", "sites");
    await choose(page, "barriers", "wall");
    const wanted = await parameters(page);

    await page.getByLabel("Remove wall.geojson").click();
    await choose(page, "barriers", "earth");
    for (const stem of ["points", "package"]) {
      await choose(page, "observations", stem);
      assert.is(await parameters(page), wanted, stem);
    }

    await choose(page, "observations", "book");
    assert.match(await text(page, "#observations-error"), "2 sheets");
    assert.equal(
      await page.locator("#layer-choices option").evaluateAll((all) => all.map((one) => one.value)),
      ["spring", "autumn"],
    );
    await page.fill("#layer", "spring");
    assert.is(await parameters(page), wanted);
  },
);

visit("a GeoTIFF gives a covariate and the grid, as it does in the command", "", async (page) => {
  const cells = Array.from({ length: 12 }, (_, j) =>
    Array.from({ length: 12 }, (_, i) => (i * j) % 7).join(" "),
  );
  writeFileSync(
    at("grid.asc"),
    `ncols 12\nnrows 12\nxllcorner 9.9\nyllcorner 49.9\ncellsize 0.1\n${cells.join("\n")}\n`,
  );
  tool("gdal_translate", ["-q", "-a_srs", "EPSG:4326", at("grid.asc"), at("depth.tif")]);
  await choose(page, "observations", "sites");
  await choose(page, "rasters", "depth");
  await choose(page, "targets", "depth");
  assert.match(await parameters(page), "depth");
  assert.match(await text(page, "#status"), "144 targets");
  await download(page, "#downloads [value=csv]", "page.csv");
  await download(page, "#downloads [value=netcdf]", "page.nc");
  run(`${await text(page, "#command")} --skip-checks`);
  assertSameTable("page.csv", "sites-map.csv");
  assert.match(String(tool("gdalinfo", [`NETCDF:${at("page.nc")}:mean`])), "Size is 12, 12");
});

test.run();
