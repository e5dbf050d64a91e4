// The command in space and time, against the library, ncdump and GDAL.
import { existsSync, readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { diskInputs } from "../../src/cli/disk/input.ts";
import { diskOutputs } from "../../src/cli/disk/output.ts";
import { setOptionWording } from "../../src/errors.ts";
import { fit, load, variogram } from "../../src/index.ts";
import { runCrossValidation, runVariogram } from "../../src/job/commands/inspect.ts";
import { runFit, runMap } from "../../src/job/commands/map.ts";
import { runPredict } from "../../src/job/commands/predict.ts";
import { runTotal } from "../../src/job/commands/total.ts";
import { parseOptions } from "../../src/job/options/parse.ts";
import { asFlag } from "../../src/job/options/wording.ts";
import { asCells, csvOf, workspace } from "../cli/support.ts";
import { netcdfOf, tool, withTools } from "../io/support.ts";
import { allNear, box, nearRelative, range, refusal, scatter, seeded } from "../support/check.ts";

const { path, write, read, columns, succeed: spawn } = workspace();
process.chdir(path());
setOptionWording(asFlag);

const JOBS = {
  map: runMap,
  fit: runFit,
  predict: runPredict,
  total: runTotal,
  cv: runCrossValidation,
  variogram: runVariogram,
};

/** What the command does with a line, without the time that a process takes to start. */
async function run(line) {
  const [[command, source], ...flags] = line.split(" --").map((part) => part.split(" "));
  const options = parseOptions(command, Object.fromEntries(flags));
  const outcome = await JOBS[command](source, options, { files: diskInputs, outputs: diskOutputs });
  return outcome.summary ?? outcome;
}
const refuse = (line, message) => refusal(() => run(line), message);

const DAYS = ["2020-01-15", "2020-02-15", "2020-03-20"];
const FIXED = { phi: 4, alpha: 0.05, timeRange: 60, lastingShare: 0.3, lastingRange: 0.5 };
const QUICK = `--nu 1.5 --fixed ${Object.entries(FIXED).map((entry) => entry.join("="))}`;

const places = scatter(90, 3);
const DATA = {
  ...places,
  x: places.x.map((x) => (x < 0.5 ? 0.8 * x : 0.2 + 0.8 * x)),
  time: range(90).map((row) => DAYS[row % 3]),
  value: places.value.map((value, row) => value + 0.5 * (row % 3)),
};
const { time, ...rest } = DATA;
const door = (properties) => ({ type: "Feature", properties, geometry: box(0.45, -1, 0.55, 2) });
write(
  "long.csv",
  csvOf({
    ...rest,
    when: time.map((day) => day.split("-").reverse().join("/")),
    kind: range(90).map((row) => "ab"[row % 2]),
  }),
);
write("door.geojson", door({ START: "15 Feb 2020", END: "February 2020" }));
const FIT = `long.csv --value value --time-column when ${QUICK}`;
const fitted = await run(`fit ${FIT} --barriers door.geojson --barrier-strength 1 --out door.model`);
const saved = load(readFileSync(path("door.model")));

test("dates and a dated barrier as people write them give the library's numbers", async () => {
  const barriers = door({ start: "2020-02-15", end: "2020-02-29" });
  const model = await fit(DATA, { spaceTime: true, nu: 1.5, fixed: FIXED, barriers, barrierStrength: 1 });
  assert.equal(fitted.time, { kind: "date", first: DAYS[0], last: DAYS[2], count: 3 });
  assert.equal(fitted.parameters, model.parameters);

  const at = { x: [0.5, 0.5, 0.5, 0.2, 0.2], y: Array(5).fill(0.3) };
  write(
    "at.csv",
    csvOf({ ...at, moment: ["14 Feb 2020", "29 Feb 2020 11 pm", "1 Mar 2020", "1 Mar 2021", ""] }),
  );
  await run("predict door.model --at at.csv --time-column moment --out own.csv");
  const wanted = await model.predict({
    ...at,
    time: ["2020-02-14", "2020-02-29T23:00", "2020-03-01", "2021-03-01", null],
  });
  assert.equal(columns("own.csv").status, ["ok", "barrier", "ok", "ok", "missing"]);
  assert.equal(columns("own.csv").mean, asCells(wanted.mean));
});

test("a file without times is repeated at the observed ones, in a batch too", async () => {
  assert.match(
    spawn("predict door.model --at targets.csv --out all.csv").stderr,
    /At 2020-02-15: No prediction for 1 target/,
  );
  assert.match(read("all.csv"), /^when,name,x,y,mean.*\n2020-01-15,a,/);
  const { x, y, mean } = columns("all.csv");
  assert.equal(
    mean,
    asCells((await saved.predict({ x, y, time: DAYS.flatMap((day) => [day, day, day]) })).mean),
  );

  const job = {
    observations: "long.csv",
    value: "value",
    timeColumn: "when",
    nu: 1.5,
    fixed: FIXED,
    at: "targets.csv",
  };
  write("jobs.jsonl", { id: "a", ...job, barriers: "door.geojson", barrierStrength: 1, atTimes: DAYS });
  spawn("batch jobs.jsonl --out results");
  assert.is(read("results/a.csv"), read("all.csv"));
});

withTools(
  test,
  "ncdump",
  "gdallocationinfo",
)("a grid over times is the same in CSV, NetCDF and GeoTIFFs", async () => {
  const days = ["2020-01-20", "2020-02-20", "2020-03-20"];
  const grid = "predict door.model --grid 0.25 --extent 0,0,1,0.5 --at-times 2020-01-20/last/1month --out";
  for (const name of ["g.csv", "g.nc", "g.tif"]) await run(`${grid} ${name}`);
  assert.equal(
    tool("ncdump", ["-t", "-v", "time", path("g.nc")])
      .split("data:")[1]
      .match(/[\d-]{10}/g),
    days,
  );
  assert.not.ok(existsSync(path("g.tif")));
  const { x, y, sd } = columns("g.csv");
  const points = range(15).map((cell) => `${x[cell]} ${y[cell]}\n`);
  const sampled = (file, band) =>
    tool("gdallocationinfo", ["-valonly", "-geoloc", "-b", band, file], points.join(""))
      .trim()
      .split("\n")
      .map((value) => Number(value) || 0);
  days.forEach((day, step) => {
    const wanted = sd.slice(15 * step, 15 * step + 15).map((value) => value ?? 0);
    assert.is(wanted.filter((value) => value === 0).length, step === 1 ? 3 : 0);
    allNear(sampled(path(`g-${day}.tif`), 2), wanted, 1e-6, day);
    const dumped = tool("ncdump", ["-v", "sd", path("g.nc")])
      .split("sd =")[1]
      .match(/[\d.]+|_/g);
    allNear(
      dumped.slice(15 * step, 15 * step + 15).map((value) => Number(value) || 0),
      wanted,
      1e-6,
      day,
    );
  });

  await run("predict door.model --at targets.csv --out series.nc");
  assert.match(
    tool("ncdump", ["-t", path("series.nc")]),
    /status\(time, target\).*"2020-02-15".*0, 0, 0,\s+0, 1, 0,/s,
  );
  write("stamped.csv", "x,y,when\n0.1,0.2,2020-05-06 07:00\n");
  await run("predict door.model --at stamped.csv --out points.nc");
  assert.match(tool("ncdump", ["-t", path("points.nc")]), /time = "2020-05-06 07"/);
});

test("a total is a series, and a grid's weights are its cells' areas", async () => {
  const { series, areaUnit } = await run(
    "total door.model --grid 0.25 --extent 0,0,1,0.5 --draws 50 --out total.csv",
  );
  const cells = range(45).map((cell) => [
    (cell % 5) / 4,
    0.5 - (Math.floor(cell / 5) % 3) / 4,
    DAYS[Math.floor(cell / 15)],
  ]);
  const [x, y, time] = range(3).map((k) => cells.map((cell) => cell[k]));
  const wanted = await saved.total({ x, y, time }, { weights: x.map(() => 1 / 16), draws: 50 });
  assert.equal(
    series.map((one) => [one.time, one.count]),
    [
      [DAYS[0], 15],
      [DAYS[1], 12],
      [DAYS[2], 15],
    ],
  );
  assert.equal(
    series.map(({ upper }) => upper),
    wanted.series.map(({ upper }) => upper),
  );
  assert.equal(
    columns("total.csv").mean,
    series.map(({ mean }) => mean),
  );
  assert.match(spawn("total door.model --at targets.csv --draws 40").stdout, /\n2020-02-15 .* 2\n/);
  assert.match(areaUnit, /coordinates' unit/);

  write(
    "globe.csv",
    csvOf({
      lon: places.x.map((one) => 360 * one),
      lat: places.y.map((one) => 160 * one - 80),
      value: places.value,
    }),
  );
  await run("fit globe.csv --nu 0.5 --out globe.model");
  const earth = await run("total globe.model --grid 30deg --extent -180,-90,180,90 --above -1000 --draws 40");
  nearRelative(earth.mean, 510.07e6, 1e-4, "the area of the Earth");
});

test("a factor that follows from the time is filled in, and is known at no other time", async () => {
  write("years.csv", csvOf({ ...rest, year: range(90).map((row) => 2003 + 2 * (row % 3)) }));
  await run(`fit years.csv --time-column year --factors year ${QUICK} --out years.model`);
  await run("predict years.model --grid 0.5 --at-times 2005,2007 --out years.csv.txt");
  const { x, y, year, mean } = columns("years.csv.txt");
  const model = load(readFileSync(path("years.model")));
  assert.equal(
    mean,
    asCells((await model.predict({ x, y, time: year, covariates: { year: year.map(String) } })).mean),
  );
  await refuse(
    "predict years.model --grid 0.5 --at-times 2004 --out -",
    /"year" is known only at the observed times, and not at 2004/,
  );
});

test("groups keep their times, whether or not the targets name them", async () => {
  write("kinds.csv", "x,y,kind\n0.1,0.2,b\n0.1,0.2,a\n");
  await run(`map ${FIT} --by kind --at kinds.csv --out matched.csv`);
  write("one.csv", "x,y\n0.1,0.2\n");
  await run(`map ${FIT} --by kind --at one.csv --out stacked.csv`);
  const rowsOf = (name) =>
    columns(name).mean.map((mean, row) => `${columns(name).kind[row]} ${columns(name).when[row]} ${mean}`);
  assert.is(new Set(rowsOf("matched.csv")).size, 6);
  assert.equal(rowsOf("matched.csv").sort(), rowsOf("stacked.csv").sort());
  await run(`map ${FIT} --by kind --grid 0.5 --out by.nc`);
  assert.ok(existsSync(path("by-a.nc")) && existsSync(path("by-b.nc")));
});

withTools(test, "ncgen")(
  "a NetCDF file gives its times, its errors and its ice, with the coast",
  async () => {
    const { normal } = seeded(1);
    const cells = range(2 * 6 * 8).map((cell) => ({
      lon: 54 + 2 * (cell % 8),
      lat: 72 + (Math.floor(cell / 8) % 6),
      step: Math.floor(cell / 48),
    }));
    const isIce = ({ lat, step }) => lat + step >= 77;
    const { bytes } =
      netcdfOf(`dimensions: time = 2, lat = 6, lon = 8; variables: float lat(lat); float lon(lon);
    int time(time); time:units = "days since 2020-08-01 12:00"; float sst(time, lat, lon), err(time, lat, lon), ice(time, lat, lon);
    data: time = 0, 1; lat = ${range(6).map((i) => 72 + i)}; lon = ${range(8).map((i) => 54 + 2 * i)};
    sst = ${cells.map(({ lat }) => 80 - lat + 0.2 * normal())}; err = ${cells.map(() => 0.1)}; ice = ${cells.map((cell) => 80 * isIce(cell))};`);
    write("sea.nc", bytes);
    const map = `map sea.nc --value sst --error-sd err --time-column time ${QUICK} --barrier-strength 1 --barriers land --mask-above 15% --at sea.nc`;
    await run(`${map} --mask-column ice --out own.csv`);
    await run(`${map} --mask sea.nc/ice --on-barrier drop --out file.csv`);
    assert.is(read("own.csv"), read("file.csv"));
    assert.match(read("own.csv"), /^time,lon,lat,.*\n2020-08-01T12:00:00Z,54,72,/);
    const { status } = columns("own.csv");
    assert.ok(cells.every((cell, row) => !isIce(cell) || status[row] === "barrier"));
    // Open sea until the ice comes, and Novaya Zemlya.
    assert.equal([status[32], status[80], status[2 * 8 + 1]], ["ok", "barrier", "barrier"]);

    await run(
      `fit sea.nc --value sst --time-column time ${QUICK} --barrier-strength 1 --mask-column ice --mask-above 15 --out sea.model`,
    );
    const { warnings } = await run(
      "predict sea.model --grid 2deg --at-times 2020-08-02,2020-08-09 --out late.csv",
    );
    assert.match(
      warnings.join(),
      /The mask covers .* and 1 time of the targets lies beyond it \(2020-08-09\)/,
    );
  },
);

test("cv writes each held-out row's time", async () => {
  const { design } = await run(`cv ${FIT} --leave-out future --out future.csv`);
  assert.equal(design, { heldOut: "future", folds: 1 });
  assert.equal(
    columns("future.csv").when.map((day) => new Date(day).toISOString().slice(0, 10)),
    Array(30).fill(DAYS[2]),
  );
  assert.is((await run(`cv ${FIT} --holdout long.csv`)).count, 90);
});

test("the variogram pairs observations of one time", async () => {
  const { pairs } = await run("variogram long.csv --value value --time-column when");
  assert.equal(pairs, (await variogram(DATA, { spaceTime: true })).pairs);
});

withTools(test, "ncgen")("a covariate raster over time is sampled at each target's time", async () => {
  const { bytes } =
    netcdfOf(`dimensions: time = 3, y = 2, x = 2; variables: float x(x); float y(y); float sun(time, y, x);
    int time(time); time:units = "days since 2020-01-15";
    data: x = 0, 1; y = 0, 1; time = 0, 31, 65; sun = 0, 0, 1, 1, 5, 5, 7, 7, 2, 2, 6, 6;`);
  write("sun.nc", bytes);
  await run(`fit ${FIT} --covariate-raster sun.nc --out sun.model`);
  const model = load(readFileSync("sun.model"));
  for (const targets of ["--grid 0.5 --extent 0,0,1,1", "--at targets.csv"]) {
    await run(
      `predict sun.model --covariate-raster sun.nc ${targets} --at-times 2020-02-10,2020-03-30 --out sun.csv`,
    );
    const { x, y, mean } = columns("sun.csv");
    const isEarly = (row) => row < x.length / 2;
    const sun = y.map((one, row) => (isEarly(row) ? 5 + 2 * one : 2 + 4 * one));
    const time = y.map((_, row) => (isEarly(row) ? "2020-02-10" : "2020-03-30"));
    allNear(mean, (await model.predict({ x, y, time, covariates: { sun } })).mean, 1e-9, targets);
  }
  await run("predict door.model --at sun.nc --out like.nc");
  assert.match(tool("ncdump", ["-t", "like.nc"]), /time = "2020-01-15", "2020-02-15", "2020-03-20"/);
  await refuse("fit sun.nc", /3 times.*--time 2020-01-15\. Or fit in space and time, with --time-column/);
});

test("what cannot be done in time is refused with the way out", async () => {
  const { warnings } = await run("fit sites.csv --nu 1 --barriers door.geojson --on-barrier drop");
  assert.match(warnings[0], /Without --time-column, all of them block at once/);
  write("many.csv", csvOf({ ...rest, day: range(90) }));
  await refuse("map many.csv --time-column day --grid 1 --out -", /90 times, from 0 to 89.*--at-times 89/);
  await refuse("map sites.csv --grid 1 --at-times 1 --out -", /--at-times needs .* --time-column/);
  await refuse("cv sites.csv --leave-out times", /--leave-out times needs .* --time-column/);
  write("numbered.csv", "x,y,when\n0.1,0.2,7\n");
  await refuse(
    "predict door.model --at numbered.csv --out -",
    /holds numbers such as 7, and the times of the observations are dates/,
  );
});

test.run();
