import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, logLikelihood, simulate } from "../../src/index.ts";
import { allNear, mean, near, nearRelative, range, scatter, seeded, take, within } from "../support/check.ts";
import { between, gls, withNugget } from "../support/dense.ts";
import { exactPosterior } from "../support/exact.ts";

const N = 40;
const data = { ...scatter(N, 11, 0.2), covariates: { depth: range(N).map((i) => 100 + Math.sin(i)) } };
const regressors = [data.x.map(() => 1), data.covariates.depth];
const targets = {
  x: [0.5, 0.02, 3, data.x[0]],
  y: [0.5, 0.9, 3, data.y[0]],
  covariates: { depth: [100, 99, 101, 100] },
};
const priors = { sigma2: [2, 0.5], tau2: [2, 0.05], phi: [2, 15] };
const dense = { nu: 1.5, neighbors: N };
const matrixAt = (phi, alpha) => withNugget(between(data, data, { nu: 1.5, phi }), alpha);
const exact = exactPosterior({ matrixAt, regressors, values: data.value, priors });
const krige = (node, j, own) =>
  node.krige(between(targets, data, { nu: 1.5, phi: node.phi })[j], own, [1, targets.covariates.depth[j]]);

/** Draws from the exact posterior. Twice its shape is a whole number, so a gamma is a sum of squares. */
function exactDraws(count, of) {
  const { uniform, normal } = seeded(5);
  return exact.nodes.flatMap((node) => {
    const draw = of(node, normal, uniform);
    const gamma = () => range(2 * exact.shape).reduce((sum) => sum + normal() ** 2 / 2, 0);
    return range(Math.floor(count * node.weight + uniform())).map(() => draw(node.scale / gamma()));
  });
}

function matchesInterval({ lower, upper }, draws, label) {
  near(mean(draws.map((draw) => draw < lower)), 0.025, 0.004, `${label} below`);
  near(mean(draws.map((draw) => draw > upper)), 0.025, 0.004, `${label} above`);
}

test("the grid gives the means, deviations and intervals of the exact posterior", async () => {
  const { parameters } = await fit(data, { ...dense, priors });
  const pairs = [
    ...["sigma2", "tau2", "phi"].map((name) => [parameters[name], exact[name]]),
    [parameters.beta.intercept, exact.beta[0]],
    [parameters.beta.depth, exact.beta[1]],
  ];
  for (const [found, expected] of pairs) {
    near(found.mean, expected.mean, 0.01 * expected.sd);
    nearRelative(found.sd, expected.sd, 0.02);
  }
  matchesInterval(
    parameters.sigma2,
    exactDraws(40000, () => (sigma2) => sigma2),
    "sigma2",
  );
  matchesInterval(
    parameters.tau2,
    exactDraws(40000, (node) => (sigma2) => sigma2 * node.alpha),
    "tau2",
  );
  matchesInterval(
    parameters.phi,
    exactDraws(40000, (node, _, uniform) => () => node.phi + (13 / 40) * (uniform() - 0.5)),
    "phi",
  );
  const slope = (node, normal) => (sigma2) =>
    node.beta[1] + Math.sqrt(sigma2 * node.betaVariance[1]) * normal();
  matchesInterval(parameters.beta.depth, exactDraws(40000, slope), "depth");
});

test("predictions are those of the exact posterior", async () => {
  const model = await fit(data, { ...dense, priors });
  const found = await model.predict(targets, { exceedance: [0.2], quantiles: [0.5, 0.975] });
  const smooth = await model.predict(targets, { of: "mean" });
  assert.equal(found.quantiles[1], found.upper);
  for (const j of range(4)) {
    const at = (own) =>
      exact.moments(
        (node) => krige(node, j, 1).mean,
        (node) => node.sigma2 * krige(node, j, own(node)).variance,
      );
    const expected = at((node) => 1 + node.alpha);
    near(found.mean[j], expected.mean, 0.005 * expected.sd);
    nearRelative(found.sd[j], expected.sd, 0.01);
    nearRelative(smooth.sd[j], at(() => 1).sd, 0.01);
    const draws = exactDraws(40000, (node, normal) => {
      const { mean: centre, variance } = krige(node, j, 1 + node.alpha);
      return (sigma2) => centre + Math.sqrt(sigma2 * variance) * normal();
    });
    matchesInterval({ lower: found.lower[j], upper: found.upper[j] }, draws, `target ${j}`);
    near(found.exceedance[0][j], mean(draws.map((draw) => draw > 0.2)), 0.01);
    near(mean(draws.map((draw) => draw < found.quantiles[0][j])), 0.5, 0.01);
  }
});

