// Text as data centres and oceanographic programs write it, and text in archives.
import { gzipSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { readLayer, readTable, type TableOptions, toObservations } from "../../src/io/index.js";
import { box, refusal } from "../support/check.js";
import { fileOf } from "./support.js";

const read = (text: string, options?: TableOptions) => readTable(fileOf(text), options);
const tabs = (...rows: string[]) => rows.join("\n").replaceAll("|", "\t");

const ODV = tabs(
  ...Array(40).fill("//<Version>ODV Spreadsheet V4.6.4</Version>|||||||"),
  "Cruise|Station|Type|Longitude [degrees_east]|Latitude [degrees_north]|Bot. Depth [m]|Depth [m]|Salinity [psu]|QV:ODV:Salinity",
  "C1|1|B|10.5|56.5|80|1|31|1",
  "||||||10|32|4",
  "||||||12|32.5|1",
  "C1|2|B|11.5|57.5|90|2|33|1",
  "||||||9|34|1",
  "C1|3|B|12.5|58.5|900|400|35|1",
);

test("an Ocean Data View station keeps its position at every depth", async () => {
  const at = async (options: TableOptions) => {
    const table = await read(ODV, { variable: "Salinity", ...options });
    const { lon, value, lines } = toObservations(table, { value: "Salinity" });
    return { lon: [...lon], value: [...value], lines: [...lines], said: table.warnings.join("\n") };
  };
  const surface = await at({});
  assert.equal(
    [surface.lon, surface.value],
    [
      [10.5, 11.5],
      [31, 33],
    ],
  );
  assert.match(surface.said, /shallowest level.*1 to 2[^]*1 profile.*line 47.*left out/);
  const ten = await at({ depth: 10 });
  assert.equal(
    [ten.lon, ten.value, ten.lines],
    [
      [10.5, 11.5],
      [32, 34],
      [43, 46],
    ],
  );
  assert.match(ten.said, /1 value flagged 4/);
  assert.equal((await at({ depth: 10, quality: [1] })).value, [32.5, 34]);
  assert.equal((await at({ depth: 10, depthTolerance: 0 })).value, [32]);
  assert.equal((await at({ stack: ["Depth"] })).lon, [10.5, 10.5, 10.5, 11.5, 11.5, 12.5]);
  await refusal(() => at({ depth: 100 }), /No profile.*within 10.*nearest levels are at 9 to 400/);
});

test("any table with depths gives one level of each cast, but only when asked", async () => {
  const text = "time,lon,lat,depth,t\nA,1,2,0,5\nA,1,2,50,6\nB,1,2,1,7\nB,1,2,48,8\n";
  assert.equal([...(await read(text, { depth: 50 })).numbers("t")], [6, 8]);
  assert.is((await read(text)).length, 4);
  await refusal(() => read("lon,lat,t\n1,2,3\n", { depth: 5 }), /no column of depths/);
  await refusal(() => read(text, { quality: [1] }), /no column of quality flags/);
});

test("the numbers in a PANGAEA header do not choose the separator", async () => {
  const events = Array(60).fill("|PS1/1 * LATITUDE: 56.4587 * LONGITUDE: 10.4211, 3, 4");
  const table = await read(
    tabs("/* DATA DESCRIPTION:", ...events, "*/", "Event|Latitude|Longitude|Sal", "PS1/1|56.5|10.5|31"),
  );
  assert.equal(
    [table.columns, [...table.numbers("Sal")], [...table.lines]],
    [["Event", "Latitude", "Longitude", "Sal"], [31], [64]],
  );
});

test("a row of units may hold numbers, or only dashes", async () => {
  const erddap = await read(
    "time,latitude,longitude,sss,ice\nUTC,degrees_north,degrees_east,1e-3,1\nA,56,10,31,0\n",
  );
  assert.equal([erddap.length, erddap.unit("sss"), erddap.warnings], [1, "1e-3", []]);
  for (const dashes of [",-,-", "---,---,---"])
    assert.equal((await read(`name,lon,lat\n${dashes}\nA,10,55\n`)).text("name"), ["A"]);
  assert.is((await read("lon,lat,a,b\nW 10°05',N 57°30',1,2\nW 11°05',N 58°30',3,4\n")).length, 2);
});

test("x and y that look like degrees get a hint, and local grids do not", async () => {
  const hinted = async (header: string, ...ys: number[]) => {
    const table = await read([header, ...ys.map((y, i) => `${i},${y},1`)].join("\n"));
    toObservations(table);
    return /look like longitude/.test(table.warnings.join());
  };
  assert.ok((await hinted("X,Y,v", 70.1, 72.9)) && (await hinted("x,y,v", -35, -31)));
  for (const ys of [
    [0.1, 0.9],
    [2, 88],
    [70, 95],
  ])
    assert.not(await hinted("x,y,v", ...ys), String(ys));
  assert.not(await hinted("x_km,y_km,v", 70.1, 72.9));
});

const CSV = strToU8("lon,lat,v\n1,2,3\n");

test("text is read through gzip and zip, and an archive's entry can be chosen", async () => {
  const values = async (bytes: Uint8Array, layer?: string) => [
    ...(await readTable({ name: "a", bytes, layer })).numbers("v"),
  ];
  assert.equal(await values(gzipSync(CSV)), [3]);
  assert.equal(await values(Buffer.concat([gzipSync(CSV), gzipSync("4,5,6\n")])), [3, 6]);
  assert.equal(
    await values(zipSync({ "README.txt": strToU8("Hello"), "data/b.csv.gz": gzipSync(CSV) })),
    [3],
  );
  const two = zipSync({ "b.csv": CSV, "in/c.csv": strToU8("lon,lat,v\n1,2,7\n") });
  assert.equal(await values(two, "in/c.csv"), [7]);
  assert.equal((await refusal(() => values(two), /a\/b.csv, a\/in\/c.csv/)).choices, ["b.csv", "in/c.csv"]);
  await refusal(() => values(two, "d.csv"), /no layer "d.csv"/);
  await refusal(() => values(CSV, "d"), /no layers/);
  await refusal(() => values(gzipSync(CSV).subarray(0, 20)), /cannot be read as gzip/);
  await refusal(() => values(gzipSync(gzipSync(gzipSync(gzipSync(CSV))))), /archives within archives/);
});

test("other known formats are refused by name", async () => {
  const starts = {
    GRIB: "GRIB\0\0\0\x02",
    FlatGeobuf: "fgb\x03fgb",
    MATLAB: "MATLAB 5.0 MAT-file",
    bzip2: "BZh91AY&SY",
    GPX: "<?xml?><gpx >",
    "ASCII grid": "ncols 2\nnrows 2",
  };
  for (const [format, start] of Object.entries(starts)) await refusal(() => read(start), new RegExp(format));
  await refusal(() => readTable(fileOf(gzipSync("RDX3\nX\n"))), /R data/);
  await refusal(() => readLayer(fileOf(zipSync({ "a.gdb/a1.gdbtable": CSV }))), /file geodatabase/);
});

test("a stray point among barriers is skipped with a warning", async () => {
  const geometries = [box(0, 0, 1, 1), { type: "Point", coordinates: [0, 0] }];
  const layer = await readLayer(fileOf(JSON.stringify({ type: "GeometryCollection", geometries })));
  assert.equal(layer.geojson.geometries, [geometries[0]]);
  assert.match(layer.warnings[0], /1 point/);
});

test.run();
