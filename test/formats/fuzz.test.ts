// Every reader is given damaged files. It must read each or refuse it with an InputError, and never hang.
// BORA_GP_FUZZ=N multiplies the number of cases.
import { readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { gzipSync } from "node:zlib";
import { strToU8, unzipSync, zipSync } from "fflate";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { openCrs } from "../../src/io/crs/system.js";
import { alignLayer, readLayer, readRaster, readTable, toObservations } from "../../src/io/index.js";
import { dateReader } from "../../src/io/netcdf/time.js";
import { fileAt, fileOf, netcdfOf, tool, withTools } from "../io/support.js";
import { seeded } from "../support/check.js";
import { converted, path, raster } from "./support.js";

const CASES = 150 * Number(process.env.BORA_GP_FUZZ ?? 1);
const HANG_MS = 30_000;

// A loop that never ends also blocks this thread's timers, so another thread watches.
const watchdog = new Worker(
  `let timer;
  require("node:worker_threads").parentPort.on("message", (label) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      require("node:fs").writeSync(2, "No answer to " + label + "\\n");
      process.kill(process.pid, "SIGKILL");
    }, ${HANG_MS});
  });`,
  { eval: true, execArgv: [] },
);
watchdog.unref();

const EXTREMES = [0, 1, 0xff, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff, 0x01000000];
const TOKENS = [
  ...'"\\,;\t\n\r []{}()<>/#-.:=+e09',
  "//",
  "/*",
  "*/",
  "null",
  "1e999",
  "NaN",
  "__proto__",
  "°",
  "\ufeff",
];

/** One to three changes: of a byte, of a 32-bit number, or by cutting, inserting or repeating. */
function damaged(original: Uint8Array, seed: number): Buffer {
  const { uniform } = seeded(seed);
  const below = (count: number) => Math.floor(uniform() * count);
  let bytes = Buffer.from(original);
  for (let changes = 1 + below(3); changes > 0 && bytes.length > 4; changes--) {
    // Headers come first, so early bytes are chosen more often.
    const at = Math.floor((bytes.length - 4) * uniform() ** (1 + below(2)));
    const splice = (removed: number, added = "") =>
      Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)]);
    const kind = below(8);
    if (kind < 2) bytes[at] = below(256);
    else if (kind < 4)
      bytes[kind === 2 ? "writeUInt32BE" : "writeUInt32LE"](
        EXTREMES[below(EXTREMES.length)],
        at - (at % 2 ** below(3)),
      );
    else if (kind === 4) bytes = splice(below(2) ? below(20) : bytes.length);
    else if (kind === 5) bytes = splice(below(2), TOKENS[below(TOKENS.length)]);
    else if (kind === 6) bytes = splice(0, TOKENS[below(TOKENS.length)].repeat(20_000));
    else bytes = splice(0, bytes.toString("latin1", at, at + 1 + below(30)).repeat(2000));
  }
  return bytes;
}

async function asTable(files) {
  const table = await readTable(files, { depth: 10, time: "2020-02", index: { member: 0 }, lenient: true });
  for (const column of [...table.columns.keys()].slice(0, 12)) table.text(column);
  toObservations(table, { value: table.columns.findLast(table.isNumeric) });
}

const asLayer = async (files) => alignLayer(await readLayer(files), { lon: [11], lat: [56] });

async function asRaster([file]) {
  const read = await readRaster(file, { time: "2020-02" });
  await read.sample({ lon: [10.5, 12, 355], lat: [55.5, 56.5, 55] }, { band: read.bands[0] });
  read.grid();
}

async function asSystem([{ bytes }]) {
  const system = await openCrs(String(Buffer.from(bytes)));
  system.toLonLat(system.fromLonLat([11, 56]));
}

const asTimeUnits = ([{ bytes }]) =>
  [0, -1e9, 1e300, NaN].map(dateReader(String(Buffer.from(bytes)), "") ?? String);

/** Checksums and compression would hide damage from the parser inside, so an archive's entries are damaged instead. */
const insideZip = (read) => (files) =>
  read([fileOf(zipSync(Object.fromEntries(files.map(({ name, bytes }) => [name, bytes])), { level: 0 }))]);
const entriesOf = ([{ bytes }]) =>
  Object.entries(unzipSync(bytes))
    .filter(([name]) => /^xl\/.*\w$/.test(name))
    .map(([name, content]) => fileOf(content, name));

