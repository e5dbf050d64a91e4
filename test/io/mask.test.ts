import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, insideBarriers } from "../../src/index.ts";
import { alignLayer, readMask } from "../../src/io/index.ts";
import { range, refusal, seeded } from "../support/check.ts";
import { fileOf, netcdfOf, transformed, withTools } from "./support.ts";

const centres = (xs, ys) => ys.flatMap((y) => xs.map((x) => [x, y]));
const sitesOf = (points, [first, second] = ["x", "y"]) => ({
  [first]: points.map(([x]) => x),
  [second]: points.map(([, y]) => y),
});
const tableOf = (heading, rows) => fileOf([heading, ...rows].join("\n"), "ice.csv");
const blocked = async ({ geojson }, sites, time) =>
  Array.from(
    await insideBarriers({ ...sites, time }, { barriers: geojson, spaceTime: time !== undefined }),
    Number,
  );

/** The cells that can be reached from the first by their sides. */
function flood(cells, columns, first, wraps) {
  const reached = new Set([first]);
  for (const cell of reached) {
    const column = cell % columns;
    const beside = [column - 1, column + 1].map((one) => (wraps ? (one + columns) % columns : one));
    const others = beside.filter((one) => one >= 0 && one < columns).map((one) => cell - column + one);
    for (const other of [...others, cell - columns, cell + columns])
      if (cells[other] === 0) reached.add(other);
  }
  return reached;
}

test("random masks block their own cells, and nothing passes a corner or a seam", async () => {
  const [columns, rows] = [12, 9];
  const grids = [
    { names: ["x", "y"], xs: range(columns), ys: range(rows).map((row) => 5 - 2 * row) },
    {
      names: ["lon", "lat"],
      xs: range(columns).map((i) => 30 * i + 0.1),
      ys: range(rows).map((row) => 20 * row - 80),
      wraps: true,
    },
    {
      names: ["lon", "lat"],
      xs: range(columns).map((i) => ((355 + i) % 360) - 180),
      ys: range(rows).map((row) => 70 + row),
    },
  ];
  for (const [k, { names, xs, ys, wraps }] of [...grids, ...grids].entries()) {
    const { uniform } = seeded(k + 1);
    const points = centres(xs, ys);
    // A rim keeps paths from going round the outside.
    const isRim = (cell) =>
      !wraps && (cell < columns || cell >= columns * (rows - 1) || (cell + 1) % columns < 2);
    const cells = points.map((_, cell) => Number(isRim(cell) || uniform() < 0.4));
    const mask = await readMask(
      tableOf(
        `${names},ice`,
        points.map((point, cell) => [...point, cells[cell]]),
      ),
    );
    assert.equal(await blocked(mask, sitesOf(points, names)), cells);

    const open = [...cells.keys()].filter((cell) => !cells[cell]);
    const basin = open
      .map((cell) => flood(cells, columns, cell, wraps))
      .reduce((a, b) => (b.size > a.size ? b : a));
    const observed = [...basin].slice(0, 6);
    const observations = {
      ...sitesOf(
        observed.map((cell) => points[cell]),
        names,
      ),
      value: observed.map(uniform),
    };
    const model = await fit(observations, {
      barriers: mask.geojson,
      nu: 0.5,
      fixed: { phi: 0.1, alpha: 0.1 },
    });
    const { status } = await model.predict(sitesOf(points, names));
    assert.ok(basin.size < open.length);
    assert.equal(
      status,
      cells.map((cell, i) => (cell ? "barrier" : basin.has(i) ? "ok" : "unreachable")),
      `grid ${k}`,
    );
  }
});

const ROW = sitesOf(range(4).map((x) => [x, 0]));
/** Two like rows of four cells at each time. */
const overTime = (slices, heading = "x,y,time,ice") =>
  tableOf(
    heading,
    Object.entries(slices).flatMap(([time, cells]) =>
      centres(range(4), [0, 1]).map(([x, y]) => [x, y, time, cells[x]]),
    ),
  );

test("each slice holds for the times nearest to it, and the ends for ever", async () => {
  const slices = [
    [0, 0, 0, 1],
    [0, 0, 1, 1],
    [0, 0, 0, 0],
    [0, 1, 1, 1],
  ];
  const numbered = await readMask(
    overTime({ 0: slices[0], 2: slices[1], 3: slices[1], 5: slices[2], 9: slices[3] }),
  );
  assert.is(numbered.geojson.features.length, 3);
  for (const [time, slice] of [
    [-50, 0],
    [0.999, 0],
    [1, 1],
    [3.999, 1],
    [4, 2],
    [6.999, 2],
    [7, 3],
    [50, 3],
  ])
    assert.equal(await blocked(numbered, ROW, time), slices[slice], `at ${time}`);
  const daily = await readMask(overTime({ "2020-01-02T12:00": slices[3], "2020-01-01T12:00": slices[0] }));
  assert.equal(await blocked(daily, ROW, "2020-01-01T23:59:59.999"), slices[0]);
  assert.equal(await blocked(daily, ROW, "2020-01-02"), slices[3]);
  const lost = await readMask(overTime({ 0: slices[0], 1: Array(4).fill(""), 3: slices[3] }));
  assert.equal(await blocked(lost, ROW, 1), slices[0]);
  assert.match(lost.warnings[0], /no values at 1 time \(1\)/);
});

