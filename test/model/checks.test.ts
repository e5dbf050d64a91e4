// The warnings about data and predictions: each is given where it is due, and nowhere else.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit, load } from "../../src/index.ts";
import { GridTally } from "../../src/io/grid/tally.ts";
import { OUTLIERS } from "../../src/model/checks/outliers.ts";
import { box, line, range, scatter, seeded, take } from "../support/check.ts";

/** The checks of outliers do not depend on the fit, so the quickest will do. */
const QUICK = { nu: 1.5, neighbors: 4, fixed: { phi: 5, alpha: 0.1 } };
const outliersOf = async (data, options = {}) =>
  OUTLIERS.get(await fit(data, { ...QUICK, ...options })).found.map(({ row }) => row);
const changed = (data, values) => ({ ...data, value: Object.assign([...data.value], values) });
const matching = ({ warnings }, pattern) => warnings.filter((warning) => pattern.test(warning));

test("gross outliers are named by line under both methods, whatever their value, and are kept", async () => {
  const data = {
    ...changed(scatter(80, 1), { 5: 999.9, 17: -31.4, 40: 1e30 }),
    lines: range(80).map((i) => i + 2),
  };
  for (const method of ["auto", "paper"]) {
    const model = await fit(data, { method });
    assert.is(matching(model, /^3 values.*: 999.9, -31.4, 1e\+30 \(lines 7, 19, 42\)/).length, 1, method);
    assert.is(model.settings.observations, 80);
  }
  assert.is(matching(await crossValidate(data, { ...QUICK, folds: 3 }), /lines 7, 19, 42/).length, 1);
});

test("outliers do not hide each other, side by side or in hundreds", async () => {
  const data = scatter(6000, 2);
  const byDistance = range(6000).sort(
    (a, b) => Math.hypot(data.x[a], data.y[a]) - Math.hypot(data.x[b], data.y[b]),
  );
  const rows = [...new Set([...byDistance.slice(0, 3), ...range(300).map((k) => 20 * k)])].sort(
    (a, b) => a - b,
  );
  assert.equal(await outliersOf(changed(data, Object.fromEntries(rows.map((row) => [row, 77])))), rows);
});

test("an outlier is judged after covariates, on the fitted scale, and by its own known error", async () => {
  const data = scatter(200, 3);
  const depth = range(200).map((row) => (row === 9 ? 400 : row % 7));
  const steep = { ...data, value: data.value.map((value, row) => value + depth[row]), covariates: { depth } };
  assert.equal(await outliersOf(steep), []);
  assert.equal(await outliersOf({ ...steep, covariates: {} }), [9]);
  assert.equal(await outliersOf(changed(steep, { 50: 30 })), [50]);

  const skewed = changed({ ...data, value: data.value.map((value) => Math.exp(3 * value)) }, { 7: 1e-15 });
  assert.match((await fit(skewed, { ...QUICK, transform: "log" })).warnings[0], /: 1e-15 \(row 7\)/);
  const errorSd = range(200).map((row) => (row === 3 ? 20 : 0));
  assert.equal(await outliersOf(changed(data, { 3: 30, 4: 30 }), { errorSd }), [4]);
});

test("clean fields have none: noise, a jump at a wall or a front, a lagoon, a mooring, mostly zeros", async () => {
  for (const seed of range(24)) {
    const count = [12, 30, 150][seed % 3];
    const { normal } = seeded(seed + 100);
    const data = scatter(count, seed, 0.05);
    const jump = { ...data, value: data.value.map((value, i) => value + 20 * (data.x[i] > 0.8)) };
    const moored = take(data, [...range(count), ...Array(200).fill(0)]);
    moored.value = moored.value.map((value) => value + 0.001 * normal());
    const [x, y] = [data.x[1], data.y[1]];
    const lagoon = line([x - 1e-3, y - 1e-3], [x + 1e-3, y - 1e-3], [x, y + 1e-3], [x - 1e-3, y - 1e-3]);
    const cases = {
      noise: [{ ...data, value: data.value.map(normal) }],
      wall: [jump, { barriers: line([0.8, -1], [0.8, 1.1]) }],
      lagoon: [changed(data, { 1: -30 }), { barriers: lagoon }],
      mooring: [moored],
      ...(count > 100 && {
        front: [jump],
        zeros: [{ ...data, value: data.value.map((value) => Math.max(0, value - 0.4)) }],
      }),
    };
    for (const [name, given] of Object.entries(cases))
      assert.equal(await outliersOf(...given), [], `${name} ${seed}`);
    assert.equal(await outliersOf(changed(moored, { [count + 50]: 25 })), [count + 50]);
  }
});

