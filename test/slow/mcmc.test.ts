import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.ts";
import { mean, near, nearRelative, range, scatter, take } from "../support/check.ts";
import { dataCsv, dataJson, withData } from "../support/data.ts";
import { besselK, between, dot, factor, gls, withNugget } from "../support/dense.ts";
import { exactPosterior } from "../support/exact.ts";
import { forBothSamplers } from "../support/samplers.ts";

const priors = { sigma2: [3, 1], tau2: [3, 0.1], phi: [2, 12] };
const targets = { x: [0.5, 0.1, 1.3], y: [0.5, 0.9, 1.2] };

/**
 * Tolerances are fixed, so that a sampler cannot pass by mixing badly: for a mean, in posterior standard deviations;
 * for a standard deviation, as a share; and for the share of draws beyond an end of the exact 95% interval.
 */
const TOLERANCE = { mean: 0.1, sd: 0.12, tail: 0.013 };

/** Compares whichever of `mean`, `sd`, `lower` and `upper` each expected estimate has. */
function agrees({ parameters, chains }, expected) {
  for (const [name, { mean: center, sd, lower, upper }] of Object.entries(expected)) {
    const found = name.startsWith("beta.") ? parameters.beta[name.slice(5)] : parameters[name];
    const draws = chains.draws[name].flatMap((chain) => [...chain]);
    near(found.mean, center, TOLERANCE.mean * (sd ?? found.sd), name);
    if (sd !== undefined) nearRelative(found.sd, sd, TOLERANCE.sd, `sd of ${name}`);
    if (lower === undefined) continue;
    near(mean(draws.map((draw) => draw < lower)), 0.025, TOLERANCE.tail, `${name} below`);
    near(mean(draws.map((draw) => draw > upper)), 0.025, TOLERANCE.tail, `${name} above`);
  }
}

const estimatesOf = ({ sigma2, tau2, phi }, intercept) => ({
  sigma2,
  tau2,
  phi,
  "beta.intercept": intercept,
});

/** Under the default priors, sigma2 and the intercept have tails too heavy for draws to estimate their sd. */
const withoutSd = (estimates) =>
  Object.fromEntries(
    Object.entries(estimates).map(([name, { sd, ...rest }]) => [
      name,
      ["phi", "tau2"].includes(name) ? { sd, ...rest } : rest,
    ]),
  );

async function predictsAlike(model, other, options) {
  const [found, expected] = [await model.predict(targets, options), await other.predict(targets, options)];
  for (const j of range(3)) {
    near(found.mean[j], expected.mean[j], 0.2 * expected.sd[j]);
    nearRelative(found.upper[j] - found.lower[j], expected.upper[j] - expected.lower[j], 0.1);
  }
}

test("response MCMC agrees with the grid, under given priors and default ones", async () => {
  const data = scatter(150, 21, 0.2);
  for (const options of [
    { nu: 1, neighbors: 10, priors },
    { nu: 1.5, neighbors: 10 },
  ]) {
    const [grid, chains] = [await fit(data, options), await fit(data, { ...options, inference: "mcmc" })];
    const expected = estimatesOf(grid.parameters, grid.parameters.beta.intercept);
    agrees(chains, options.priors ? expected : withoutSd(expected));
    await predictsAlike(chains, grid);
    assert.equal(chains.warnings, grid.warnings);
  }
});

forBothSamplers(
  test,
  "with full sets the latent model is the response model, repeated sites and fixed parameters included",
  async () => {
    const once = scatter(30, 22, 0.2);
    const data = take(once, [...range(30), 0, 0, 5]);
    data.value = data.value.map((value, i) => value + (i < 30 ? 0 : 0.1 * (i - 31)));
    const variants = [
      { priors },
      {},
      { fixed: { tau2: 0.05 }, priors: { ...priors, tau2: undefined } },
      { fixed: { alpha: 0.1 } },
    ];
    for (const variant of variants) {
      const options = { nu: 1.5, neighbors: 33, ...variant };
      const [grid, latent] = [await fit(data, options), await fit(data, { ...options, model: "latent" })];
      const expected = estimatesOf(grid.parameters, grid.parameters.beta.intercept);
      if (variant.fixed?.tau2) delete expected.tau2;
      agrees(latent, variant.priors ? expected : withoutSd(expected));
      for (const of of ["y", "w"]) await predictsAlike(latent, grid, { of });
      assert.is((await latent.neighbors()).order.length, 30);
    }
  },
);

let exact;
forBothSamplers(
  test,
  "with a reference set of its own, the latent model has the posterior of its dense covariance",
  async () => {
    const data = scatter(30, 23, 0.2);
    const reference = { x: range(16).map((i) => (i % 4) / 3), y: range(16).map((i) => (i >> 2) / 3) };
    // Given w on the reference set, the observations are independent.
    const matrixAt = (phi, alpha) => {
      const cross = between(data, reference, { nu: 0.5, phi });
      const weights = cross.map(factor(between(reference, reference, { nu: 0.5, phi })).solve);
      return withNugget(
        cross.map((a, i) => weights.map((b, j) => (i === j ? 1 : dot(a, b)))),
        alpha,
      );
    };
    exact ??= exactPosterior({
      matrixAt,
      regressors: [data.x.map(() => 1)],
      values: data.value,
      priors,
      size: 30,
    });
    agrees(await fit(data, { nu: 0.5, neighbors: 16, priors, reference }), estimatesOf(exact, exact.beta[0]));

    const noNugget = await fit(data, {
      nu: 0.5,
      priors: { sigma2: [3, 1] },
      reference,
      fixed: { tau2: 0, phi: 3 },
    });
    const { solve } = factor(matrixAt(3, 0));
    const ones = data.x.map(() => 1);
    const beta = dot(solve(ones), data.value) / dot(solve(ones), ones);
    const residual = data.value.map((value) => value - beta);
    const shape = 3 + 29 / 2;
    const sigma2 = (1 + dot(residual, solve(residual)) / 2) / (shape - 1);
    const conjugate = {
      sigma2: { mean: sigma2, sd: sigma2 / Math.sqrt(shape - 2) },
      "beta.intercept": { mean: beta, sd: Math.sqrt(sigma2 / dot(solve(ones), ones)) },
    };
    agrees(noNugget, conjugate);
    assert.is(noNugget.parameters.tau2.upper, 0);
  },
);

