// Models with a response family, as callers use them.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit, load } from "../../src/index.ts";
import { allNear, box, mean, near, nearRelative, range, scatter, seeded, within } from "../support/check.ts";
import { catches, FAMILY_VALUES, samplers } from "../support/latent.ts";

const TARGETS = { x: [0.3, 0.31, 0.8, 1.5], y: [0.3, 0.3, 0.6, 1.5], covariates: { depth: [0, 0.5, -1, 0] } };
const QUICK = { covariance: "exponential", neighbors: 8 };

for (const [likelihood, [dispersion]] of Object.entries(FAMILY_VALUES)) {
  test(`${likelihood}: estimates, predictions, draws and the saved model agree`, async () => {
    const { data, options } = catches(likelihood, 250, 7);
    const model = await fit(data, { ...options, ...QUICK });
    const { parameters, settings } = model;
    assert.equal([settings.likelihood, settings.model, parameters.tau2.mean], [likelihood, "latent", 0]);
    near(parameters.beta.depth.mean, 0.5, 3 * parameters.beta.depth.sd);
    if (dispersion) near(parameters.dispersion.mean, dispersion, 3 * parameters.dispersion.sd);

    const own = { offset: [0, 0, 1, 0], trials: options.trials && [1, 20, 5, 3] };
    for (const of of ["y", "mean", "w"]) {
      const draws = await model.simulate(TARGETS, { ...own, of, draws: 1500 });
      const found = await model.predict(TARGETS, { ...own, of, quantiles: [0.7], exceedance: [1] });
      for (const j of range(4)) {
        const values = draws.map((draw) => draw[j]);
        const label = `${of} ${j}`;
        near(mean(values), found.mean[j], 0.11 * found.sd[j], label);
        near(mean(values.map((value) => +(value > 1))), found.exceedance[0][j], 0.05, label);
        assert.ok(mean(values.map((value) => +(value <= found.quantiles[0][j]))) > 0.65, label);
        assert.ok(mean(values.map((value) => +(value < found.quantiles[0][j]))) < 0.75, label);
        if (of !== "w" && likelihood !== "student") assert.ok(found.lower[j] >= 0);
      }
    }
    const bytes = model.save();
    assert.is(new DataView(bytes.buffer).getUint32(8, true), 2);
    assert.equal(await load(bytes).predict(TARGETS, own), await model.predict(TARGETS, own));
  });
}

test("a wall keeps counts apart under both methods, and a target does not depend on the others", async () => {
  const random = seeded(8);
  const { x, y } = scatter(260, 8);
  const sites = { x: x.map((one) => (one < 0.5 ? 0.96 * one : 0.04 + 0.96 * one)), y };
  const value = x.map((one, i) => samplers(random).poisson(one < 0.5 ? 0 : 4 * (1 - y[i])));
  const beside = { x: [0.47, 0.5, 0.53], y: [0.1, 0.1, 0.1] };
  const open = await (
    await fit({ ...sites, value }, { likelihood: "poisson" })
  ).predict(beside, { of: "mean" });
  for (const method of ["auto", "paper"]) {
    const model = await fit(
      { ...sites, value },
      { likelihood: "poisson", method, barriers: box(0.49, -1, 0.51, 0.9) },
    );
    const found = await model.predict(beside, { of: "mean" });
    assert.equal(found.status, ["ok", "barrier", "ok"]);
    assert.ok(found.mean[0] < 0.6 * open.mean[0], `${method}: ${found.mean[0]} beside ${open.mean[0]}`);
    within(found.mean[2], 25, 50, method);
    assert.is((await load(model.save()).predict({ x: [0.53], y: [0.1] }, { of: "mean" })).sd[0], found.sd[2]);
    assert.is(model.choice?.options.barrierStrength >= 1, method === "auto");
    const [same, across] = await model.correlation(
      { x: [0.47], y: [0.1] },
      { x: [0.41, 0.53], y: [0.1, 0.1] },
    );
    assert.ok(1 - across > 4 * (1 - same), `${method}: ${same} on one side, and ${across} across`);
  }
});

test("the automatic method takes a second scale, anisotropy and a strength, for latent Gaussian fields too", async () => {
  const wall = box(2, -1, 2.1, 1);
  const more = {
    method: "auto",
    nu: 0.5,
    neighbors: 6,
    anisotropy: true,
    barriers: wall,
    barrierStrength: 2,
  };
  const { data, options } = catches("poisson", 120, 9);
  const counts = await fit(data, { ...options, ...more, longScale: true });
  for (const name of ["longShare", "longRange", "anisotropyRatio"])
    assert.ok(counts.parameters[name].sd > 0, name);
  assert.is(counts.parameters.barrierStrength.mean, 2);

  const gaussian = scatter(60, 9);
  const dense = { ...more, neighbors: 60, inference: "reml" };
  const [latent, response] = [
    await fit(gaussian, { ...dense, model: "latent" }),
    await fit(gaussian, { ...dense, longScale: false, calibrate: false, poolRadius: 0 }),
  ];
  assert.is(latent.chains, undefined);
  nearRelative(latent.parameters.anisotropyRatio.mean, response.parameters.anisotropyRatio.mean, 0.01);
  const [found, expected] = [await load(latent.save()).predict(TARGETS), await response.predict(TARGETS)];
  for (const j of range(4)) {
    near(found.mean[j], expected.mean[j], 0.2 * expected.sd[j]);
    nearRelative(found.sd[j], expected.sd[j], 0.1);
  }
});