test("the paper's method warns of hidden neighbours and of repeats, and names the other method", async () => {
  const spit = { barriers: line([0.5, -1], [0.5, 0.9]), nu: 1.5 };
  assert.is(matching(await fit(scatter(25, 4), spit), /only round a barrier.*`method: "auto"`/).length, 1);
  assert.equal((await fit(scatter(600, 4), { ...spit, neighbors: 15 })).warnings, []);

  const rows = [...range(60), ...Array(40).fill(0)];
  const moored = { ...take(scatter(60, 5), rows), value: scatter(100, 6).value };
  const advice = /`method: "auto"`/;
  assert.match(matching(await fit(moored, { ...QUICK, neighbors: 15 }), advice)[0], /^Repeated observations/);
  assert.equal(matching(await fit(moored, { ...QUICK, neighbors: 99 }), advice), []);
  assert.equal(matching(await fit(take(scatter(50, 5), [...range(50), ...range(50)]), QUICK), advice), []);
  assert.equal(matching(await fit(moored, { barriers: spit.barriers }), advice), []);
});

test("far targets are named, and wrong units or swapped columns are suspected when all are far", async () => {
  const data = scatter(60, 7);
  const degrees = { lon: data.x.map((x) => 3 + x), lat: data.y.map((y) => 55 + y), value: data.value };
  for (const method of ["auto", "paper"]) {
    const model = await fit(data, { method });
    assert.equal((await model.predict(scatter(200, 8))).warnings, []);
    const some = await model.predict({ x: [0.5, 40, 0.2], y: [0.5, 0.5, 0.2] });
    assert.is(matching(some, /say little about 1 target \(row 1\), at a distance of 39/).length, 1);
    assert.match(
      (await model.predict({ x: [500, 700], y: [500, 200] })).warnings[0],
      /^Every target.*same units/,
    );
    const swapped = await (await fit(degrees, { method })).predict({ lon: [55.5], lat: [3.5] });
    assert.match(swapped.warnings[0], /^Every target.* km away.*swapped/);
  }
  const bounded = await fit(data, { ...QUICK, domain: box(-1, -1, 2, 2) });
  assert.is(matching(await bounded.predict({ x: [500], y: [500] }), /same units/).length, 1);
  assert.equal(matching(await bounded.predict({ x: [500, 0.5], y: [500, 0.5] }), /far|little/), []);
});

test("a covariate far outside its fitted range gets one warning, from a saved model too", async () => {
  const data = scatter(60, 9);
  const elevation = range(60).map((row) => 100 + 10 * row);
  const value = data.value.map((one, row) => one - elevation[row] / 100);
  const model = load((await fit({ ...data, value, covariates: { elevation } })).save());
  const targets = { ...scatter(3, 10), covariates: { elevation: [700, 65535, 90] } };
  const { warnings } = await model.predict(targets);
  assert.is(warnings.length, 1);
  assert.match(warnings[0], /"elevation".*fitted range, 100 to 690, at 1 target \(row 1\): 65500/);
  assert.equal((await model.predict(targets, { of: "w" })).warnings, []);
});

test("overshoot and negative means are counted as they are, and a grid's batches make one warning", async () => {
  // A smooth model carries a steep rise on into the gap beside it.
  const x = [0, 0.02, 0.04, 0.06, 0.5, 0.52, 0.54, 1];
  const data = { x, y: x.map(() => 0), value: [3, 2, 1, 0, 0, 1, 2, 1] };
  const options = { nu: 2.5, fixed: { phi: 3, alpha: 1e-8 } };
  const model = await fit(data, options);
  const targets = { x: range(100).map((k) => k / 200), y: Array(100).fill(0) };
  const whole = await model.predict(targets);
  const [negative, beyond] = [-1e-5, -0.75].map((limit) => whole.mean.filter((mean) => mean < limit).length);
  assert.ok(negative > beyond && beyond > 10);
  assert.match(whole.warnings[0], `observed range, 0 to 3, at ${beyond} targets`);
  assert.match(
    whole.warnings[1],
    new RegExp(`at ${negative} targets.*transform: "sqrt".*clamp: \\[0,null\\]`),
  );

  const tally = new GridTally();
  for (const first of [0, 50])
    tally.add(
      await model.predict(
        take(
          targets,
          range(50).map((k) => first + k),
        ),
      ),
    );
  assert.equal(
    tally.warnings,
    whole.warnings.map((warning) => warning.replace(/targets \(.*?\)/, "cells of the grid")),
  );
  assert.equal((await model.predict(targets, { clamp: [0, null] })).warnings, []);
  const lowered = await fit({ ...data, value: data.value.map((value) => value - 1) }, options);
  assert.equal(matching(await lowered.predict(targets), /negative/), []);
});

test.run();
