// Laplace's approximation against dense algebra and glmmTMB, and the iterative solver against the exact one.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.ts";
import { allNear, mean, near, nearRelative, range, take } from "../support/check.ts";
import { dataCsv, withData } from "../support/data.ts";
import { between, dot, factor, gls } from "../support/dense.ts";
import { catches, exactly, iteratively } from "../support/latent.ts";

const DENSE = { covariance: "exponential", inference: "ml" };
const grid = (side) => ({
  x: range(side * side).map((i) => (i % side) / (side - 1)),
  y: range(side * side).map((i) => Math.floor(i / side) / (side - 1)),
  covariates: { depth: range(side * side).map((i) => Math.sin(i)) },
});

function agreesWithPeer({ parameters, logLikelihood }, { estimates, logLikelihood: theirs }) {
  near(logLikelihood, theirs, 1e-3, "log likelihood");
  for (const [name, value] of Object.entries(estimates)) {
    const { mean: found, sd } = parameters[name] ?? parameters.beta[name];
    near(found, value, 0.05 * sd, name);
  }
}

// `npm run bench -- glmmtmb` computes these again.
const GLMMTMB = JSON.parse(readFileSync(new URL("../fixtures/glmmtmb.json", import.meta.url), "utf8"));
for (const [likelihood, answer] of Object.entries(GLMMTMB)) {
  test(`with full sets, ${likelihood} has the estimates of glmmTMB 1.1.5`, async () => {
    const { data, options } = catches(likelihood, 100, 4);
    agreesWithPeer(await fit(data, { ...options, ...DENSE, neighbors: 99 }), answer);
  });
}

withData(test)("with full sets, the presence of cod has glmmTMB's estimates", async () => {
  const all = dataCsv("pcod/observations.csv");
  const rows = range(all.X.length).filter((row) => all.year[row] === 2017);
  const { X: x, Y: y, present: value, depth_scaled: a, depth_scaled2: b } = take(all, rows.slice(0, 170));
  agreesWithPeer(
    await fit({ x, y, value, covariates: { a, b } }, { likelihood: "binomial", ...DENSE, neighbors: 169 }),
    {
      estimates: { intercept: 0.5755, a: -2.03164, b: -1.98084, sigma2: 1.71052, phi: 0.022177 },
      logLikelihood: -81.86448,
    },
  );
});

test("Student's t has the likelihood and the predictions of dense algebra, with repeated sites", async () => {
  const once = catches("student", 40, 2).data;
  const rows = [...range(40), 3, 3, 9];
  const data = take({ x: once.x, y: once.y, value: once.value }, rows);
  data.value[40] += 4;
  const model = await fit(data, { likelihood: "student", ...DENSE, neighbors: 40 });
  const { sigma2, phi, dispersion, df, beta } = model.parameters;
  const [scale, nu, center] = [dispersion.mean, df.mean, beta.intercept.mean];
  const kernel = { nu: 0.5, phi: phi.mean, sigma2: sigma2.mean };
  const prior = between(data, data, kernel);
  const plus = (variances) =>
    prior.map((row, i) => row.map((value, j) => value + (i === j ? variances[i] : 0)));

  // Reweighted least squares finds the mode, as w = prior·slopes.
  let [field, slopes] = [rows.map(() => 0), []];
  for (let step = 0; step < 300; step++) {
    const variances = data.value.map((y, i) => (nu * scale ** 2 + (y - center - field[i]) ** 2) / (nu + 1));
    slopes = factor(plus(variances)).solve(data.value.map((y) => y - center));
    field = prior.map((row) => dot(row, slopes));
  }
  const shape = (z) => (1 + (z * z) / nu) ** (-(nu + 1) / 2);
  const normalizer =
    range(20000).reduce((sum, k) => sum + shape(Math.sinh(k / 500 - 20)) * Math.cosh(k / 500 - 20), 0) / 500;
  const noise = (scale ** 2 * (nu + 3)) / (nu + 1);
  const whole = plus(rows.map(() => noise));
  const expected =
    data.value.reduce(
      (sum, y, i) => sum + Math.log(shape((y - center - field[i]) / scale) / (scale * normalizer)),
      0,
    ) -
    0.5 * (dot(field, slopes) + factor(whole).logDeterminant - rows.length * Math.log(noise));
  // Each observation's factor is then replaced by its integral over the distribution that the others give its w.
  const { solve } = factor(whole);
  const corrections = rows.map((_, i) => {
    const cavity = 1 / solve(rows.map((_, j) => Number(i === j)))[i] - noise;
    const density = (w) =>
      (shape((data.value[i] - center - w) / scale) / (scale * normalizer)) *
      Math.exp((-0.5 * (w - field[i] + cavity * slopes[i]) ** 2) / cavity);
    const exact = range(8001).reduce((sum, k) => sum + density(field[i] + k / 400 - 10), 0) / 400;
    return Math.log(exact / (density(field[i]) * Math.sqrt((2 * Math.PI) / (1 / cavity + 1 / noise))));
  });
  near(model.logLikelihood, expected + rows.length * mean(corrections), 1e-3);

  const targets = { x: [0.5, 0.1, 1.4], y: [0.5, 0.9, 1.2] };
  const found = await model.predict(targets, { of: "mean" });
  const { krige } = gls(whole, [rows.map(() => 1)], data.value);
  between(targets, data, kernel).forEach((cross, j) => {
    near(found.mean[j], center + dot(cross, slopes), 1e-3);
    nearRelative(found.sd[j] ** 2, krige(cross, sigma2.mean, [1]).variance, 1e-4);
  });
});

