// `transform` against closed forms. With fixed parameters the prediction on the fitted scale is normal.
import { deepStrictEqual } from "node:assert";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit, load } from "../../src/index.ts";
import { allNear, mean, near, nearRelative, range, refusal, scatter } from "../support/check.ts";

const fitted = scatter(40, 50, 0.3);
fitted.value = fitted.value.map((value) => value + 5);
const targets = { x: [0.5, 0.1, 2], y: [0.5, 0.9, 2] };
const TAU2 = 0.09;
const PAPER = { nu: 1.5, fixed: { phi: 5, sigma2: 0.4, tau2: TAU2 } };
const AUTO = { ...PAPER, method: "auto", longScale: false, anisotropy: false, calibrate: false };
/** The standard normal's quantiles at 0.975 and at 0.8413…, which is Φ(1). */
const [Z_975, PHI_1] = [1.959963985, 0.841344746];

const SCALES = {
  log: {
    back: Math.exp,
    moments: (m, s) => [Math.exp(m + s ** 2 / 2), Math.exp(m + s ** 2 / 2) * Math.sqrt(Math.expm1(s ** 2))],
    givenField: (value) => value * Math.exp(TAU2 / 2),
  },
  sqrt: {
    back: (value) => value ** 2,
    moments: (m, s) => [m ** 2 + s ** 2, Math.sqrt(4 * m ** 2 * s ** 2 + 2 * s ** 4)],
    givenField: (value) => value + TAU2,
  },
};

for (const [transform, { back, moments, givenField }] of Object.entries(SCALES)) {
  const data = { ...fitted, value: fitted.value.map(back) };

  test(`${transform}: moments, quantiles and exceedance are those of the transformed normal`, async () => {
    for (const options of [PAPER, AUTO]) {
      const [plain, model] = [await fit(fitted, options), await fit(data, { ...options, transform })];
      near(model.parameters.beta.intercept.mean, plain.parameters.beta.intercept.mean, 1e-9);
      for (const of of ["y", "mean"]) {
        const toData = of === "y" ? back : (value) => givenField(back(value));
        const normal = await plain.predict(targets, { of });
        for (const j of range(3)) {
          const [m, s] = [normal.mean[j], normal.sd[j]];
          const request = { of, quantiles: [0.5, PHI_1], exceedance: [toData(m + s), -1] };
          const found = await model.predict(targets, request);
          const [center, sd] = moments(m, s);
          const [expectedMean, expectedSd] =
            of === "y" ? [center, sd] : [givenField(center), givenField(sd) - givenField(0)];
          nearRelative(found.mean[j], expectedMean, 1e-6, "mean");
          nearRelative(found.sd[j], expectedSd, 1e-4, "sd");
          nearRelative(found.lower[j], toData(m - Z_975 * s), 1e-7, "lower");
          nearRelative(found.upper[j], toData(m + Z_975 * s), 1e-7, "upper");
          nearRelative(found.quantiles[0][j], toData(m), 1e-7, "median");
          nearRelative(found.quantiles[1][j], toData(m + s), 1e-7, "quantile");
          allNear([found.exceedance[0][j], found.exceedance[1][j]], [1 - PHI_1, 1], 1e-7, "exceedance");
        }
      }
      // The mean of a new observation is the mean of its expectation given the field.
      const [ofY, ofMean] = [await model.predict(targets), await model.predict(targets, { of: "mean" })];
      for (const j of range(3)) nearRelative(ofMean.mean[j], ofY.mean[j], 1e-6);
      const [w, plainW] = [
        await model.predict(targets, { of: "w" }),
        await plain.predict(targets, { of: "w" }),
      ];
      for (const name of ["mean", "sd", "upper"]) allNear(w[name], plainW[name], 1e-9, `${name} of w`);
      deepStrictEqual(await load(model.save()).predict(targets), ofY);
    }
  });

  test(`${transform}: draws are the transformed draws of the fitted scale`, async () => {
    for (const options of [PAPER, AUTO, { ...PAPER, model: "latent", draws: 50, warmup: 20 }]) {
      const [plain, model] = [await fit(fitted, options), await fit(data, { ...options, transform })];
      const ways = { y: back, mean: (value) => givenField(back(value)), w: (value) => value };
      for (const [of, toData] of Object.entries(ways)) {
        const [[found], [normal]] = [
          await model.simulate(targets, { of }),
          await plain.simulate(targets, { of }),
        ];
        for (const j of range(3)) nearRelative(found[j], toData(normal[j]), 1e-6, of);
      }
    }
  });

  test(`${transform}: with the defaults, predictions agree with draws`, async () => {
    const model = await fit(data, { transform });
    const found = await model.predict(targets);
    const draws = await model.simulate(targets, { draws: 1500 });
    for (const j of range(3)) {
      const values = draws.map((draw) => draw[j]);
      near(mean(values), found.mean[j], 0.1 * found.sd[j]);
      near(mean(values.map((value) => value < found.lower[j])), 0.025, 0.013);
      near(mean(values.map((value) => value > found.upper[j])), 0.025, 0.013);
    }
  });
}

