// Rasters that GDAL writes are read here, and those written here are read by GDAL.
import { writeFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { openCrs } from "../../src/io/crs/system.js";
import { encodePredictions, gridSites, makeGrid, readRaster, readTable } from "../../src/io/index.js";
import { fileAt, netcdfOf, tool, transformed, withTools } from "../io/support.js";
import { allNear, near, refusal } from "../support/check.js";
import { path, raster } from "./support.js";

const withGdal = withTools(test, "gdal_translate", "gdalinfo", "gdallocationinfo", "ncgen", "ncdump");
const options = (...pairs: string[]) => pairs.flatMap((pair) => ["-co", pair]);

const VARIANTS = [
  ["plain.tif"],
  ["lzw.tif", "-ot", "Int16", ...options("COMPRESS=LZW", "PREDICTOR=2", "ENDIANNESS=BIG")],
  [
    "deflate.tif",
    "-ot",
    "Float32",
    ...options("COMPRESS=DEFLATE", "PREDICTOR=3", "TILED=YES", "BIGTIFF=YES"),
  ],
  ["zstd.tif", "-ot", "Float64", ...options("COMPRESS=ZSTD")],
  ["lerc.tif", ...options("COMPRESS=LERC")],
  ["cog.tif", "-of", "COG"],
  ["point.tif", "-mo", "AREA_OR_POINT=Point"],
  ["scaled.tif", "-scale", "0", "1", "20", "22", "-a_scale", "0.5", "-a_offset", "-10"],
  ["mask.tif", "-a_nodata", "none", "-mask", "mask", "--config", "GDAL_TIFF_INTERNAL_MASK", "YES"],
  ["up.nc"],
  ["down.nc", ...options("FORMAT=NC4", "COMPRESS=DEFLATE", "WRITE_BOTTOMUP=NO")],
];
for (const [name, ...words] of VARIANTS) {
  withGdal(`${name} gives its grid, and its plane of values between the centres`, async () => {
    const read = await readRaster(raster(name, ...words));
    assert.equal(read.grid(), {
      surface: "sphere",
      west: 10,
      south: 55,
      east: 12.5,
      north: 57,
      columns: 5,
      rows: 4,
    });
    const sites = {
      lon: [10.25, 10.6, 371.1, 10.01, 12.25, 12.1, 9.9],
      lat: [56.75, 56.1, 55.5, 56.99, 55.25, 55.25, 56],
    };
    const values = await read.sample(sites);
    allNear(values.subarray(0, 4), [0, 13.7, 26.7, 0], 1e-9);
    assert.equal(
      [...values.subarray(4)].map((value) => Math.round(value)),
      [NaN, 33, NaN],
    );
  });
}

withGdal("a GeoTIFF is a table of cells, and its bands are chosen by name or number", async () => {
  const file = raster(
    "two.tif",
    "-b",
    "1",
    "-b",
    "1",
    "-scale_2",
    "0",
    "1",
    "0",
    "2",
    ...options("INTERLEAVE=BAND"),
  );
  const table = await readTable(file);
  assert.equal(
    table.columns.map((column) => table.numbers(column)[6]),
    [10.75, 56.25, 11, 22],
  );
  const site = { lon: [10.75], lat: [56.25] };
  assert.equal([...(await (await readRaster({ ...file, layer: "2" })).sample(site))], [22]);
  await refusal(async () => (await readRaster(file)).sample(site), /2 bands: two.tif\/Band1/);
  await refusal(() => readRaster({ ...file, bytes: file.bytes.subarray(0, -9) }), /damaged or incomplete/);
});

withGdal("LZW gives what no compression gives, through many resets of its table", async () => {
  const large = (name: string, ...words: string[]) =>
    readTable(raster(name, "-outsize", "300", "200", "-r", "cubic", "-b", "1", "-b", "1", ...words));
  for (const type of ["Byte", "Float32"]) {
    const wanted = [...(await large("raw.tif", "-ot", type)).numbers("Band2")].join();
    for (const layout of ["BLOCKYSIZE=170", "TILED=YES", "INTERLEAVE=BAND"]) {
      const table = await large("packed.tif", "-ot", type, ...options("COMPRESS=LZW", layout));
      assert.ok([...table.numbers("Band2")].join() === wanted, `${type} ${layout}`);
    }
  }
});

withGdal("blocks that a sparse GeoTIFF leaves out have no data", async () => {
  tool("gdal_create", [
    ..."-outsize 2 2 -ot Float32 -a_nodata nan -a_srs EPSG:4326 -a_ullr 0 2 2 0 -co SPARSE_OK=YES".split(" "),
    path("sparse.tif"),
  ]);
  assert.equal([...(await readTable(fileAt(path("sparse.tif")))).numbers("Band1")], [NaN, NaN, NaN, NaN]);
});

withGdal("sampling crosses the seam of a global raster, and follows uneven axes", async () => {
  const read = await readRaster(
    netcdfOf(`dimensions: lon = 4; lat = 3; variables: float lon(lon); float lat(lat); float v(lon, lat);
      data: lon = 45, 135, -135, -45; lat = 0, 10, 40; v = 0, 1, 4, 10, 11, 14, 20, 21, 24, 30, 31, 34;`),
  );
  allNear(await read.sample({ lon: [0, 180, 45], lat: [0, 10, 25] }), [15, 16, 2.5], 1e-12);
  await refusal(() => read.grid(), /not evenly spaced/);
});

const UNCODED = [
  "+proj=laea +lat_0=60 +lon_0=5 +x_0=1000 +datum=WGS84",
  "+proj=lcc +lat_0=40 +lat_1=50 +lat_2=60 +lon_0=5 +x_0=304800 +ellps=GRS80 +units=ft",
  "+proj=aea +lat_0=40 +lat_1=50 +lat_2=60 +lon_0=5 +datum=NAD83",
  "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +a=6378273 +b=6356889.449",
  "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121 +units=km",
  "+proj=merc +lat_ts=40 +lon_0=5 +datum=WGS84",
  "+proj=sinu +R=6371007.181",
  "+proj=moll +datum=WGS84",
];
for (const crs of UNCODED) {
  withGdal(`a GeoTIFF and a NetCDF file bring the system ${crs}`, async () => {
    const [point] = transformed([[11, 56]], "EPSG:4326", crs);
    for (const name of ["own.tif", "own.nc"]) {
      const read = await readRaster(raster(name, "-a_srs", crs));
      allNear((await openCrs(read.crs)).toLonLat(point), [11, 56], 1e-6, name);
    }
  });
}

/** The mean is the first coordinate and the sd the second. The first cell is in a barrier, and the second unreachable. */
async function written(name: string, sites, encoding, leading?) {
  const [mean, sd] = Object.values(sites).map((axis) =>
    Float64Array.from(axis, (value, i) => (i ? value : NaN)),
  );
  const status = Array.from(mean, (_, i) => ["barrier", "unreachable"][i] ?? "ok");
  const predictions = {
    mean,
    sd,
    lower: mean,
    upper: mean,
    status,
    quantiles: [],
    exceedance: [sd],
    warnings: [],
  };
  const pieces = [];
  for await (const piece of encodePredictions(
    { sites, predictions, leading },
    { ...encoding, exceedance: [-1.5] },
  ))
    pieces.push(piece);
  writeFileSync(path(name), Buffer.concat(pieces));
  return path(name);
}

const valuesAt = (source: string, lon: number, lat: number) =>
  tool("gdallocationinfo", ["-valonly", "-wgs84", source, lon, lat]).trim().split("\n").map(Number);

for (const crs of [
  undefined,
  "EPSG:3413",
  "EPSG:2053",
  "EPSG:2263",
  "+proj=utm +zone=40 +datum=WGS84 +units=km",
]) {
  withGdal(
    `GDAL finds each value in its place, in compressed GeoTIFF and NetCDF in ${crs ?? "degrees"}`,
    async () => {
      const place = { "EPSG:2053": [29.5, -31.5], "EPSG:2263": [-73.8, 40.8] }[crs] ?? [57, 73];
      const [x, y] = crs ? transformed([place], "EPSG:4326", crs)[0] : place;
      const step = crs ? 10 : 0.05;
      const extent = {
        west: x - 100 * step,
        south: y - 170 * step,
        east: x + 50 * step,
        north: y + 30 * step,
      };
      const grid = makeGrid({ surface: crs ? "plane" : "sphere", ...extent }, crs ? step : { degrees: step });
      const tiff = await written("out.tif", gridSites(grid), {
        format: "geotiff",
        grid,
        crs,
        compress: "deflate",
        statusBand: true,
      });
      const info = JSON.parse(
        tool("gdalinfo", ["-json", "-stats", tiff, "--config", "GDAL_PAM_ENABLED", "NO"]),
      );
      assert.is(info.metadata.IMAGE_STRUCTURE.COMPRESSION, "DEFLATE");
      assert.equal(
        info.bands.map((band) => band.description),
        ["mean", "sd", "lower", "upper", "exceedance_-1.5", "status"],
      );
      assert.equal(
        [info.bands[5].maximum, info.bands[1].minimum],
        [3, Number(Math.fround(extent.south).toFixed(3))],
      );
      allNear(valuesAt(tiff, ...place), [x, y, x, x, y, 0], step / 20);

      const netcdf = await written("out.nc", gridSites(grid), {
        format: "netcdf",
        grid,
        crs,
        valueName: "salt",
        valueUnit: "‰",
      });
      allNear(
        ["mean", "sd", "status"].flatMap((name) => valuesAt(`NETCDF:${netcdf}:${name}`, ...place)),
        [x, y, 0],
        step / 20,
      );
      assert.match(
        tool("ncdump", ["-h", netcdf]),
        /mean:units = "‰"[^]*flag_meanings = "ok barrier missing unreachable"[^]*CF-1.7/,
      );
      for (const file of [tiff, netcdf]) {
        const back = await readRaster(fileAt(file));
        near(
          (await back.sample({ lon: [place[0]], lat: [place[1]] }, { band: "sd" }))[0],
          y,
          step / 20,
          file,
        );
      }
    },
  );
}

withGdal("GDAL reads NetCDF of listed targets as points with their columns", async () => {
  const leading = [
    { name: "station name", cells: ["Å 1", "007"] },
    { name: "lon", cells: ["10", "11"] },
  ];
  const file = await written("points.nc", { lon: [10, 11], lat: [55, 56] }, { format: "netcdf" }, leading);
  const [first, second] = JSON.parse(tool("ogr2ogr", ["-f", "GeoJSON", "/vsistdout/", file])).features;
  assert.equal([first.properties.station_name, second.properties.station_name], ["Å 1", "007"]);
  assert.equal(
    [second.geometry.coordinates, second.properties.sd, second.properties.status],
    [[11, 56], 56, 3],
  );
});

test.run();