test("the expectation of sparse counts is nearer to its posterior mean than the mode is", async () => {
  // With a range of all but 0 and one site far from the rest, its w has a posterior in one dimension.
  const count = 300;
  const value = range(count).map((i) => [0, 0, 1, 0, 2, 0, 5, 1, 0, 0][i % 10]);
  const data = { x: range(count), y: range(count).map(() => 0), value };
  const model = await fit(data, {
    likelihood: "poisson",
    covariance: "exponential",
    fixed: { phi: 100, sigma2: 1 },
  });
  const fitted = (await model.predict(data, { of: "mean" })).mean;
  nearRelative(mean(fitted), mean(value), 0.01, "the mean count");
  const intercept = model.parameters.beta.intercept.mean;
  for (const row of [0, 2, 6]) {
    const means = range(400).map((k) => Math.exp(intercept + k / 25 - 8));
    const masses = means.map((mu, k) => mu ** value[row] * Math.exp(-mu - 0.5 * (k / 25 - 8) ** 2));
    nearRelative(
      fitted[row],
      dot(means, masses) / masses.reduce((a, b) => a + b),
      0.03,
      `a count of ${value[row]}`,
    );
  }
});

for (const [likelihood, more] of [
  ["binomial", { nu: 1, inference: "ml" }],
  ["poisson", { method: "auto", nu: 1.5 }],
  ["gamma", { covariance: "exponential", order: "y", inference: "reml" }],
]) {
  test(`the iterative solver agrees with the exact one (${likelihood})`, async () => {
    const { data, options } = catches(likelihood, 450, 5);
    const run = async () => {
      const model = await fit(data, { ...options, ...more });
      return { model, predictions: await model.predict(grid(8), { of: "w" }) };
    };
    const [exact, found] = [await exactly(run), await iteratively(run)];
    for (const name of ["sigma2", "phi"]) {
      const { mean: expected, sd } = exact.model.parameters[name];
      near(found.model.parameters[name].mean, expected, 0.1 * sd, name);
    }
    if (more.inference === "ml") near(found.model.logLikelihood, exact.model.logLikelihood, 0.2);
    exact.predictions.sd.forEach((sd, j) => {
      near(found.predictions.mean[j], exact.predictions.mean[j], 0.05 * sd);
      nearRelative(found.predictions.sd[j], sd, 0.07);
    });
  });
}

test("the number of threads changes no bit", async () => {
  const { data, options } = catches("poisson", 2500, 6);
  data.covariates = { ...data.covariates, a: data.x, b: data.y };
  const targets = grid(40);
  Object.assign(targets.covariates, { a: targets.x, b: targets.y });
  const results = [];
  for (const threads of [1, 3]) {
    const model = await fit(data, { ...options, covariance: "exponential", threads });
    const { mean, sd, upper } = await model.predict(targets, { threads });
    results.push([model.save(), mean, sd, upper, (await model.total(targets, { threads, draws: 40 })).draws]);
  }
  results[0].forEach((one, k) => allNear(results[1][k], one, 0));
  assert.ok(results[0][1].every((value) => value > 0));
});

test.run();