let nuWeights;
forBothSamplers(
  test,
  "a sampled nu has the same posterior in both models as by dense algebra over its range",
  async () => {
    const data = scatter(25, 24, 0.2);
    const options = {
      neighbors: 25,
      fixed: { phi: 4, sigma2: 0.5, tau2: 0.04 },
      priors: { nu: [0.3, 3] },
      chains: 2,
      draws: 500,
    };
    const nus = range(27).map((k) => 0.35 + k / 10);
    const distances = data.x.map((x, i) =>
      data.x.map((_, j) => Math.hypot(x - data.x[j], data.y[i] - data.y[j])),
    );
    nuWeights ??= nus.map((nu) => {
      // The Matérn correlation is proportional to x^nu · K(x), and 1 at 0.
      const unscaled = (x) => x ** nu * besselK(nu, x);
      const sill = unscaled(1e-7);
      const matrix = distances.map((row, i) =>
        row.map((d, j) => (j < i ? (0.5 * unscaled(4 * d)) / sill : 0.54)),
      );
      const { logK, logGram, squares } = gls(matrix, [data.x.map(() => 1)], data.value);
      return Math.exp(-(logK + logGram + squares) / 2);
    });
    const expectation = (of) => dot(nuWeights, nus.map(of)) / nuWeights.reduce((a, b) => a + b);
    const center = expectation((nu) => nu);
    const nu = { mean: center, sd: Math.sqrt(expectation((one) => (one - center) ** 2)) };
    for (const model of ["response", "latent"]) agrees(await fit(data, { ...options, model }), { nu });
  },
);

forBothSamplers(withData(test), "latent MCMC gives the exact means of the faults", async () => {
  const { x, y, x1, value } = dataCsv("faults/observations.csv");
  const options = { model: "latent", nu: 1.5, priors: { sigma2: [2, 1], tau2: [2, 0.1], phi: [2.24, 6.71] } };
  const model = await fit(
    { x, y, value, covariates: { x1 } },
    { ...options, graph: dataJson("faults/neighbors-boragp.json") },
  );
  const means = { "beta.intercept": 0.6737, "beta.x1": 0.53147, sigma2: 1.0629, tau2: 0.10026, phi: 3.558 };
  agrees(model, Object.fromEntries(Object.entries(means).map(([name, value]) => [name, { mean: value }])));
});

test("a seed repeats a run, chains differ, and a short run is warned of", async () => {
  const data = scatter(50, 25);
  for (const model of ["response", "latent"]) {
    const run = (seed) => fit(data, { nu: 1, model, inference: "mcmc", draws: 30, warmup: 20, seed });
    const [first, again, other] = [await run(7), await run(7), await run(8)];
    assert.equal(first.save(), again.save());
    assert.not.equal(first.chains.draws.phi, other.chains.draws.phi);
    assert.not.equal(first.chains.draws.phi[0], first.chains.draws.phi[1]);
    assert.match(first.warnings.join(), /have not mixed well for sigma2 \(R-hat/);
  }
});

test("joint draws have the predictive means and variances, and the correlation of dense kriging", async () => {
  const data = scatter(25, 26, 0.2);
  const at = { x: [0.5, 0.52, 1.5, 1.6], y: [0.5, 0.5, 1.5, 1.5] };
  const process = { nu: 1.5, phi: 4, sigma2: 0.5 };
  // A flat prior on the intercept is a constant added to the covariance.
  const kernel = (a, b) => between(a, b, process).map((row) => row.map((value) => value + 1e5));
  const cross = kernel(at, data);
  const weights = cross.map(factor(withNugget(kernel(data, data), 0.04)).solve);
  const expected = kernel(at, at).map((row, i) => row.map((value, j) => value - dot(cross[i], weights[j])));
  for (const model of ["response", "latent"]) {
    const fitted = await fit(data, { model, nu: 1.5, fixed: { phi: 4, sigma2: 0.5, tau2: 0.04 } });
    const draws = await fitted.simulate(at, { draws: 4000, of: "mean" });
    const centres = weights.map((row) => dot(row, data.value));
    for (const i of range(4)) {
      near(mean(draws.map((draw) => draw[i])), centres[i], 0.2 * Math.sqrt(expected[i][i]));
      for (const j of range(4)) {
        const found = mean(draws.map((draw) => (draw[i] - centres[i]) * (draw[j] - centres[j])));
        near(found, expected[i][j], 0.2 * Math.sqrt(expected[i][i] * expected[j][j]), `${model} ${i}, ${j}`);
      }
    }
  }
});

test.run();
