// The readers that the workbench loads on demand. Each file is checked against the same data in a plainer form.
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync, zipSync } from "fflate";
import h5wasm from "h5wasm";
import proj4 from "proj4";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { scratch, tool, withTools } from "../io/support.js";
import { launch, open, serveWorkbench, settled } from "./support.js";

const [browser, site] = await Promise.all([launch(), serveWorkbench()]);
const { page, problems } = await open(browser, site.url);
await page.locator("#model-section summary").click();
await page.fill("#nu", "1");

test.after(async () => {
  await browser.close();
  site.close();
});

async function choose(slot: string, name: string, content: string | Uint8Array) {
  await page.setInputFiles(`#${slot}`, {
    name,
    mimeType: "application/octet-stream",
    buffer: Buffer.from(content),
  });
  await settled(page);
}

async function parameters(): Promise<string | null> {
  await page.click("#fit");
  await settled(page);
  assert.equal([...problems, ...(await page.locator(".error:not(:empty)").allTextContents())], []);
  assert.ok(await page.isVisible("#results"));
  return page.textContent("#parameters");
}

const [lons, lats] = [10, 50].map((start) =>
  Float64Array.from({ length: 7 }, (_, i) => start + (i * i) / 64 + i / 4),
);
const cells = [...lats].flatMap((lat) =>
  [...lons].map((lon) => [lon, lat, Math.sin(lon * 2) + Math.cos(lat * 3)]),
);

async function netcdf4(): Promise<Uint8Array> {
  const { FS } = await h5wasm.ready;
  const file = new h5wasm.File("/sea.nc", "w");
  const data = Float64Array.from(cells, ([, , value]) => value);
  const salt = file.create_dataset({ name: "salt", data, shape: [7, 7] });
  for (const [axis, [name, values]] of Object.entries({ lat: lats, lon: lons }).entries()) {
    const scale = file.create_dataset({ name, data: values });
    scale.create_attribute("units", name === "lat" ? "degrees_north" : "degrees_east");
    scale.make_scale(name);
    salt.attach_scale(axis, `/${name}`);
  }
  file.close();
  return FS.readFile("/sea.nc");
}

test("NetCDF 4 gives the fit that its CSV gives", async () => {
  await choose("observations", "sea.csv", ["lon,lat,salt", ...cells].join("\n"));
  const fromText = await parameters();
  await choose("observations", "sea.nc", await netcdf4());
  assert.is(await parameters(), fromText);
});

test("a zipped barrier in another system blocks as it does in degrees", async () => {
  const wall = (convert: (end: number[]) => number[]) => [50.9, 53].map((lat) => convert([10.7, lat]));
  const unblocked = await parameters();
  await choose(
    "barriers",
    "wall.zip",
    JSON.stringify({ type: "LineString", coordinates: wall((end) => end) }),
  );
  const blocked = await parameters();
  assert.is.not(blocked, unblocked);

  const coordinates = wall((end) => proj4("EPSG:3857", end));
  const crs = { type: "name", properties: { name: "EPSG:3857" } };
  const text = JSON.stringify({ type: "LineString", crs, coordinates });
  await choose("barriers", "wall.zip", zipSync({ "wall.geojson": Buffer.from(text) }));
  assert.is(await parameters(), blocked);
});

withTools(
  test,
  "ogr2ogr",
  "gdal_translate",
)("each format that GDAL writes gives the fit that its CSV gives", async () => {
  const path = scratch();
  const even = cells.map(([, , value], i) => [
    10.25 + (i % 7) / 2,
    53.25 - Math.floor(i / 7) / 2,
    value.toFixed(4),
  ]);
  const text = ["lon,lat,salt", ...even].join("\n");
  writeFileSync(path("sea.csv"), text);
  await choose("observations", "sea.csv", text);
  const fromText = await parameters();
  const asPoints =
    "-oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo AUTODETECT_TYPE=YES -a_srs EPSG:4326".split(" ");
  for (const name of ["sea.gpkg", "sea.xlsx", "sea.kmz", "sea.shp"])
    tool("ogr2ogr", [...asPoints, path(name), path("sea.csv")]);
  const rows = [0, 1, 2, 3, 4, 5, 6].map((row) =>
    even
      .slice(7 * row, 7 * row + 7)
      .map(([, , value]) => value)
      .join(" "),
  );
  writeFileSync(
    path("sea.asc"),
    ["ncols 7", "nrows 7", "xllcorner 10", "yllcorner 50", "cellsize 0.5", ...rows].join("\n"),
  );
  tool("gdal_translate", [
    ..."-oo DATATYPE=Float64 -a_srs EPSG:4326 -co COMPRESS=DEFLATE".split(" "),
    path("sea.asc"),
    path("sea.tif"),
  ]);
  writeFileSync(path("sea.csv.gz"), gzipSync(Buffer.from(text)));

  for (const endings of ["gpkg", "xlsx", "kmz", "shp shx dbf prj", "tif", "csv.gz"]) {
    await page.setInputFiles(
      "#observations",
      endings.split(" ").map((ending) => path(`sea.${ending}`)),
    );
    await settled(page);
    assert.is(await parameters(), fromText, endings);
  }
  await page.setInputFiles("#observations", "test/fixtures/parquet/zstd.parquet");
  await settled(page);
  assert.match((await page.textContent("#value")) ?? "", "sss");
});

test("the fine coast loads, and observations on land are refused beside the barriers", async () => {
  const inland = "-84.5,12,33\n";
  await choose("observations", "coast.csv", readFileSync("examples/data/salinity.csv", "utf8") + inland);
  await page.selectOption("#land", "land:10m");
  await page.click("#fit");
  await settled(page);
  assert.match(
    (await page.textContent("#barriers-error")) ?? "",
    /lines? .*502.*Observations inside a barrier/,
  );
  assert.ok(await page.isVisible("#onBarrier"));
  assert.equal(problems, []);
});

test.run();