const text = (content: string) => () => [fileOf(content)];
const CSV = 'Title\n# note\nname;lon;lat;sss\n;°E;°N;psu\n"a;b";10,5;57°30\'N;31,5\nc;11;56;NA\nTotal;;;3\n';
const wkt = (form: string, code: string) => () => [
  fileOf(tool("gdalsrsinfo", ["--single-line", "-o", form, code]).trim()),
];
const sheet = () =>
  converted(
    "stations",
    "a.xlsx",
    "-dialect",
    "sqlite",
    "-sql",
    "SELECT ST_X(geometry) lon, ST_Y(geometry) lat, sss FROM stations",
  );
const ocean = (kind: string) => () => [
  netcdfOf(/\{([^]*)\}/.exec(readFileSync("test/fixtures/ocean.cdl", "utf8"))[1], kind),
];

const SUBJECTS = {
  CSV: [text(CSV), asTable],
  "Ocean Data View": [
    text(
      "//<a>\t\t\nCruise\tStation\tType\tLongitude\tLatitude\tDepth\tS\tQF\nC\t1\tB\t1\t2\t0\t3\t1\n\t\t\t\t\t10\t4\t1\n",
    ),
    asTable,
  ],
  PANGAEA: [text("/* a: 1 2\n*/\nLatitude\tLongitude\tS\n1\t2\t3\n"), asTable],
  "GeoJSON points": [() => [fileAt(path("stations.geojson"))], asTable],
  "GeoJSON shapes": [() => converted("islands", "utm.geojson", "-t_srs", "EPSG:32632"), asLayer],
  TopoJSON: [
    text(
      '{"type":"Topology","arcs":[[[0,0],[1,0],[1,1],[0,0]]],"objects":{"a":{"type":"Polygon","arcs":[[0]]}}}',
    ),
    asLayer,
  ],
  "shapefile points": [() => converted("stations", "points.shp"), asTable],
  "shapefile shapes": [() => converted("islands", "shapes.shp", "-t_srs", "EPSG:32632"), asLayer],
  GeoPackage: [() => converted("islands", "a.gpkg", "-lco", "SPATIAL_INDEX=NO"), asLayer],
  KML: [() => converted("islands", "a.kml", "-f", "KML"), asLayer],
  Parquet: [() => [fileAt("test/fixtures/parquet/snappy.parquet")], asTable],
  GeoParquet: [() => [fileAt("test/fixtures/parquet/island.parquet")], asLayer],
  Excel: [() => entriesOf(sheet()), insideZip(asTable)],
  zip: [() => [fileOf(zipSync({ "a.csv": strToU8(CSV) }))], asTable],
  gzip: [() => [fileOf(gzipSync(CSV))], asTable],
  "NetCDF 3": [ocean("classic"), asTable],
  "NetCDF 4": [ocean("nc4"), asTable],
  "ragged NetCDF": [
    () => [
      netcdfOf(`dimensions: c = 2; o = 3; variables: float lat(c); float lon(c); int n(c); n:sample_dimension = "o"; float z(o); float s(o);
      data: lat = 1, 2; lon = 3, 4; n = 1, 2; z = 10, 0, 10; s = 5, 6, 7;`),
    ],
    asTable,
  ],
  "NetCDF raster": [() => [raster("a.nc")], asRaster],
  GeoTIFF: [() => [raster("a.tif", "-a_srs", "+proj=eqc +R=57.29578")], asRaster],
  "compressed GeoTIFF": [() => [raster("b.tif", "-co", "COMPRESS=LZW", "-co", "PREDICTOR=2")], asRaster],
  "WKT 1": [wkt("wkt_esri", "EPSG:27572"), asSystem],
  "WKT 2": [wkt("wkt2", "ESRI:102017"), asSystem],
  "PROJ strings": [
    text("+proj=lcc +lat_1=50 +lat_2=60 +lon_0=5 +ellps=intl +towgs84=1,2,3 +units=km"),
    asSystem,
  ],
  "time units": [text("days since 1950-01-01 00:00:00.0 +01:00"), asTimeUnits],
};

for (const [name, [make, read]] of Object.entries(SUBJECTS)) {
  withTools(
    test,
    "ogr2ogr",
    "ncgen",
  )(`damaged ${name} is read or refused`, async () => {
    const files = make();
    await read(files);
    const crashes = [];
    for (let seed = 1; seed <= CASES; seed++) {
      watchdog.postMessage(`${name}, seed ${seed}`);
      const changed = files.map((file, i) =>
        i === seed % files.length ? { ...file, bytes: damaged(file.bytes, seed) } : file,
      );
      try {
        await read(changed);
      } catch (error) {
        if (error?.name !== "InputError")
          crashes.push(`seed ${seed}: ${error?.stack?.split("\n", 3).join() ?? error}`);
      }
    }
    assert.is(crashes.slice(0, 3).join("\n"), "");
  });
}

test.run();