test("scores are on the data's scale, with the lognormal's CRPS", async () => {
  const exp = (data) => ({ ...data, value: data.value.map(Math.exp) });
  const holdout = { ...targets, value: [4.5, 6, 5] };
  const normal = await (await fit(fitted, PAPER)).predict(targets);
  const { predictions } = await crossValidate(exp(fitted), {
    ...PAPER,
    transform: "log",
    holdout: exp(holdout),
  });
  // The CRPS is E|X − y| − E|X − X′| / 2, here over a fine grid of normal scores.
  const scores = range(601).map((k) => k / 50 - 6);
  const expectation = (of) =>
    mean(scores.map((z) => of(z) * Math.exp((-z * z) / 2))) * (601 / 50 / Math.sqrt(2 * Math.PI));
  for (const j of range(3)) {
    const x = (z) => Math.exp(normal.mean[j] + z * normal.sd[j]);
    const spread = expectation((a) => expectation((b) => Math.abs(x(a) - x(b))));
    const crps = expectation((z) => Math.abs(x(z) - Math.exp(holdout.value[j]))) - spread / 2;
    nearRelative(predictions.withoutBarriers.crps[j], crps, 0.01);
    nearRelative(predictions.withoutBarriers.mean[j], expectation(x), 1e-5);
  }
  assert.equal([...predictions.observed], holdout.value.map(Math.exp));
});

test("a known error is given on the data's scale", async () => {
  const data = { ...fitted, value: fitted.value.map(Math.exp) };
  // A lognormal factor with this coefficient of variation has a log variance of 0.04.
  const errorSd = data.value.map((value) => value * Math.sqrt(Math.expm1(0.04)));
  const found = await (
    await fit(data, { ...PAPER, transform: "log", errorSd })
  ).predict(targets, { of: "w" });
  const plain = await fit(fitted, { ...PAPER, fixed: { ...PAPER.fixed, tau2: TAU2 + 0.04 } });
  const expected = await plain.predict(targets, { of: "w" });
  for (const name of ["mean", "sd"]) allNear(found[name], expected[name], 1e-9);
});

test("the square root takes zeros and predicts no negative value; other values are refused by row", async () => {
  const rain = { ...fitted, value: fitted.value.map((value) => Math.max(0, value - 5) ** 2) };
  const found = await (await fit(rain, { transform: "sqrt" })).predict(fitted);
  assert.ok(found.lower.includes(0) && found.lower.every((value) => value >= 0));
  assert.ok(found.mean.every((value) => value > 0));
  const { rows } = await refusal(() => fit(rain, { transform: "log" }), /must be above 0; found 0/);
  assert.equal(
    rows,
    range(40).filter((row) => rain.value[row] === 0),
  );
  await refusal(
    () => crossValidate({ ...rain, value: rain.value.with(3, -1) }, { transform: "sqrt" }),
    /row 3/,
  );
});

test.run();
