import { readdirSync, readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, load } from "../../src/index.js";
import { asCells, csvOf, field, TARGETS, WALL, workspace } from "../cli/support.js";

const { path, write, read, run, succeed, columns, json } = workspace();
const DAYS = { "2020/01": field(40, 1), "../up": field(40, 2) };
const STUDY = "--barriers wall.geojson --nu 1 --by day";
const models = await Promise.all(Object.values(DAYS).map((day) => fit(day, { barriers: WALL, nu: 1 })));
const means = await Promise.all(models.map(async (model) => asCells((await model.predict(TARGETS)).mean)));

// The days take turns, row by row.
const rows = Array.from({ length: 80 }, (_, row) => [Object.keys(DAYS)[row % 2], row >> 1] as const);
const column = (name: string) => rows.map(([day, i]) => DAYS[day][name][i]);
write(
  "long.csv",
  csvOf({ day: rows.map(([day]) => day), x: column("x"), y: column("y"), value: column("value") }),
);

test("each group predicts at all targets, in one table", () => {
  const { groups } = json(`map long.csv ${STUDY} --at targets.csv --out out.csv`);
  assert.equal(
    groups.map(({ group, parameters }) => [group, parameters]),
    Object.keys(DAYS).map((day, i) => [day, models[i].parameters]),
  );
  const { day, mean } = columns("out.csv");
  assert.equal([day, mean], [Object.keys(DAYS).flatMap((one) => [one, one, one]), means.flat()]);
});

test("targets that name their group are predicted by it, and keep their order", () => {
  write("dated.csv", csvOf({ ...TARGETS, Day: ["../up", "never", "2020/01"] }));
  const { stderr } = succeed(`map long.csv ${STUDY} --at dated.csv --out out.csv`);
  const { mean, status } = columns("out.csv");
  assert.equal(
    [mean, status],
    [
      [means[1][0], null, means[0][2]],
      ["ok", "missing", "ok"],
    ],
  );
  assert.match(stderr, /No model.*line 3/);
});

test("models and rasters are one file for each group, whose name stays in the folder", () => {
  succeed(`fit long.csv ${STUDY} --out day.model`);
  succeed(`map long.csv ${STUDY} --grid 0.5 --out day.tif`);
  const made = readdirSync(path()).filter((name) => name.startsWith("day"));
  assert.equal(made.sort(), [
    "day-..%2Fup.model",
    "day-..%2Fup.tif",
    "day-2020%2F01.model",
    "day-2020%2F01.tif",
  ]);
  assert.equal(load(readFileSync(path("day-..%2Fup.model"))).parameters, models[1].parameters);
});

test("a group that cannot be fitted is reported, the others finish, and the exit code says so", () => {
  write(
    "mixed.csv",
    `${read("long.csv")}\r\nflat,0.1,0.1,5\r\nflat,0.2,0.1,5\r\nflat,0.1,0.2,5\r\n,0.3,0.3,1`,
  );
  const { status, stderr } = run(`map mixed.csv ${STUDY} --at targets.csv --out mixed-out.csv`);
  assert.is(status, 2);
  assert.match(stderr, /1 row with no day or no coordinates \(line 85\)[^]*Error: day flat: /);
  assert.equal(columns("mixed-out.csv").mean, means.flat());
});

test("numbered groups match by value, unless two of them would", () => {
  const [x, y, value] = ["x", "y", "value"].map(column);
  const fitted = (labels: string[], wanted: string[]) => {
    write("months.csv", csvOf({ day: rows.map((_, row) => labels[row % 2]), x, y, value }));
    write("dated.csv", csvOf({ ...TARGETS, day: wanted }));
    succeed(`map months.csv ${STUDY} --at dated.csv --out out.csv`);
    return columns("out.csv").mean;
  };
  assert.equal(fitted(["01", "02"], ["2.00", "1", "1"]), [means[1][0], null, means[0][2]]);
  assert.equal(fitted(["2020.1", "2020.10"], ["2020.10", "1", "2020.100"]), [means[1][0], null, null]);
});

test("a row of units or totals is left out with a warning, and is no group", () => {
  const [header, ...lines] = read("long.csv").split("\r\n");
  write("framed.csv", [header, "-,-,-,-", ...lines, "-,-,-,-", "Total,,,12"].join("\n"));
  const { groups, warnings } = json(`fit framed.csv ${STUDY}`);
  assert.equal(
    groups.map(({ parameters }) => parameters),
    models.map(({ parameters }) => parameters),
  );
  assert.match(warnings.join(), /Left out.*line/);
});

test("a group's total time includes its fit", () => {
  for (const { seconds } of json(`fit long.csv ${STUDY}`).groups)
    assert.ok(seconds.total >= seconds.fit + seconds.neighbors, JSON.stringify(seconds));
});

test.run();
