import { writeFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { alignLayer, readLayer, readRaster, readTable, toObservations } from "../../src/io/index.ts";
import { withPeriods } from "../../src/io/layer/periods.ts";
import { listTimes } from "../../src/io/time/range.ts";
import { timeLabels } from "../../src/io/time/times.ts";
import { box, range, refusal, seeded } from "../support/check.ts";
import { fileAt, fileOf, netcdfOf, scratch, tool, withTools } from "./support.ts";

const asText = (time) => Array.from(time, (one) => (one instanceof Date ? one.toISOString() : one));
const iso = (...dates) => dates.map((date) => date && new Date(date).toISOString());

async function read(cells, options = {}, heading = "when") {
  const rows = cells.map((cell, i) => `${i},${i},1,"${cell}"`);
  const table = await readTable(fileOf([`x,y,v,${heading}`, ...rows].join("\n")), options);
  return { times: asText(toObservations(table, { time: heading }).time), warnings: table.warnings };
}
const timesOf = async (...given) => (await read(...given)).times;

test("a date is read however it is written", async () => {
  const written = {
    "2005-03-14": [
      ...[
        "2005-03-14",
        "2005/3/14",
        "2005.03.14",
        "20050314",
        "2005-073",
        "2005年3月14日",
        "２００５／０３／１４",
      ],
      ...["14.03.2005", "14. 3. 2005", "14/03/2005", "3/14/2005", "14-03-2005", "14 Mar 2005", "14-MAR-2005"],
      ...[
        "March 14th, 2005",
        "Mon, 14 Mar 2005",
        "14MAR2005",
        "14. März 2005",
        "14 mars 2005",
        "2005-Mar-14",
      ],
      ...["14 de marzo de 2005", "14 марта 2005 г.", "2005-03-13T24:00", "3/14/2005 12:00 AM", "2005–03–14"],
    ],
    "2005-03-01": ["2005-03", "03/2005", "March 2005", "Mar-2005", "2005 Mar", "200503", "03.2005"],
    "2005-03-14T15:30Z": [
      ...["2005-03-14T15:30:00Z", "2005-03-14 15:30", "2005-03-14T17:30+02:00", "2005-03-14 10:00:00-0530"],
      ...["3/14/2005 3:30 PM", "3/14/2005 3:30:00 p.m.", "14.03.2005 15.30", "20050314T1530", "200503141530"],
      ...["2005/03/14 15:30:00+00", "2005-03-14 16:30 CET", "14MAR2005:15:30:00", "Mon Mar 14 15:30:00 2005"],
      ...["Mon Mar 14 2005 16:30:00 GMT+0100 (Central European Standard Time)", "14 mars 2005 15h30"],
    ],
    "2005-03-14T12:00Z": ["2005-03-14T12", "2005031412", "14 March 2005, 12 pm", "3/14/2005 12:00 PM"],
    "2005-03-14T15:30:07.250Z": ["2005-03-14T15:30:07.25", "2005-03-14 15:30:07,250000 UTC"],
  };
  for (const [date, texts] of Object.entries(written))
    for (const text of texts) assert.equal(await timesOf([text]), iso(date), text);
});

withTools(test, "Rscript")("random times come back from each format that R writes them in", async () => {
  const { uniform } = seeded(1);
  const seconds = range(60).map(() => Math.round(4e9 * uniform() - 1e9));
  const formats = [
    "%Y-%m-%dT%H:%M:%S%z",
    "%m/%d/%Y %I:%M:%S %p %z",
    "%a, %d %b %Y %H:%M:%S %z",
    "%d.%m.%Y %H:%M:%S %Z",
  ];
  const script = `for (f in c(${formats.map((one) => `"${one}"`)}))
    writeLines(format(.POSIXct(c(${seconds}), tz = "America/Los_Angeles"), f))`;
  const lines = tool("Rscript", ["-"], script).trim().split("\n");
  for (const k of formats.keys()) {
    // In the Second World War the zone had a name of its own.
    const kept = range(60).filter((i) => !/P[WP]T/.test(lines[60 * k + i]));
    const wanted = kept.map((i) => new Date(1000 * seconds[i]).toISOString());
    assert.equal(await timesOf(kept.map((i) => lines[60 * k + i])), wanted, formats[k]);
  }
});

test("numbers stay numbers, and a missing time is missing", async () => {
  for (const numbers of [
    [2003, 2004],
    [360.1, 1e9],
    [2005.03, 2005.1],
    [20050314, 20050399, 20051400],
    [-1, 0],
  ])
    assert.equal(await timesOf(numbers), numbers);
  assert.equal(await timesOf([20050314], { dateOrder: "none" }), [20050314]);
  assert.equal(
    await timesOf(["2005-03-14", "", "NA", "NaT", "-999"], { missing: [-999] }),
    iso("2005-03-14", null, null, null, null),
  );
  assert.match((await read([38425], {}, "date")).warnings[0], /a spreadsheet's dates/);
  assert.equal(await timesOf([38425.5], {}, "date (days since 1899-12-30)"), iso("2005-03-14T12:00Z"));
  assert.match((await read([200503, 200504])).warnings[0], /read as dates.*dateOrder: "none"/);
});

test("the column, its heading or the option settles the order, and nothing else does", async () => {
  assert.equal(await timesOf(["03/04/2005", "13/04/2005"]), iso("2005-04-03", "2005-04-13"));
  assert.equal(await timesOf(["03/04/2005", "03/14/2005"]), iso("2005-03-04", "2005-03-14"));
  assert.equal(await timesOf(["01/01/2005", "02/02/2005"]), iso("2005-01-01", "2005-02-02"));
  assert.equal(await timesOf(["03/04/2005"], {}, "mon/day/yr"), iso("2005-03-04"));
  assert.equal(await timesOf(["03/04/2005"], { dateOrder: "dmy" }), iso("2005-04-03"));
  const dotted = await read(["03.04.2005"]);
  assert.equal(dotted.times, iso("2005-04-03"));
  assert.match(dotted.warnings[0], /day first/);

  const error = await refusal(
    () => read(["01/01/2005", "03/04/2005", "05/04/2005"]),
    /ambiguous: "03\/04\/2005" \(lines 3, 4\) may be 2005-04-03 or 2005-03-04\. Pass `dateOrder: "dmy"` or/,
  );
  assert.equal([error.rows, error.option], [[1, 2], "dateOrder"]);
  await refusal(() => read(["13/04/2005", "04/13/2005"]), /day first in .*line 2.*month first in .*line 3/);
  await refusal(() => read(["14/03/2005"], { dateOrder: "mdy" }), /line 2.*in the order mdy/);
});

test("a year of two digits needs the order, and its century is told", async () => {
  await refusal(() => read(["14/03/05"]), /two digits.*line 2.*dateOrder/);
  await refusal(() => read(["14-Mar-05"]), /two digits/);
  const { times, warnings } = await read(["14/03/05", "14-Mar-69"], { dateOrder: "dmy" });
  assert.equal(times, iso("2005-03-14", "1969-03-14"));
  assert.match(warnings[0], /1969-03-14 to 2005-03-14.*firstYear/);
  assert.equal(await read(["55/03/14"], { dateOrder: "ymd", firstYear: 1950 }), {
    times: iso("1955-03-14"),
    warnings: [],
  });
  assert.equal(await timesOf([40305, 140305], { dateOrder: "dmy" }), iso("2005-03-04", "2005-03-14"));
});

test("what is no date is named by its line", async () => {
  const bad = [
    "2005-02-29",
    "2005-13-01",
    "31 April 2005",
    "2005-03-14 25:00",
    "2005-03-14 13:00 PM",
    "2005",
  ];
  bad.push(
    "2005-03-14 12:00 CST",
    "soon",
    "2005-03-14?",
    "2005-03-14/2005-03-15",
    "14 Jui 2005",
    "38425",
    "12:30",
  );
  for (const text of bad) {
    const error = await refusal(
      () => read(["2005-03-14", text, "2005-03-15"]),
      /1 value is not one \(line 3\)/,
    );
    assert.equal(error.rows, [1], text);
  }
  await refusal(() => read([...range(9).map((day) => 20050201 + day), 20050231]), /line 11/);
});

test("several columns make up a date, and a unit makes numbers one", async () => {
  const text =
    "x,y,v,year,month,day,hour,doy,date,clock,hhmm\n1,2,3,2005,3,14,9,73,3/14/2005,9:05 PM,5\n1,2,3,2005,3,,9,5,3/15/2005,0:00,1530";
  const table = await readTable(fileOf(text));
  const times = (time) => asText(toObservations(table, { value: "v", time }).time);
  assert.equal(times("year,month"), iso("2005-03-01", "2005-03-01"));
  assert.equal(times("year,month,day,hour"), iso("2005-03-14T09:00Z", null));
  assert.equal(times("year,doy"), iso("2005-03-14", "2005-01-05"));
  assert.equal(times("date,clock"), iso("2005-03-14T21:05Z", "2005-03-15"));
  assert.equal(times("date,hhmm"), iso("2005-03-14T00:05Z", "2005-03-15T15:30Z"));
  const erddap =
    "time,longitude,latitude,sst\nseconds since 1970-01-01T00:00:00Z,degrees_east,degrees_north,C\n1110814200,1,2,3";
  assert.equal(
    asText(toObservations(await readTable(fileOf(erddap)), { time: "time" }).time),
    iso("2005-03-14T15:30Z"),
  );
});

test("Parquet's dates, and the two columns of Ocean Data View", async () => {
  const table = await readTable(fileAt("test/fixtures/parquet/snappy.parquet"));
  assert.equal(
    asText(toObservations(table, { value: "sss", time: "day" }).time),
    iso("2020-08-01", "2020-08-02", null),
  );
  const odv = [
    "Cruise;Station;Type;mon/day/yr;hh:mm;Longitude;Latitude;Depth [m];Salinity",
    "C;1;B;03/04/2005;15:30;10.5;56.5;0;31.1",
    ";;;;;;;10;31.2",
    "C;2;B;03/05/2005;09:00;10.7;56.7;0;31.3",
  ];
  const casts = await readTable(fileOf(odv.join("\n").replaceAll(";", "\t")), {
    depth: 10,
    depthTolerance: 10,
  });
  const { time } = toObservations(casts, { value: "Salinity", time: "mon/day/yr,hh:mm" });
  assert.equal(asText(time), iso("2005-03-04T15:30Z", "2005-03-05T09:00Z"));
});

const cube = (units, calendar, times) =>
  netcdfOf(`dimensions: time = ${times.length}, lat = 1, lon = 2; variables: float lat(lat); float lon(lon);
    double time(time); time:units = "${units}"; time:calendar = "${calendar}"; float sst(time, lat, lon);
    data: lat = 60; lon = 1, 2; time = ${times}; sst = ${range(2 * times.length)};`);

withTools(
  test,
  "ncgen",
  "ncdump",
)("a NetCDF time axis has the dates that ncdump gives it", async () => {
  const path = scratch();
  for (const [units, calendar] of [
    ["hours since 1900-01-01 06:30:00", "standard"],
    ["days since 1978-01-01 12:00:00", "noleap"],
    ["days since 1950-01-16", "360_day"],
  ]) {
    const file = cube(units, calendar, [30, 3600, 36_000]);
    writeFileSync(path("a.nc"), file.bytes);
    const dumped = tool("ncdump", ["-i", "-v", "time", path("a.nc")])
      .split("data:")[1]
      .match(/\d{4}-[^"]+/g);
    const wanted = dumped.map((date) =>
      new Date(`${date}${"T00:00".slice(date.length - 10)}Z`).toISOString(),
    );
    const { time, value } = toObservations(await readTable(file, { stack: ["time"] }), { time: "time" });
    assert.equal([asText(time), [...value]], [wanted.flatMap((date) => [date, date]), range(6)], calendar);
  }
  const table = await readTable(cube("days since 2001-02-01", "360_day", [0, 15, 29, 30]), {
    stack: ["time"],
  });
  const days = [...new Set(asText(toObservations(table, { time: "time" }).time))];
  assert.equal(days, iso("2001-02-01", "2001-02-15", "2001-02-28T01:36Z", "2001-03-01"));
  assert.match(table.warnings[0], /30 February/);
});

withTools(test, "ncgen")(
  "a raster over time gives each site its nearest slice, and nothing far beyond them",
  async () => {
    const raster = await readRaster(
      netcdfOf(`dimensions: time = 3, y = 2, x = 2; variables: float x(x); float y(y); float sst(time, y, x);
      int time(time); time:units = "days since 2020-01-01"; data: x = 0, 1; y = 0, 1; time = 10, 0, 4; sst = ${range(12)};`),
    );
    const time = ["2019-12-28", "2019-12-29", "2020-01-02", "2020-01-03", "2020-01-16", "2020-01-17", null];
    const values = await raster.sample({ x: time.map(() => 0.5), y: time.map(() => 0), time });
    assert.equal([...values], [NaN, 4.5, 4.5, 8.5, 0.5, NaN, NaN]);
  },
);

const layerOf = (...all) =>
  JSON.stringify({
    type: "FeatureCollection",
    features: all.map((properties, i) => ({
      type: "Feature",
      properties,
      geometry: box(i, 60, i + 0.5, 61),
    })),
  });
const periodsOf = ({ features }) => features.map(({ properties: { start, end } }) => [start, end]);

test("a barrier's end takes in its whole day, month or year, and either date can settle the order", async () => {
  const given = [
    { Start_Date: "03/04/2005", End_Date: "13/04/2005" },
    { End_Date: "Feb 2004" },
    { Start_Date: 2006, End_Date: 2007 },
    {},
  ];
  const layer = withPeriods(await readLayer(fileOf(layerOf(...given))));
  const wanted = [
    ["2005-04-03", "2005-04-13"],
    [undefined, "2004-02-29"],
    ["2006-01-01", "2007-12-31"],
    [undefined, undefined],
  ];
  assert.equal(periodsOf(layer.geojson), wanted);
  assert.equal(periodsOf(await alignLayer(layer, { x: [4e5], y: [6.7e6] }, "EPSG:32631")), wanted);
  const charts = withPeriods(await readLayer(fileOf(layerOf({ date: "2005-01" }, { date: "2005-02" }))));
  assert.match(charts.warnings[0], /have a "date", but no "start" or "end"/);
  const numbered = await readLayer(fileOf(layerOf({ start: "1.5", end: 3 })));
  assert.equal(periodsOf(withPeriods(numbered, "number").geojson), [[1.5, 3]]);
  await refusal(() => withPeriods(layer, "number"), /must be a number.*feature 1/);
  await refusal(async () => withPeriods(await readLayer(fileOf(layerOf({}, { end: "May" })))), /feature 2/);
});

withTools(test, "ogr2ogr")("dates survive the formats that GDAL writes", async () => {
  const path = scratch();
  writeFileSync(
    path("a.geojson"),
    layerOf({ start: "2005-03-04", end: "2005-03-14" }, { start: "2006-01-02", end: null }),
  );
  writeFileSync(
    path("b.csv"),
    "lon,lat,v,day,moment\n1,2,3,2005-03-04,2005-03-14T15:30:00\n2,3,4,2006-01-02,2005-03-15T00:00:00",
  );
  for (const name of ["a.gpkg", "a.shp.zip", "a.kml"]) {
    tool("ogr2ogr", [path(name), path("a.geojson")]);
    const { geojson } = withPeriods(await readLayer(fileAt(path(name))));
    // GDAL gives the end of a TimeSpan a clock, which makes it a moment.
    const end = name === "a.kml" ? "2005-03-14T00:00:00.000Z" : "2005-03-14";
    assert.equal(
      periodsOf(geojson),
      [
        ["2005-03-04", end],
        ["2006-01-02", undefined],
      ],
      name,
    );
  }
  for (const name of ["b.gpkg", "b.xlsx"]) {
    tool("ogr2ogr", ["-oo", "AUTODETECT_TYPE=YES", path(name), path("b.csv")]);
    const table = await readTable(fileAt(path(name)));
    const times = (time) => asText(toObservations(table, { value: "v", time }).time);
    assert.equal(
      [times("day"), times("moment")],
      [iso("2005-03-04", "2006-01-02"), iso("2005-03-14T15:30Z", "2005-03-15")],
      name,
    );
  }
});

test("lists and ranges of times", async () => {
  const listed = (kind, ...items) => {
    const setting = { kind, column: "t", first: 0, last: 2, count: 2, observed: [0, 2] };
    return timeLabels(kind, listTimes(items, setting, {}, assert.unreachable)).join(" ");
  };
  assert.is(listed("number", "0/0.3/0.1", "observed", "-1"), "-1 0 0.1 0.2 0.3 2");
  assert.is(listed("date", "2020-01-31/2020-04/1month"), "2020-01-31 2020-02-29 2020-03-31 2020-04-30");
  assert.is(listed("date", "first/last/1d", "2005/03/14"), "1970-01-01 1970-01-02 1970-01-03 2005-03-14");
  assert.is(listed("date", "2003/2007/2y"), "2003-01-01 2005-01-01 2007-01-01");
  assert.is(listed("date", "2020-01-01/2020-01-01/12h"), "2020-01-01T00:00:00Z 2020-01-01T12:00:00Z");
  await refusal(() => listed("date", "2020-01-01/2020-02-01"), /FROM\/TO\/STEP/);
  await refusal(() => listed("date", "2020-01-01/2020-02-01/1m"), /30min, 6h/);
  await refusal(() => listed("date", "2020-01-01/2020-02-01/1s"), /limit is 10,000/);
  await refusal(() => listed("number", "2/1/1"), /ends before it starts/);
  await refusal(() => listed("number", "2020-01-01"), /times are numbers/);
});

test.run();
