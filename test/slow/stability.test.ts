// Very smooth covariances and extreme ratios of variances, where rounding and overflow are near.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { covariance, fit, logLikelihood, simulate } from "../../src/index.ts";
import { decode, encode } from "../../src/model/fitted/file.ts";
import { load } from "../../src/model/fitted/model.ts";
import { allNear, mean, near, nearRelative, range, scatter, take, within } from "../support/check.ts";
import { between, gls, logDensity, withNugget } from "../support/dense.ts";

const SIDE = 50;
const grid = {
  x: range(SIDE * SIDE).map((i) => (i % SIDE) / (SIDE - 1)),
  y: range(SIDE * SIDE).map((i) => Math.floor(i / SIDE) / (SIDE - 1)),
};
const CENTER = 25 * SIDE + 25;
/** The Matérn correlation at nu = 4.5, and the Gaussian. */
const SMOOTH = [
  [{ covariance: "gaussian", phi: 3 }, (x) => Math.exp(-x * x)],
  [{ nu: 4.5, phi: 10 }, (x) => (1 + x + (3 * x ** 2) / 7 + (2 * x ** 3) / 21 + x ** 4 / 105) * Math.exp(-x)],
];
const fromCenter = (i) => Math.hypot(grid.x[i] - grid.x[CENTER], grid.y[i] - grid.y[CENTER]);

test("smooth fields on a fine grid are drawn with the variance of the sill, and stay smooth", async () => {
  for (const process of [...SMOOTH.map(([options]) => options), { nu: 5, phi: 3 }]) {
    const draws = await simulate(grid, { ...process, sigma2: 4, draws: 300 });
    for (const rows of [range(SIDE), range(SIDE).map((k) => SIDE * SIDE - 1 - k)])
      within(mean(draws.flatMap((draw) => rows.map((row) => draw[row] ** 2))), 3, 5, "variance");
    assert.ok(draws.every((draw) => draw.every((value) => Math.abs(value) < 12)));
    assert.ok(mean(draws.map((draw) => (draw[CENTER] - draw[CENTER + 1]) ** 2)) < 0.05);
  }
});

test("their covariance is near its closed form", async () => {
  for (const [process, correlation] of SMOOTH) {
    const expected = range(SIDE * SIDE).map((i) => correlation(process.phi * fromCenter(i)));
    const found = await covariance(grid, take(grid, [CENTER]), grid, { ...process, sigma2: 1 });
    near(found[CENTER], 1, 0.03, "variance");
    // The Matérn is stable in the default order, but that approximates distant covariances only to about 0.2.
    const inMaxmin = await covariance(grid, take(grid, [CENTER]), grid, {
      ...process,
      sigma2: 1,
      order: "maxmin",
    });
    allNear(inMaxmin, expected, 0.02);
    if (!process.nu) assert.equal(found, inMaxmin);
  }
  // An order that the caller names is kept, and a nugget holds its variance within twice the sill.
  const center = take(grid, [CENTER]);
  within((await covariance(grid, center, center, { ...SMOOTH[0][0], sigma2: 1, order: "y" }))[0], 1.1, 2);
});

test("a fitted smooth model has a bounded correlation, and draws with its predictive variances", async () => {
  const data = scatter(800, 60, 0.01);
  const [{ phi, ...family }, correlation] = SMOOTH[0];
  const fixed = { phi, sigma2: 1, tau2: 1e-4 };
  const targets = take(
    grid,
    range(SIDE * SIDE).filter((i) => i % 7 === 0),
  );
  const found = await (await fit(data, { ...family, fixed })).correlation(take(grid, [CENTER]), targets);
  allNear(
    found,
    range(targets.x.length).map((k) => correlation(phi * fromCenter(7 * k))),
    0.25,
  );

  // Few sites, so that dense kriging is the model, and many targets close together.
  const close = take(
    grid,
    range(SIDE * SIDE).filter((i) => i % 3 === 0),
  );
  const few = scatter(20, 61, 0.01);
  const process = { nu: "gaussian", phi };
  const { krige } = gls(withNugget(between(few, few, process), 1e-4), [few.x.map(() => 1)], few.value);
  const exact = between(close, few, process).map((cross) => krige(cross, 1, [1]));
  const draws = await (await fit(few, { ...family, fixed })).simulate(close, { draws: 30, of: "mean" });
  const squares = draws.map((draw) => mean(exact.map((at, i) => (draw[i] - at.mean) ** 2 / at.variance)));
  within(mean(squares), 0.75, 1.3, "mean squared standardised draw");
});

test("the likelihood is the dense one at any ratio of tau2 to sigma2, and any scale", async () => {
  const data = scatter(60, 62);
  const ratios = [
    [1, 1e13],
    [1e-13, 1],
    [1e-100, 1e100],
    [1, 1e-13],
    [1e100, 1e-100],
    [1e-200, 1e-200],
  ];
  for (const [sigma2, tau2] of ratios) {
    const value = data.value.map((one) => one * Math.sqrt(sigma2 + tau2));
    const expected = logDensity(withNugget(between(data, data, { nu: 0.5, phi: 4, sigma2 }), tau2), value);
    const found = await logLikelihood({ ...data, value }, { nu: 0.5, phi: 4, sigma2, tau2, neighbors: 59 });
    nearRelative(found, expected, 1e-10, `sigma2 ${sigma2}, tau2 ${tau2}`);
  }
});

test("a whole tile of tiny conditional variances does not underflow", async () => {
  // On a line the exponential process is Markov, so one neighbour is exact.
  const [count, step] = [2000, 1e-7];
  const data = { x: range(count).map((i) => i * step), y: Array(count).fill(0), value: Array(count).fill(0) };
  const expected = -0.5 * (count * Math.log(2 * Math.PI) + (count - 1) * Math.log(-Math.expm1(-2 * step)));
  const options = { nu: 0.5, phi: 1, sigma2: 1, neighbors: 1, order: "x" };
  nearRelative(await logLikelihood(data, options), expected, 1e-7);
});

test("a covariance matrix that is not positive definite is reported with its predictions", async () => {
  const model = await fit(scatter(80, 63), { nu: 2.5, fixed: { phi: 3, alpha: 0.01 } });
  const targets = scatter(5, 64);
  assert.equal((await model.predict(targets)).warnings, []);
  // No option gives a negative nugget, so it is put into the saved model.
  const state = decode(model.save());
  for (const node of state.posterior.nodes) node.alpha = -0.01;
  assert.match((await load(encode(state)).predict(targets)).warnings.join(), "not positive definite");
});

test.run();
