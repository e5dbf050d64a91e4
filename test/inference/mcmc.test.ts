import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, logLikelihood } from "../../src/index.ts";
import { BAND } from "../../src/likelihood/latent/marginal.ts";
import { mean, near, nearRelative, range, scatter, take } from "../support/check.ts";
import { dataCsv, dataJson, withData } from "../support/data.ts";
import { between, dot, factor, withNugget } from "../support/dense.ts";
import { exactPosterior } from "../support/exact.ts";

const priors = { sigma2: [3, 1], tau2: [3, 0.1], phi: [2, 12] };
const targets = { x: [0.5, 0.1, 1.3], y: [0.5, 0.9, 1.2] };

/** Each mean must be within four Monte Carlo standard errors. */
function agrees({ parameters, chains }, expected) {
  for (const [name, value] of Object.entries(expected)) {
    const { mean: found, sd } = name.startsWith("beta.") ? parameters.beta[name.slice(5)] : parameters[name];
    near(found, value, (4 * sd) / Math.sqrt(chains.diagnostics[name].essBulk), name);
    assert.ok(chains.diagnostics[name].essBulk > 25, `${name} mixes poorly`);
  }
}

/** Runs a test for each sampler of the latent model. Gibbs is chosen only for large fields, unless it is forced. */
function forBothSamplers(define, name, body) {
  const { widest } = BAND;
  for (const sampler of ["marginal", "Gibbs"]) {
    define(`${name} (${sampler})`, async () => {
      BAND.widest = sampler === "Gibbs" ? 0 : widest;
      await body().finally(() => (BAND.widest = widest));
    });
  }
}

const meansOf = ({ sigma2, tau2, phi }, intercept) => ({
  sigma2: sigma2.mean,
  tau2: tau2.mean,
  phi: phi.mean,
  "beta.intercept": intercept.mean,
});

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
    agrees(chains, meansOf(grid.parameters, grid.parameters.beta.intercept));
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
      const { tau2, ...expected } = meansOf(grid.parameters, grid.parameters.beta.intercept);
      agrees(latent, variant.fixed?.tau2 ? expected : { tau2, ...expected });
      for (const of of ["y", "w"]) await predictsAlike(latent, grid, { of });
      assert.is((await latent.neighbors()).order.length, 30);
    }
  },
);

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
    const exact = exactPosterior({
      matrixAt,
      regressors: [data.x.map(() => 1)],
      values: data.value,
      priors,
      size: 30,
    });
    agrees(await fit(data, { nu: 0.5, neighbors: 16, priors, reference }), meansOf(exact, exact.beta[0]));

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
    agrees(noNugget, {
      sigma2: (1 + dot(residual, solve(residual)) / 2) / (3 + 29 / 2 - 1),
      "beta.intercept": beta,
    });
    assert.is(noNugget.parameters.tau2.upper, 0);
  },
);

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
    // The intercept is integrated out on a grid, and the likelihood is checked against dense algebra elsewhere.
    let [total, sum] = [0, 0];
    for (const nu of range(27).map((k) => 0.35 + k / 10)) {
      for (const intercept of range(25).map((k) => k / 4 - 3)) {
        const density = Math.exp(
          await logLikelihood(data, { neighbors: 25, ...options.fixed, nu, beta: [intercept] }),
        );
        [total, sum] = [total + density, sum + nu * density];
      }
    }
    for (const model of ["response", "latent"])
      agrees(await fit(data, { ...options, model }), { nu: sum / total });
  },
);

forBothSamplers(withData(test), "latent MCMC gives the exact means of the faults", async () => {
  const { x, y, x1, value } = dataCsv("faults/observations.csv");
  const options = { model: "latent", nu: 1.5, priors: { sigma2: [2, 1], tau2: [2, 0.1], phi: [2.24, 6.71] } };
  const model = await fit(
    { x, y, value, covariates: { x1 } },
    { ...options, graph: dataJson("faults/neighbors-boragp.json") },
  );
  agrees(model, { "beta.intercept": 0.6737, "beta.x1": 0.53147, sigma2: 1.0629, tau2: 0.10026, phi: 3.558 });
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
