import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { logLikelihood, neighbors } from "../../src/index.ts";
import { Run } from "../../src/kernels/run.ts";
import { readCoordinates, select } from "../../src/model/input/columns.ts";
import { referenceSetOf } from "../../src/model/blocks/neighbors.ts";
import { buildLayout } from "../../src/process/layout.ts";
import { GraphStatistics } from "../../src/likelihood/statistics.ts";
import { CorrelationTable } from "../../src/covariance/table.ts";
import { allNear, box, near, nearRelative, range, refusal, scatter } from "../support/check.ts";
import { dataCsv, dataJson, withData } from "../support/data.ts";
import { besselK, between, CORRELATIONS, implied, logDensity, withNugget } from "../support/dense.ts";

const correlations = (family, nu, xs) =>
  Run.of({}, (run) => new CorrelationTable(run, family).correlations(nu, 1, xs));
const familyOf = (nu) => (typeof nu === "number" ? { covariance: "matern", nu } : { covariance: nu });

test("correlations equal their closed forms from zero to far past the range", async () => {
  const xs = [0, 1e-300, 1, 1e3, 1e300, ...range(3000).map((k) => 1e-12 * 1.011 ** k)];
  for (const nu of [0.5, 1.5, 2.5, "spherical", "gaussian"]) {
    const expected = xs.map((x) => (x > 1e100 ? 0 : CORRELATIONS[nu](x)));
    allNear(await correlations(familyOf(nu).covariance, Number(nu) || 0.5, xs), expected, 1e-13, nu);
  }
});

test("Matérn correlations at whole and fractional nu equal an integral for the Bessel function", async () => {
  near(besselK(1, 1), 0.6019072301972346, 1e-14);
  const xs = range(60).map((k) => 1e-5 * 1.29 ** k);
  for (const [nu, gamma] of [
    [0.25, 3.625609908221908],
    [1, 1],
    [2, 1],
    [5, 24],
  ]) {
    const expected = xs.map((x) => (2 ** (1 - nu) / gamma) * x ** nu * besselK(nu, x));
    allNear(await correlations("matern", nu, xs), expected, 1e-12, `nu ${nu}`);
  }
});

withData(test)("Matérn correlations are within 1e-12 of R's besselK", async () => {
  const { nu, x, correlation } = dataCsv("matern/values.csv");
  for (const i of nu.keys())
    near((await correlations("matern", nu[i], [x[i]]))[0], correlation[i], 1e-12, `nu ${nu[i]}, x ${x[i]}`);
});

withData(test)("log-likelihoods on the published sets are within 1e-8 of GpGp's", async () => {
  const { x, y, z } = dataCsv("novaya/train.csv");
  const { nu, phi, tau2, sigma2, beta, loglik } = dataCsv("novaya/loglik-gpgp.csv");
  const graph = dataJson("novaya/published-neighbors.json");
  for (const i of nu.keys()) {
    const options = { graph, nu: nu[i], phi: phi[i], tau2: tau2[i], sigma2: sigma2[i], beta: [beta[i]] };
    nearRelative(await logLikelihood({ x, y, value: z }, options), loglik[i], 1e-8);
  }
});

test("with m = n − 1 the likelihood is that of the dense process", async () => {
  const nu = fc.constantFrom(0.5, 1.5, 2.5, "spherical", "gaussian");
  const property = fc.asyncProperty(
    fc.integer({ min: 2, max: 70 }),
    nu,
    fc.integer({ min: 1, max: 30 }),
    async (n, nu, phi) => {
      const data = scatter(n, n);
      const residual = data.value.map((value, i) => value - 0.3 + 2 * data.x[i]);
      const expected = logDensity(withNugget(between(data, data, { nu, phi, sigma2: 1.7 }), 0.05), residual);
      const options = {
        ...familyOf(nu),
        phi,
        sigma2: 1.7,
        tau2: 0.05,
        neighbors: n - 1,
        beta: { east: -2, intercept: 0.3 },
      };
      near(
        await logLikelihood({ ...data, covariates: { east: data.x } }, options),
        expected,
        1e-8 * (1 + Math.abs(expected)),
      );
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 60 });
});

test("for every m, and with short sets, it is that of the matrix the graph implies", async () => {
  const data = scatter(190, 4);
  const barriers = box(0.5, -1, 0.500001, 2);
  const base = withNugget(between(data, data, { nu: 1.5, phi: 6 }), 0.02);
  for (const m of [1, 2, 3, 15, 16, 31, 60, 179]) {
    const options = { barriers, neighbors: m, nu: 1.5, phi: 6, sigma2: 1, tau2: 0.02 };
    const expected = logDensity(implied(base, await neighbors(data, options)), data.value);
    nearRelative(await logLikelihood(data, options), expected, 1e-9, `m = ${m}`);
  }
});

test("a likelihood that does not exist is refused, and no row is passed over", async () => {
  const options = { nu: 1, phi: 1, sigma2: 1 };
  await refusal(
    () => logLikelihood({ x: [0, 0, 1], y: [0, 0, 1], value: [1, 2, 3] }, options),
    /singular: some sites repeat/,
  );
  await refusal(
    () => logLikelihood({ x: [0, 2, 1], y: [0, 0, 1], value: [1, NaN, 3] }, options),
    /missing in row 1/,
  );
  await refusal(
    () => logLikelihood(scatter(5), { ...options, beta: [1, 2] }),
    /one number for each of: intercept/,
  );
  await refusal(
    () => logLikelihood(scatter(5), { ...options, nu: 7 }),
    /`nu` must be a number from 0.1 to 5/,
  );
});

test("correlations that are kept while only the nugget changes give the same bits as fresh ones", () =>
  Run.of({}, async (run) => {
    const data = scatter(1500, 3);
    const { referenceSet } = await referenceSetOf(run, select(readCoordinates(data)), { neighbors: 7 });
    const layout = await buildLayout(run, await referenceSet.graph(run), referenceSet.sites.points);
    const [keeping, fresh] = [0, 1].map(
      () => new GraphStatistics(run, layout, [Float64Array.from(data.value)]),
    );
    const table = new CorrelationTable(run, "matern");
    const phis = [2, 2, 2, 3, 3, 4, 5, 5, 5, 2, 6, 6];
    for (const [k, phi] of phis.entries()) {
      const correlation = table.bind({ nu: 1, phi, alpha: 0.01 * (k + 1) });
      assert.equal(
        await keeping.compute(correlation, 1, phi === phis[k - 1]),
        await fresh.compute(correlation),
      );
    }
  }));

test.run();
