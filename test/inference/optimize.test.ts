// The optimiser and the composite design, on densities whose modes and moments are known.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { covarianceAt } from "../../src/inference/optimize/mode.ts";
import { findMode } from "../../src/inference/optimize/newton.ts";
import { compositeDesign } from "../../src/inference/quadrature/design.ts";
import { interpolated } from "../../src/inference/quadrature/interpolate.ts";
import { finish } from "../../src/model/estimate/estimate.ts";
import { usableNodes } from "../../src/model/estimate/problem.ts";
import { allNear, near, range, seeded, within } from "../support/check.ts";
import { dot, factor } from "../support/dense.ts";

function likelihoodOf(size, logDensity, { criterion = "posterior", siteCount = 100 } = {}) {
  const coordinates = range(size).map((k) => ({ name: String(k), scan: [0], initialStep: 0.3, maxStep: 3 }));
  return {
    space: { coordinates, ridgeScale: (first) => first, ridgeScaleSlope: () => 1 },
    ...{ siteCount, criterion, thinning: 1 },
    evaluate: async (free) => ({ free, logDensity: logDensity(free), conditional: free }),
  };
}

/** A correlated normal, with standard deviations from about 0.01 to 1 and a mean several units from the start. */
function normalOf(size) {
  const { normal } = seeded(size);
  const center = range(size).map(() => 3 * normal());
  const root = range(size).map((i) => range(2 * size).map(() => (0.1 ** (i % 3) * normal()) / size));
  const covariance = root.map((a) => root.map((b) => dot(a, b)));
  const { solve } = factor(covariance);
  const logDensity = (free) => {
    const offset = center.map((value, k) => free[k] - value);
    return -0.5 * dot(offset, solve(offset));
  };
  return { center, covariance, logDensity, sd: covariance.map((row, k) => Math.sqrt(row[k])) };
}

const SIZES = [3, 4, 5, 6];
const expectation = ({ points, weights }, of) =>
  dot(
    weights,
    points.map(({ free }) => of(free)),
  );

test("the mode and covariance of a normal are found, and the design has its moments", async () => {
  for (const size of SIZES) {
    const { center, covariance, sd, logDensity } = normalOf(size);
    for (const siteCount of [100, 1000]) {
      const likelihood = likelihoodOf(size, logDensity, { siteCount });
      const mode = await findMode(likelihood);
      assert.ok(mode.converged);
      const [found, design] = [covarianceAt(mode.axes), await compositeDesign(likelihood, mode)];
      near(
        expectation(design, () => 1),
        1,
        1e-12,
      );
      for (const i of range(size)) {
        near(mode.peak.free[i], center[i], 1e-6 * sd[i], "mode");
        near(
          expectation(design, (free) => free[i]),
          center[i],
          1e-6 * sd[i],
          "mean",
        );
        for (const j of range(i + 1)) {
          const tolerance = 1e-6 * sd[i] * sd[j];
          near(found[(i * (i + 1)) / 2 + j], covariance[i][j], tolerance, "curvature");
          const product = (free) => (free[i] - center[i]) * (free[j] - center[j]);
          near(expectation(design, product), covariance[i][j], tolerance, "covariance");
        }
      }
    }
  }
});

test("a curved valley is followed to its maximum", async () => {
  for (const size of SIZES) {
    // Rosenbrock's function, whose minimum is at 1 in every coordinate.
    const logDensity = (x) =>
      -range(size - 1).reduce((sum, k) => sum + 100 * (x[k + 1] - x[k] ** 2) ** 2 + (1 - x[k]) ** 2, 0);
    const mode = await findMode(likelihoodOf(size, (x) => 10 * logDensity(x), { criterion: "ml" }));
    assert.ok(mode.converged);
    allNear(mode.peak.free, Array(size).fill(1), 0.02);
  }
});

