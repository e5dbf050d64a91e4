import { deepStrictEqual } from "node:assert";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { timeOf, timeValue } from "../../src/geometry/dates.ts";
import { fit, insideBarriers, load } from "../../src/index.ts";
import {
  allNear,
  box,
  line,
  mean,
  near,
  nearRelative,
  range,
  refusal,
  scatter,
  seeded,
  within,
} from "../support/check.ts";
import { gls } from "../support/dense.ts";
import { dated, inTime, readings, TRUTH } from "../support/time.ts";

const KNOWN = { spaceTime: true, nu: 1.5, fixed: TRUTH };

test("with every site a neighbour, predictions are dense kriging at the parameters that are reported, with known errors too", async () => {
  const data = readings(8, 4);
  const at = {
    x: [0.3, 0.8, data.x[0], data.x[0]],
    y: [0.6, 0.1, data.y[0], data.y[0]],
    time: [2.5, 7, 3.3, 15],
  };
  for (const errorSd of [undefined, data.x.map((x) => 0.3 * x)]) {
    const model = await fit(data, {
      spaceTime: true,
      nu: 1.5,
      neighbors: 32,
      inference: "ml",
      calibrate: false,
      errorSd,
    });
    const p = Object.fromEntries(Object.entries(model.parameters).map(([name, { mean }]) => [name, mean]));
    const matrix = inTime(data, data, p);
    matrix.forEach((row, i) => (row[i] += p.tau2 + (errorSd?.[i] ?? 0) ** 2));
    const exact = gls(matrix, [data.x.map(() => 1)], data.value);
    near(model.parameters.beta.intercept.mean, exact.beta[0], 1e-7);
    const found = await model.predict(at);
    inTime(at, data, p).forEach((cross, t) => {
      const { mean, variance } = exact.krige(cross, p.sigma2 + p.tau2, [1]);
      near(found.mean[t], mean, 1e-7);
      nearRelative(found.sd[t] ** 2, variance, 1e-6);
    });
  }
});

test("at m = n − 1 the intercept and the correlations are those of dense algebra", async () => {
  const data = readings(5, 8, 2);
  const model = await fit(data, { ...KNOWN, neighbors: 39 });
  const matrix = inTime(data, data, TRUTH);
  const from = { x: [data.x[3]], y: [data.y[3]], time: data.time[3] };
  allNear(await model.correlation(from, data), matrix[3], 1e-6);
  matrix.forEach((row, i) => (row[i] += TRUTH.tau2));
  const { beta, betaVariance } = gls(matrix, [data.x.map(() => 1)], data.value);
  near(model.parameters.beta.intercept.mean, beta[0], 1e-8);
  nearRelative(model.parameters.beta.intercept.sd ** 2, betaVariance[0], 1e-7);
  assert.equal(model.parameters.timeRange, { mean: 6, sd: 0, lower: 6, upper: 6 });
});

test("when all times are the same it is the model in space, among the barriers of that time", async () => {
  const [data, at, wall] = [scatter(90, 4), scatter(30, 5), line([0.5, -1], [0.5, 0.7])];
  const barriers = [dated(wall, "2020-01", "2020-03"), dated(line([0, 0.5], [1, 0.5]), "2020-04")];
  const model = await fit({ ...data, time: "2020-03-31T12:00" }, { spaceTime: true, barriers });
  const expected = await (await fit(data, { barriers: wall })).predict(at);
  const found = await model.predict({ ...at, time: new Date("2020-03-31T12:00Z") });
  allNear(found.mean, expected.mean, 1e-7);
  allNear(found.sd, expected.sd, 1e-7);
  assert.match(model.warnings.join(), /at one time/);
  assert.not.match(found.warnings.join(), /at one time/);
  assert.match(
    (await model.predict({ ...at, time: "2021-01-01" })).warnings.join(),
    /30 targets.*too narrow/,
  );
});

test("a door that shuts separates the sides from then on, and a saved model keeps it", async () => {
  const data = readings(20, 6, 3);
  const barriers = [
    line([0.5, -1], [0.5, 0.2]),
    line([0.5, 0.8], [0.5, 2]),
    dated(line([0.5, 0.2], [0.5, 0.8]), 6),
  ];
  const options = { ...KNOWN, barriers, barrierStrength: 1, domain: box(-0.5, -0.5, 1.5, 1.5) };
  const at = { x: [0.48, 0.48, 0.48], y: [0.5, 0.5, 0.5], time: [3, 6, 9] };
  const model = await fit(data, options);
  const { targets } = await model.neighbors(at);
  const beyond = targets.map((set) => set.filter((row) => data.x[row] > 0.5));
  assert.ok(beyond[0].length > 5 && beyond[0].every((row) => data.time[row] < 6));
  assert.equal(beyond.slice(1), [[], []]);

  // The far side reaches a later target only through the intercept.
  const raised = await fit(
    {
      ...data,
      value: data.value.map((value, i) => value + 10 * Number(data.x[i] > 0.5 && data.time[i] > 6)),
    },
    options,
  );
  const plain = await fit(data, options);
  const shift = raised.parameters.beta.intercept.mean - plain.parameters.beta.intercept.mean;
  const [before, after] = [await plain.predict(at), await raised.predict(at)];
  within(Math.abs(after.mean[2] - before.mean[2]) / shift, 0, 0.5);

  deepStrictEqual(await load(model.save()).predict(at), await model.predict(at));
});