test("15% means the same of fractions and of percentages", async () => {
  const [fractions, percentages] = [
    overTime({ 0: [0, Math.fround(0.15), 0.16, 2.51] }),
    overTime({ 0: [0, 15, 16, 100] }),
  ];
  for (const file of [fractions, percentages]) {
    const mask = await readMask(file, { above: "15%" });
    assert.equal([await blocked(mask, ROW), mask.warnings], [[0, 0, 1, 1], []]);
  }
  assert.equal(await blocked(await readMask(percentages, { below: 15 }), ROW), [1, 0, 0, 0]);
  assert.match((await readMask(fractions, { above: 15 })).warnings.join(), /If they are fractions.*No cell/);
  assert.match((await readMask(percentages, { above: 0.15 })).warnings[0], /look like percentages/);
  const mislabelled = await readMask(overTime({ 0: [0, 0.1, 0.5, 1] }, "x,y,time,ice (%)"), { above: "15%" });
  assert.equal(await blocked(mislabelled, ROW), [0, 0, 1, 1]);
  assert.match(mislabelled.warnings[0], /taken as fractions/);
  await refusal(() => readMask(percentages), /from 0 to 100\. Say which of them block/);
});

test("empty cells follow those near them, unless they are how the file writes open water", async () => {
  const points = centres(range(22), [0, 1]);
  const drawn = async (row, options) => {
    const cells = [...row].map((cell) => ({ "#": 1, ".": 0, "~": 0.1, " ": "" })[cell]);
    const mask = await readMask(
      tableOf(
        "x,y,ice",
        points.map(([x, y]) => [x, y, cells[x]]),
      ),
      { above: 0.5, ...options },
    );
    return (await blocked(mask, sitesOf(points.slice(0, 22)))).map((cell) => ".#"[cell]).join("");
  };
  assert.is(await drawn("#       #       . #..."), "###########......##...");
  assert.is(await drawn("#       #       ~ #~~~"), "#.......#.........#...");
  assert.is(await drawn("#       #       . #...", { empty: "barrier" }), "################.##...");
});

test("scattered sites, and two values for a cell, are refused", async () => {
  const { uniform } = seeded(1);
  await refusal(
    () =>
      readMask(
        tableOf(
          "x,y,ice",
          range(30).map(() => [uniform(), uniform(), 1]),
        ),
      ),
    /not cells in rows/,
  );
  await refusal(
    () => readMask(overTime({ 0: [0, 0, 0, 1], 1: [0, 0, 1, 1] }, "x,y,day,ice"), { column: "ice" }),
    /lines 4, 12.*timeColumn/,
  );
});

withTools(
  test,
  "ncgen",
  "gdaltransform",
)("packed ice round the pole, with its hole, blocks the places that GDAL gives", async () => {
  const axis = range(9).map((i) => 200 * i - 800);
  const points = centres(axis, axis.toReversed());
  const packed = (radius) =>
    points.map(([x, y]) =>
      Math.hypot(x, y) < 250 ? 251 : Math.hypot(x, y) < radius ? 90 : x > 700 ? 15 : 0,
    );
  const file = netcdfOf(`dimensions: time = 2, y = 9, x = 9; variables: int crs; crs:epsg_code = "EPSG:3413";
    double x(x); x:units = "km"; double y(y); y:units = "km"; double time(time); time:units = "days since 2020-01-01";
    short ice(time, y, x); ice:scale_factor = 0.01f; ice:valid_range = 0s, 100s; ice:grid_mapping = "crs";
    data: x = ${axis}; y = ${axis.toReversed()}; time = 0, 30; ice = ${packed(450)}, ${packed(650)};`);
  const places = transformed(
    points.map(([x, y]) => [1000 * x + 1, 1000 * y]),
    "EPSG:3413",
    "EPSG:4326",
  );
  const sites = sitesOf(places, ["lon", "lat"]);
  const geojson = await alignLayer(await readMask(file, { above: "15%" }), sites);
  for (const [time, radius] of [
    ["2020-01-15", 450],
    ["2020-01-16", 650],
  ])
    assert.equal(
      await blocked({ geojson }, sites, time),
      packed(radius).map((cell) => Number(cell > 15)),
      time,
    );
  const still = await readMask(file, { above: "15%", time: "2020-01-31" });
  assert.equal([still.times, still.geojson.features.map(({ properties }) => properties)], [undefined, [{}]]);
});

test.run();