test("the design follows the skew of logarithms of gamma variables", async () => {
  // For a shape a, the mode is log a, and the mean and variance are the digamma and trigamma functions of a.
  const moments = {
    4: [1.256117668, 0.283822956],
    8: [2.015641478, 0.133137015],
    20: [2.970523992, 0.051270823],
  };
  for (const size of SIZES) {
    const shapes = range(size).map((k) => [4, 8, 20][k % 3]);
    const logDensity = (x) => shapes.reduce((sum, a, k) => sum + a * x[k] - Math.exp(x[k]), 0);
    const rough = await findMode(likelihoodOf(size, logDensity));
    const mode = await findMode(likelihoodOf(size, logDensity, { criterion: "ml" }));
    const design = await compositeDesign(likelihoodOf(size, logDensity), mode);
    shapes.forEach((shape, k) => {
      const [center, variance] = moments[shape];
      // A posterior's mode is only the centre of a design, and is found less precisely.
      near(rough.peak.free[k], Math.log(shape), 0.5 * Math.sqrt(variance), "rough mode");
      near(mode.peak.free[k], Math.log(shape), 1e-3, "mode");
      // The design goes part of the way from the mode to the mean.
      within(
        expectation(design, (free) => free[k]),
        center,
        0.9 * Math.log(shape) + 0.1 * center,
        "mean",
      );
      near(
        expectation(design, (free) => (free[k] - center) ** 2),
        variance,
        0.15 * variance,
        "variance",
      );
    });
  }
});

/** Normal data whose mean and log variance are each linear in half of the coordinates, under a normal prior. */
function regressionOf(size, criterion) {
  const { normal } = seeded(size);
  const rows = range(400).map(() => range(size).map((k) => normal() + k));
  const part = (row, free, parity) =>
    range(size).reduce((sum, k) => sum + (k % 2 === parity ? row[k] * free[k] : 0), 0);
  const truth = range(size).map((k) => (k % 2 ? 0.2 : 1.5) * normal());
  // The errors have heavier tails than the model says.
  const values = rows.map(
    (row) => part(row, truth, 0) + Math.exp(part(row, truth, 1) / 2) * normal() * Math.exp(normal() / 3),
  );
  const logPrior = (free) => (-0.5 * dot(free, free)) / 9;
  const counted = { evaluations: 0 };
  const evaluate = async (free) => {
    counted.evaluations++;
    const residuals = Float64Array.from(rows, (row, i) => values[i] - part(row, free, 0));
    const precisions = Float64Array.from(rows, (row) => Math.exp(-part(row, free, 1)));
    const logDensity = precisions.reduce(
      (sum, p, i) => sum + 0.5 * (Math.log(p) - p * residuals[i] ** 2),
      logPrior(free),
    );
    return { free, logDensity, conditional: free, terms: { residuals, precisions } };
  };
  return {
    counted,
    plain: { ...likelihoodOf(size, undefined, { criterion }), evaluate },
    scoring: { evaluate, logPrior },
  };
}

test("scoring finds Newton's mode and curvature in under half the evaluations", async () => {
  for (const size of [5, 7, 9]) {
    const exact = await findMode(regressionOf(size, "ml").plain);
    const [newton, scored] = [regressionOf(size, "posterior"), regressionOf(size, "posterior")];
    await findMode(newton.plain);
    const mode = await findMode({ ...scored.plain, scoring: scored.scoring });
    assert.ok(mode.converged);
    within(exact.peak.logDensity - mode.peak.logDensity, -1e-4, 0.1, "log density");
    const [found, wanted] = [mode, exact].map(({ axes }) => covarianceAt(axes));
    for (const k of range(size))
      within(Math.sqrt(found[(k * (k + 3)) / 2] / wanted[(k * (k + 3)) / 2]), 0.85, 1.15, "sd");
    within(scored.counted.evaluations / newton.counted.evaluations, 0, 0.5, "evaluations");

    // A point estimate keeps its digits.
    const precise = regressionOf(size, "ml");
    near(
      (await findMode({ ...precise.plain, scoring: precise.scoring })).peak.logDensity,
      exact.peak.logDensity,
      1e-4,
    );
  }
});