test("a target is under ice only while it is there, and last month's water informs the same place today", async () => {
  const { normal } = seeded(1);
  const cells = range(64).map((k) => [k % 8, k >> 3]);
  const level = ([x, y]) => Math.sin(x) + Math.cos(y);
  const inPatch = ([x, y]) => x > 1 && x < 6 && y > 1 && y < 6;
  // The patch is seen in January, is under ice in February, and is open but unseen in March.
  const rows = ["01", "02", "03"].flatMap((month) =>
    cells.filter((cell) => month === "01" || !inPatch(cell)).map((cell) => [...cell, `2021-${month}-15`]),
  );
  const data = {
    x: rows.map(([x]) => x),
    y: rows.map(([, y]) => y),
    time: rows.map((row) => row[2]),
    value: rows.map((row) => level(row) + 0.05 * normal()),
  };
  const options = { spaceTime: true, barriers: dated(box(1.5, 1.5, 5.5, 5.5), "2021-02-01", "2021-02-28") };
  const model = await fit(data, { ...options, nu: 1.5 });
  const at = {
    x: [4, 4, 4, 4, 4],
    y: [3, 3, 3, 3, 3],
    time: ["2021-01-31T23:59", "2021-02-01", "2021-02-28T18:00", "2021-03-15", null],
  };
  const found = await model.predict(at);
  assert.equal(found.status, ["ok", "barrier", "barrier", "ok", "missing"]);
  assert.equal(await insideBarriers(at, options), [false, true, true, false, false]);
  near(found.mean[3], level([4, 3]), 0.15);
  assert.equal(model.settings.time, { kind: "date", first: 18642, last: 18701, count: 3 });

  const { series, draws } = await model.total(
    { x: [4, 0, 4, 0], y: [3, 0, 3, 0], time: ["2021-02-15", "2021-02-15", "2021-01-15", "2021-01-15"] },
    { draws: 100 },
  );
  assert.equal(
    series.map(({ time, count }) => [time, count]),
    [
      [18642, 2],
      [18673, 1],
    ],
  );
  allNear(
    series.map((one) => one.mean),
    [level([4, 3]) + 1, 1],
    0.15,
  );
  near(mean(draws), series[0].mean + series[1].mean, 1e-9);

  const underIce = { ...data, time: data.time.map((time) => time.replace("-01-15", "-02-10")) };
  await refusal(
    () => fit(underIce, { ...options, onBarrier: "error" }),
    /^16 observations lie inside or on a barrier at the time/,
  );
  assert.is(
    (await fit(underIce, { ...options, ...KNOWN, onBarrier: "drop" })).settings.observations,
    rows.length - 16,
  );
});

test("time and dates change nothing unless they are asked for", async () => {
  const [data, wall] = [scatter(30), line([0.5, -1], [0.5, 0.7])];
  const plain = await fit(data, { nu: 1, barriers: wall });
  const other = await fit({ ...data, time: "whenever" }, { nu: 1, barriers: dated(wall, "spring") });
  deepStrictEqual(other.save(), plain.save());
});

test("bad times and options are refused by name", async () => {
  const data = readings(4, 3);
  const withTime = (time, options) => () => fit({ ...data, time }, { spaceTime: true, ...options });
  const dates = data.x.map((_, i) => `2020-02-${19 + i}`);
  assert.equal((await refusal(withTime(dates), /ISO 8601.*"2020-02-30" \(row 11\)/)).rows, [11]);
  await refusal(withTime(data.time.with(2, "03/04/2005")), /a finite number; found "03\/04\/2005" \(row 2\)/);
  await refusal(withTime(undefined), /needs a time for each site/);
  await refusal(withTime([1, 2]), /each of the 12 rows/);
  await refusal(withTime(data.time, { method: "paper" }), /paper's method has no time/);
  await refusal(
    withTime(data.time, { barriers: dated(box(2, 2, 3, 3), "2020-01-01") }),
    /start must be a finite number/,
  );
  await refusal(withTime(data.time, { barriers: dated(box(2, 2, 3, 3), 5, 4) }), /end is before its start/);
  await refusal(withTime(data.time, { domain: dated(box(-1, -1, 3, 3), 5) }), /only barriers/);
  await refusal(() => fit(data, { fixed: { timeRange: 1 } }), /timeRange needs/);
  await refusal(
    () => fit({ ...data, x: data.x.map(() => 0), y: data.x.map(() => 0) }, { spaceTime: true }),
    /at one place/,
  );
  const model = await fit(data, KNOWN);
  await refusal(() => model.predict({ x: [0], y: [0] }), /needs a time/);
  await refusal(() => model.predict({ x: [0], y: [0], time: "2020-01-01" }), /like those of the fit/);
});

test("ISO dates are read as Date reads them, and written back", () => {
  const { uniform } = seeded(2);
  for (const date of range(300).map(() => new Date(Math.round(8e12 * uniform() - 4e12)))) {
    const days = timeValue(date.toISOString(), "date");
    assert.is(days, timeValue(date, "date"));
    assert.is(new Date(timeOf(days, "date")).getTime(), date.getTime());
  }
  assert.is(timeValue("2020-03-01 01:30+05:30", "date"), Date.parse("2020-02-29T20:00Z") / 864e5);
  assert.is(timeOf(timeValue("2020-02", "date", true), "date"), "2020-02-29T23:59:59.999Z");
  assert.is(timeOf(timeValue("2020-12-31", "date", true), "date"), "2020-12-31T23:59:59.999Z");
  for (const text of ["2021-02-29", "2020-13-01", "2020-01-01T25:00", "20200101"])
    assert.ok(Number.isNaN(timeValue(text, "date")), text);
});

test.run();