test("chains agree with the quadrature", async () => {
  const { data, options } = catches("poisson", 60, 10);
  const given = { ...options, ...QUICK };
  const [grid, chained] = [
    await fit(data, given),
    await fit(data, { ...given, inference: "mcmc", chains: 2, draws: 400, warmup: 80 }),
  ];
  for (const of of [({ sigma2 }) => sigma2, ({ beta }) => beta.depth, ({ beta }) => beta.intercept])
    near(of(chained.parameters).mean, of(grid.parameters).mean, 0.3 * of(grid.parameters).sd);
  near(mean(chained.chains.draws["beta.depth"].map(mean)), chained.parameters.beta.depth.mean, 1e-9);
});

test("an offset shifts a Gaussian model, and scales the expectation of a count", async () => {
  const data = scatter(80, 11);
  const offset = data.x.map((_, i) => i % 5);
  const shifted = { ...data, value: data.value.map((value, i) => value + offset[i]) };
  const [plain, model] = [await fit(data, QUICK), await fit(shifted, { ...QUICK, offset })];
  const own = [3, -1, 0, 2];
  const expected = (await plain.predict(TARGETS)).upper.map((value, j) => value + own[j]);
  allNear((await model.predict(TARGETS, { offset: own })).upper, expected, 1e-6);
  const [a, b] = [
    await crossValidate(data, { ...QUICK, folds: 2 }),
    await crossValidate(shifted, { ...QUICK, folds: 2, offset }),
  ];
  near(b.withoutBarriers.crps, a.withoutBarriers.crps, 1e-6);
  near(b.regression.crps, a.regression.crps, 1e-6);

  const counts = catches("poisson", 60, 11);
  const rates = await fit(counts.data, { ...counts.options, ...QUICK });
  const [unit, scaled] = [
    await rates.predict(TARGETS),
    await rates.predict(TARGETS, { offset: [1, 1, NaN, 1] }),
  ];
  nearRelative(scaled.mean[0], Math.E * unit.mean[0], 1e-9);
  assert.is(scaled.status[2], "missing");
});

test("cross-validation gives log scores, Brier scores and uniform randomised PITs", async () => {
  const { data, options, eta } = catches("poisson", 400, 12);
  const counts = await crossValidate(data, { ...options, ...QUICK, folds: 3 });
  assert.ok(counts.withoutBarriers.logScore < counts.regression.logScore - 0.05);
  assert.is(counts.withoutBarriers.brier, undefined);
  const sorted = counts.predictions.withoutBarriers.pit.toSorted();
  allNear(
    sorted,
    range(400).map((i) => (i + 0.5) / 400),
    0.07,
  );

  const { binomial } = samplers(seeded(12));
  const value = eta.map((one) => binomial(one - 0.8));
  const binary = await crossValidate(
    { x: data.x, y: data.y, value },
    { likelihood: "binomial", ...QUICK, folds: 3 },
  );
  for (const name of ["withoutBarriers", "regression"]) {
    const { mean: p } = binary.predictions[name];
    near(binary[name].brier, mean(value.map((y, i) => (y - p[i]) ** 2)), 1e-12);
    near(binary[name].logScore, -mean(value.map((y, i) => Math.log(y ? p[i] : 1 - p[i]))), 2e-3);
  }
  near(mean(binary.predictions.regression.mean), mean(value), 0.005);
});

test("Student's t passes over gross outliers, in any unit", async () => {
  const clean = scatter(300, 15);
  const dirty = {
    ...clean,
    value: clean.value.map((value, i) => value + (i % 50 === 0 ? (i % 100 ? 5 : -1e4) : 0)),
  };
  const truth = scatter(300, 16, 0);
  const errorOf = async (model, unit = 1) =>
    Math.sqrt(
      mean((await model.predict(truth)).mean.map((value, i) => (value / unit - truth.value[i]) ** 2)),
    );
  const robust = await errorOf(await fit(dirty, { likelihood: "student", nu: 1.5 }));
  within(robust / (await errorOf(await fit(clean, { nu: 1.5 }))), 0.8, 1.15);
  const scaled = await fit(
    { ...dirty, value: dirty.value.map((value) => 1e6 * value) },
    { likelihood: "student", nu: 1.5 },
  );
  nearRelative(await errorOf(scaled, 1e6), robust, 1e-3);
});

test.run();