test("a very large likelihood is climbed on a small sample, then on a larger, and only then in full", async () => {
  const counts = new Map();
  // A sample's mode is off by about its own standard deviation.
  const logDensity = (free, thinning) =>
    free.reduce(
      (sum, value) => sum - (1e6 / thinning) * (Math.cosh(value - 1 - 1e-3 * Math.sqrt(thinning - 1)) - 1),
      0,
    );
  const mode = await findMode({
    ...likelihoodOf(2),
    thinning: 2500,
    async evaluate(free, thinning = 1) {
      counts.set(thinning, (counts.get(thinning) ?? 0) + 1);
      return { free, logDensity: logDensity(free, thinning) };
    },
  });
  assert.equal([...counts.keys()], [2500, 50, 1]);
  assert.ok(counts.get(1) <= 13, `${counts.get(1)} full evaluations`);
  for (const value of mode.peak.free) near(value, 1, 4e-4);
});

test("a smooth likelihood is interpolated from a few evaluations, and a rough one is left alone", async () => {
  for (const ripple of [0, 0.2]) {
    // A skewed, bent ridge, about 0.1 long and 0.01 wide.
    const exact = ([x, y]) =>
      100 * (x - Math.exp(x)) - 5000 * (y - 2 * x - x * x) ** 2 + ripple * Math.sin(700 * y);
    let count = 0;
    const mode = await findMode(likelihoodOf(2, ([x, y]) => exact([x, y]) - ripple * Math.sin(700 * y)));
    const likelihood = {
      ...likelihoodOf(2, exact),
      interpolation: {
        tolerance: 0.01,
        statisticsAt: async (free) => (count++, Float64Array.of(exact(free))),
        evaluate: (free, [logDensity]) => ({ free, logDensity }),
      },
    };
    const quick = await interpolated(likelihood, mode);
    assert.is(quick === likelihood, ripple > 0);
    for (const free of [
      [0.15, 0.33],
      [-0.2, -0.37],
      [0, 0.02],
      [3, 1],
    ])
      near((await quick.evaluate(Float64Array.from(free))).logDensity, exact(free), 0.005);
    assert.is(count, 17);
  }
});

test("an optimiser that cannot converge says so, and the fit warns", async () => {
  const unbounded = likelihoodOf(3, ([x, y, z]) => x - y * y - z * z, { criterion: "ml" });
  const bounded = likelihoodOf(3, ([x, y, z]) => x - x * x - y * y - z * z, { criterion: "ml" });
  const warningsOf = async (likelihood) =>
    finish({ likelihood, mode: await findMode(likelihood) }, { summary: {}, warnings: [] }, {}).warnings;
  assert.match((await warningsOf(unbounded)).join(), "did not converge");
  assert.equal(await warningsOf(bounded), []);
  assert.is(await findMode(likelihoodOf(3, () => -Infinity)), undefined);
});

test("nodes that fail are counted in a warning, and the others share their weight", async () => {
  const likelihood = likelihoodOf(3, ([x, y, z]) =>
    x > 0.8 ? -Infinity : -(x * x + 2 * y * y + 3 * z * z) / 2,
  );
  const mode = await findMode(likelihood);
  const { points, weights } = await compositeDesign(likelihood, mode);
  const failed = points.filter(({ free }) => free[0] > 0.8).length;
  const usable = usableNodes(points, weights, mode);
  assert.ok(failed > 0 && usable.nodes.every(([x]) => x <= 0.8));
  assert.match(usable.warnings[0], `singular at ${failed} of the ${points.length} sets`);
  assert.is(usable.nodes.length, points.length - failed);
  near(
    usable.weights.reduce((a, b) => a + b),
    1,
    1e-12,
  );
  const none = usableNodes(
    points.map((point) => ({ ...point, logDensity: -Infinity })),
    weights,
    mode,
  );
  assert.equal([none.nodes, none.warnings.length], [[mode.peak.free], 1]);
});

test.run();