test("with phi and alpha fixed it is the conjugate model, and with all fixed it is universal kriging", async () => {
  const known = { ...gls(matrixAt(5, 0.1), regressors, data.value), phi: 5 };
  const conjugate = await fit(data, {
    ...dense,
    fixed: { phi: 5, alpha: 0.1 },
    priors: { sigma2: [2, 0.5] },
  });
  const sigma2 = (0.5 + known.squares / 2) / (2 + (N - 2) / 2 - 1);
  nearRelative(conjugate.parameters.sigma2.mean, sigma2, 1e-9);
  nearRelative(conjugate.parameters.tau2.mean, 0.1 * sigma2, 1e-9);
  allNear(
    (await conjugate.predict(targets)).sd,
    range(4).map((j) => Math.sqrt(sigma2 * krige(known, j, 1.1).variance)),
    1e-8,
  );

  const kriging = await fit(data, { ...dense, fixed: { phi: 5, sigma2: 3, tau2: 0.3 } });
  assert.equal(kriging.parameters.sigma2, { mean: 3, sd: 0, lower: 3, upper: 3 });
  const { mean: centres, sd, upper } = await kriging.predict(targets);
  allNear(
    centres,
    range(4).map((j) => krige(known, j, 1.1).mean),
    1e-9,
  );
  allNear(
    upper,
    centres.map((centre, j) => centre + 1.959963985 * Math.sqrt(3 * krige(known, j, 1.1).variance)),
    1e-7,
  );
  const effect = await kriging.predict({ x: targets.x, y: targets.y }, { of: "w" });
  allNear(
    effect.mean,
    centres.map((centre, j) => centre - known.beta[0] - known.beta[1] * targets.covariates.depth[j]),
    1e-8,
  );
  assert.ok(sd.every((value) => value > Math.sqrt(0.3)));
});

test("a variance held fixed is the limit of a tight prior", async () => {
  for (const [name, value] of [
    ["sigma2", 0.4],
    ["tau2", 0.03],
  ]) {
    const held = await fit(data, {
      ...dense,
      fixed: { [name]: value },
      priors: { ...priors, [name]: undefined },
    });
    const tight = await fit(data, { ...dense, priors: { ...priors, [name]: [1e5, 1e5 * value] } });
    for (const other of ["sigma2", "tau2", "phi"])
      nearRelative(held.parameters[other].mean, tight.parameters[other].mean, 0.005, other);
  }
});

test("maximum likelihood cannot be bettered nearby, and REML maximises its own criterion", async () => {
  const { parameters } = await fit(data, { ...dense, inference: "ml" });
  const best = { sigma2: parameters.sigma2.mean, tau2: parameters.tau2.mean, phi: parameters.phi.mean };
  const beta = Object.values(parameters.beta).map((estimate) => estimate.mean);
  const restricted = ({ sigma2, tau2, phi }) => {
    const { logK, logGram, squares } = gls(
      withNugget(between(data, data, { nu: 1.5, phi, sigma2 }), tau2),
      regressors,
      data.value,
    );
    return -(logK + logGram + squares);
  };
  const reml = (await fit(data, { ...dense, inference: "reml" })).parameters;
  const bestRestricted = { sigma2: reml.sigma2.mean, tau2: reml.tau2.mean, phi: reml.phi.mean };
  const top = await logLikelihood(data, { ...dense, ...best, beta });
  for (const name of Object.keys(best)) {
    for (const factor of [0.995, 1.005]) {
      assert.ok(
        (await logLikelihood(data, { ...dense, ...best, beta, [name]: factor * best[name] })) < top,
        name,
      );
      assert.ok(
        restricted({ ...bestRestricted, [name]: factor * bestRestricted[name] }) < restricted(bestRestricted),
        name,
      );
    }
  }
});

test("nu is chosen by marginal likelihood, and large data recover the truth", async () => {
  const sites = scatter(9000, 2);
  for (const nu of [0.5, 1.5]) {
    const [value] = await simulate(sites, {
      nu,
      phi: 20,
      sigma2: 2,
      tau2: 0.01,
      neighbors: 30,
      order: "maxmin",
      seed: 3,
    });
    const { parameters } = await fit({ ...sites, value }, { method: "paper" });
    assert.is(parameters.nu.mean, nu);
    for (const [name, truth] of [
      ["phi", 20],
      ["sigma2", 2],
      ["tau2", 0.01],
    ])
      near(parameters[name].mean, truth, 3 * parameters[name].sd, name);
  }
});

test("rescaling or shifting coordinates and values only rescales the answer", async () => {
  const { x, y, value } = scatter(200, 12);
  const at = take({ x, y }, range(5));
  const plain = await fit({ x, y, value }, { method: "paper" });
  const moved = (sites) => ({
    x: sites.x.map((one) => 5e6 + 1e3 * one),
    y: sites.y.map((one) => 8e6 + 1e3 * one),
  });
  const scaled = await fit(
    { ...moved({ x, y }), value: value.map((one) => 1e-3 + 1e-7 * one) },
    { method: "paper" },
  );
  nearRelative(scaled.parameters.phi.mean * 1e3, plain.parameters.phi.mean, 1e-6);
  nearRelative(scaled.parameters.tau2.upper * 1e14, plain.parameters.tau2.upper, 1e-6);
  allNear(
    (await scaled.predict(moved(at))).upper.map((one) => (one - 1e-3) * 1e7),
    (await plain.predict(at)).upper,
    1e-6,
  );
});

test("a prior's edge that holds the posterior is named, and the posterior there is still right", async () => {
  const narrow = { ...priors, phi: [25, 60] };
  const model = await fit(data, { ...dense, priors: narrow });
  assert.match(model.warnings[0], /range longer than .* lower bound of phi's prior \(25\)/);
  const expected = exactPosterior({ matrixAt, regressors, values: data.value, priors: narrow, size: 60 });
  for (const name of ["sigma2", "tau2", "phi"])
    near(model.parameters[name].mean, expected[name].mean, 0.02 * expected[name].sd, name);
  within(model.parameters.phi.lower, 25, 26);
  assert.equal((await fit(data, { ...dense, priors: { ...priors, phi: [0.1, 30] } })).warnings, []);
});

test.run();
