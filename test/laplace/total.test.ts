// Totals, against dense kriging and against the predictions that they add up.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.ts";
import { box, mean, near, nearRelative, range, refusal, scatter } from "../support/check.ts";
import { between, dot, gls, withNugget } from "../support/dense.ts";
import { catches } from "../support/latent.ts";

const CELLS = { x: range(36).map((i) => (i % 6) / 5), y: range(36).map((i) => Math.floor(i / 6) / 5) };
const weights = range(36).map((i) => 1 + (i % 3));

test("a Gaussian total has the mean and the variance of block kriging", async () => {
  const data = scatter(40, 1);
  const kernel = { nu: 0.5, phi: 3, sigma2: 0.5 };
  const model = await fit(data, { nu: 0.5, neighbors: 76, fixed: { phi: 3, sigma2: 0.5, tau2: 0.05 } });
  const { krige } = gls(withNugget(between(data, data, kernel), 0.05), [data.x.map(() => 1)], data.value);
  const weighted = (from) => between(from, CELLS, kernel).map((row) => dot(row, weights));
  const block = krige(weighted(data), dot(weighted(CELLS), weights), [72]);
  for (const [of, variance] of [
    ["mean", block.variance],
    ["y", block.variance + 0.05 * dot(weights, weights)],
  ]) {
    const found = await model.total(CELLS, { weights, of, draws: 4000 });
    near(found.mean, block.mean, 0.06 * found.sd);
    nearRelative(found.sd ** 2, variance, 0.08);
    nearRelative(found.upper - found.lower, 3.92 * Math.sqrt(variance), 0.06);
    assert.equal([found.count, found.warnings, mean(found.draws)], [36, [], found.mean]);
  }
});

test("a total of counts adds up their expectations, and an area their probabilities", async () => {
  const { data, options } = catches("poisson", 150, 2);
  const model = await fit(
    { ...data, covariates: undefined },
    { ...options, barriers: box(0.95, 0.95, 2, 2), onBarrier: "drop" },
  );
  const offset = range(36).map((i) => (i === 3 ? null : i / 36));
  const { mean: means, exceedance } = await model.predict(CELLS, { of: "mean", offset, exceedance: [4] });
  const sum = (values) =>
    dot(
      Array.from(values, (value) => value || 0),
      weights,
    );
  const [total, area] = [
    await model.total(CELLS, { weights, offset }),
    await model.total(CELLS, { weights, offset, above: 4 }),
  ];
  near(total.mean, sum(means), 0.15 * total.sd);
  near(area.mean, sum(exceedance[0]), 0.15 * area.sd);
  assert.is(total.count, 34);
  assert.match(total.warnings.join(" "), /row 3\).*missing.*row 35\): inside a barrier/);
  assert.equal(await model.total(CELLS, { weights, offset }), total);
  assert.is.not((await model.total(CELLS, { weights, offset, seed: 2 })).mean, total.mean);

  await refusal(() => model.total(CELLS, { weights: [1] }), /one value for each of the 36 rows/);
  await refusal(() => model.total(CELLS, { draws: 5 }), /at least 40/);
  await refusal(() => model.total({ x: [1.5], y: [1.5] }), /no targets to add up/);
});

test("a total that a few far cells carry is warned of", async () => {
  const { data, options } = catches("poisson", 150, 3);
  const model = await fit(data, { ...options, covariance: "exponential" });
  const withFar = (depth) => ({
    x: [...CELLS.x, 4],
    y: [...CELLS.y, 4],
    covariates: { depth: [...range(36).fill(0), depth] },
  });
  assert.match(
    (await model.total(withFar(7))).warnings[0],
    /% of the total comes from 1 target far from any observation \(row 36\)/,
  );
  assert.equal((await model.total(withFar(-4))).warnings, []);
});

test.run();
