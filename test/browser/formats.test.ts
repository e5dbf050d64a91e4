// The readers that the workbench loads on demand. Each file is checked against the same data in a plainer form.
import { readFileSync } from "node:fs";
import { zipSync } from "fflate";
import h5wasm from "h5wasm";
import proj4 from "proj4";
import { test } from "uvu";
import * as assert from "uvu/assert";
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
