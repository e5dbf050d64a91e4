// Each family against itself by other routes: sums and integrals of its density, differences, and draws.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Run } from "../../src/kernels/run.ts";
import { LINKS } from "../../src/likelihood/families/family.ts";
import { RESPONSE_FAMILIES } from "../../src/likelihood/families/index.ts";
import { Random } from "../../src/numerics/random.ts";
import { betaCdf, gammaCdf, logGamma } from "../../src/numerics/special.ts";
import { ResponseSummarizer } from "../../src/predict/laplace/summary.ts";
import { mean, near, nearRelative, range } from "../support/check.ts";

/** The name, the parameters, eta and the number of trials. */
const CASES = [
  ["binomial", [], 0.4, 1],
  ["binomial", [], -1, 12],
  ["binomial", [], 1, 400],
  ["poisson", [], -1, 1],
  ["poisson", [], 5, 1],
  ["negative-binomial", [0.7], 1.5, 1],
  ["negative-binomial", [40], 4, 1],
  ["gamma", [0.6], 1, 1],
  ["gamma", [0.01], -3, 1],
  ["tweedie", [12, 1.47], 3, 1],
  ["tweedie", [1, 1.15], 1, 1],
  ["tweedie", [0.05, 1.7], 2, 1],
  ["tweedie", [0.0005, 1.5], 2, 1],
];

/** Values with their probabilities. An amount is cut into even steps of its log, and stands for the middle of one. */
function massesOf([name, values, eta, trials]) {
  const family = RESPONSE_FAMILIES[name];
  const law = family.at(values);
  const density = (y) => Math.exp(law.kernel(y, eta, trials) + law.constant(y, trials));
  if (family.support === "counts")
    return range(name === "binomial" ? trials + 1 : 600).map((y) => ({ y, end: y, mass: density(y) }));
  const step = 0.004 * Math.sqrt(Math.min(1, values[0]));
  const amounts = range(6000).map((k) => {
    const y = Math.exp(eta + step * (k - 4800));
    return { y, end: y * Math.exp(step / 2), mass: step * y * density(y) };
  });
  return name === "tweedie" ? [{ y: 0, end: 0, mass: density(0) }, ...amounts] : amounts;
}

test("the special functions have R's values", () => {
  near(logGamma(0.3), 1.0957979948180756, 1e-12);
  near(logGamma(101), 363.73937555556347, 1e-10);
  near(gammaCdf(3, 2), 1 - 5 * Math.exp(-2), 1e-10);
  near(gammaCdf(3, 12), 1 - 85 * Math.exp(-12), 1e-10);
  near(gammaCdf(1e6, 1e6), 0.5 + 1 / (3 * Math.sqrt(2e6 * Math.PI)), 1e-7);
  near(betaCdf(2, 3, 0), 11 / 16, 1e-10);
  near(betaCdf(0.5, 0.5, Math.log(3)), 2 / 3, 1e-9);
});

test("a density sums to 1, to its distribution function, and to the family's mean and variance", () => {
  for (const one of CASES) {
    const [name, values, eta, trials] = one;
    const law = RESPONSE_FAMILIES[name].at(values);
    const unit = LINKS[RESPONSE_FAMILIES[name].link].inverse(eta);
    const sums = [0, 0, 0];
    massesOf(one).forEach(({ y, end, mass }, k) => {
      [1, y, (y - trials * unit) ** 2].forEach((term, j) => (sums[j] += mass * term));
      if (k % 37 === 0) near(law.cdf(end, eta, trials), sums[0], 3e-4, `${one} at ${y}`);
    });
    near(sums[0], 1, 1e-5, `${one}`);
    nearRelative(sums[1], trials * unit, 1e-5, `${one}: mean`);
    nearRelative(
      sums[2],
      law.variance(unit, unit ** 2, trials, (power) => unit ** power),
      1e-4,
      `${one}: variance`,
    );
  }
});

test("slopes and weights are the derivatives of the log density", () => {
  for (const [name, values, eta, trials] of [...CASES, ["student", [3, 4], 0.2, 1]]) {
    const law = RESPONSE_FAMILIES[name].at(values);
    const [before, after, at] = [-1e-4, 1e-4, 0].map((step) => law.kernel(1, eta + step, trials));
    nearRelative(law.slope, (after - before) / 2e-4, 1e-6, name);
    nearRelative(law.weight, (2 * at - before - after) / 1e-8, 1e-4, name);
  }
});

test("draws follow the distribution function", () =>
  Run.of({}, async (run) => {
    const random = new Random(run, 3);
    for (const [name, values, eta, trials] of [...CASES, ["student", [3, 4], 0.2, 1]]) {
      const law = RESPONSE_FAMILIES[name].at(values);
      const draws = range(4000).map(() => law.draw(eta, trials, random));
      for (const y of draws.slice(0, 5))
        near(mean(draws.map((one) => +(one <= y))), law.cdf(y, eta, trials), 0.03, name);
    }
  }));

test("a new observation's summary is that of the family averaged over eta by brute force", () => {
  const probabilities = [0.002, 0.025, 0.3, 0.5, 0.975, 0.9996];
  for (const [likelihood, familyValues, eta, trials] of [
    ...CASES,
    ["student", [0.1, 2.5], 1, 1],
    ["student", [2, 60], 1, 1],
  ]) {
    const { link, support } = RESPONSE_FAMILIES[likelihood];
    const law = RESPONSE_FAMILIES[likelihood].at(familyValues);
    for (const sd of [0.02, 0.5, 2]) {
      const label = `${likelihood} ${familyValues} ${eta} ${sd}`;
      const scores = range(2801).map((k) => k / 200 - 7);
      const averaged = (of) =>
        scores.reduce((sum, z) => sum + Math.exp(-0.5 * z * z) * of(eta + sd * z), 0) /
        (200 * Math.sqrt(2 * Math.PI));
      const cdf = (y) => (y < 0 && support !== "real" ? 0 : averaged((at) => law.cdf(y, at, trials)));
      const request = { of: "y", likelihood, familyValues, probabilities, thresholds: [1] };
      const summarizer = new ResponseSummarizer(request, Float64Array.of(1));
      [summarizer.mixture.centers[0], summarizer.mixture.scales[0]] = [eta, sd];
      const out = new Float64Array(12);
      summarizer.write(trials, out, 0);
      nearRelative(out[0], trials * averaged(LINKS[link].inverse), 1e-5, label);
      probabilities.forEach((probability, k) => {
        const [y, slack] = [out[2 + k], 2e-4];
        assert.ok(cdf(y) >= probability - slack, `${label}: ${y} is too low for ${probability}`);
        const below = support === "counts" || y === 0 ? y - 1 : y;
        assert.ok(cdf(below) <= probability + slack, `${label}: ${y} is too high for ${probability}`);
      });
      near(out[8], 1 - cdf(1), 2e-4, label);
      const y = out[5];
      summarizer.score(y, out, 9);
      near(
        out[9],
        Math.log(averaged((at) => Math.exp(law.kernel(y, at, trials) + law.constant(y, trials)))),
        1e-3,
        label,
      );
    }
  }
});

test.run();
