// `errorSd` against dense algebra, in which each observation's variance is added to the diagonal.
import { deepStrictEqual } from "node:assert";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit, fitGroups, load } from "../../src/index.ts";
import {
  allNear,
  mean,
  near,
  nearRelative,
  range,
  refusal,
  scatter,
  seeded,
  take,
} from "../support/check.ts";
import { between, gls } from "../support/dense.ts";
import { forBothSamplers } from "../support/samplers.ts";

const N = 30;
const { normal } = seeded(41);
const errorSd = range(N).map((row) => [0, 2, 10, 1][row % 4] / 2);
// The last three rows repeat sites, and the values are far from a variance of 1.
const sites = take(scatter(N, 40, 0.15), [...range(N - 3), 0, 1, 1]);
const data = {
  ...sites,
  value: sites.value.map((value, row) => 50 + 10 * value + (errorSd[row] + 0.5) * normal()),
};
const targets = { x: [0.5, data.x[2], 1.4], y: [0.5, data.y[2], 1.2] };
const fixed = { phi: 5, sigma2: 40, tau2: 2 };
const PAPER = { nu: 1.5, neighbors: N, errorSd };
const AUTO = {
  ...PAPER,
  method: "auto",
  longScale: false,
  anisotropy: false,
  calibrate: false,
  poolRadius: 0,
};

function dense({ phi, sigma2, tau2 }, observed = data, sds = errorSd) {
  const process = { nu: 1.5, phi, sigma2 };
  const matrix = between(observed, observed, process).map((row, i) =>
    row.with(i, sigma2 + tau2 + sds[i] ** 2),
  );
  const fitted = gls(matrix, [observed.x.map(() => 1)], observed.value);
  const predict = (at, noise = tau2) =>
    between(at, observed, process).map((cross) => fitted.krige(cross, sigma2 + noise, [1]));
  return { ...fitted, predict };
}

function matches(found, expected, tolerance) {
  expected.forEach(({ mean: center, variance }, j) => {
    near(found.mean[j], center, tolerance * Math.sqrt(variance), `mean ${j}`);
    nearRelative(found.sd[j], Math.sqrt(variance), tolerance, `sd ${j}`);
  });
}

test("with fixed parameters both methods are universal kriging, before and after saving", async () => {
  for (const options of [PAPER, AUTO]) {
    for (const known of [fixed, { ...fixed, tau2: 0 }]) {
      // With no nugget, the two exact readings of one site would contradict each other.
      const sds = known.tau2 ? errorSd : errorSd.map((sd) => sd + 0.1);
      const model = await fit(data, { ...options, errorSd: sds, fixed: known });
      const exact = dense(known, data, sds);
      near(model.parameters.beta.intercept.mean, exact.beta[0], 1e-8);
      matches(await model.predict(targets), exact.predict(targets), 1e-8);
      matches(await model.predict(targets, { of: "mean" }), exact.predict(targets, 0), 1e-8);
      assert.is(model.save()[8], 2, "the format");
      deepStrictEqual(await load(model.save()).predict(targets), await model.predict(targets));
    }
  }
});

test("with free parameters the posterior is that of a plain grid over sigma2, tau2 and phi", async () => {
  const priors = { sigma2: [4, 120], tau2: [4, 6], phi: [3, 9] };
  const logInverseGamma = (value, [shape, scale]) => -shape * Math.log(value) - scale / value;
  const logSpaced = (low, high) => range(14).map((k) => low * (high / low) ** ((k + 0.5) / 14));
  const nodes = range(10).flatMap((k) =>
    logSpaced(6, 400).flatMap((sigma2) =>
      logSpaced(0.2, 20).map((tau2) => {
        const node = { phi: 3.3 + 0.6 * k, sigma2, tau2 };
        const { logK, logGram, squares, predict } = dense(node);
        const logPrior = logInverseGamma(sigma2, priors.sigma2) + logInverseGamma(tau2, priors.tau2);
        return { ...node, weight: Math.exp(logPrior - (logK + logGram + squares) / 2), at: predict(targets) };
      }),
    ),
  );
  const expectation = (of) =>
    mean(nodes.map((node) => node.weight * of(node))) / mean(nodes.map(({ weight }) => weight));
  const moments = (center, variance = () => 0) => ({
    mean: expectation(center),
    variance: expectation((node) => center(node) ** 2 + variance(node)) - expectation(center) ** 2,
  });
  const predictions = range(3).map((j) =>
    moments(
      ({ at }) => at[j].mean,
      ({ at }) => at[j].variance,
    ),
  );

  for (const options of [PAPER, AUTO, { ...PAPER, inference: "mcmc" }]) {
    const model = await fit(data, { ...options, priors });
    for (const name of ["sigma2", "tau2", "phi"]) {
      const { mean: center, variance } = moments((node) => node[name]);
      near(model.parameters[name].mean, center, 0.15 * Math.sqrt(variance), name);
      nearRelative(model.parameters[name].sd, Math.sqrt(variance), 0.15, `sd of ${name}`);
    }
    matches(await model.predict(targets), predictions, options.inference ? 0.04 : 0.05);
  }
});

test("ml and reml maximise their dense criteria, with all parameters free or one fixed", async () => {
  for (const inference of ["ml", "reml"]) {
    const criterion = (at) => {
      const { logK, logGram, squares } = dense(at);
      return -(logK + squares + (inference === "reml" ? logGram : 0));
    };
    for (const known of [{}, { tau2: 2 }, { sigma2: 40 }]) {
      const { parameters } = await fit(data, { ...PAPER, inference, fixed: known });
      const best = { phi: parameters.phi.mean, sigma2: parameters.sigma2.mean, tau2: parameters.tau2.mean };
      for (const name of Object.keys(best).filter((name) => !(name in known)))
        for (const factor of [0.99, 1.01])
          assert.ok(
            criterion({ ...best, [name]: factor * best[name] }) < criterion(best),
            `${inference} ${name}`,
          );
    }
  }
});

forBothSamplers(test, "the latent model has the same predictions", async () => {
  const model = await fit(data, { ...PAPER, model: "latent", fixed });
  matches(await model.predict(targets), dense(fixed).predict(targets), 0.15);
  matches(await model.predict(targets, { of: "mean" }), dense(fixed).predict(targets, 0), 0.15);

  const options = { ...PAPER, priors: { sigma2: [4, 120], tau2: [4, 6], phi: [3, 9] } };
  const [response, latent] = [await fit(data, options), await fit(data, { ...options, model: "latent" })];
  for (const name of ["sigma2", "tau2", "phi"])
    near(
      latent.parameters[name].mean,
      response.parameters[name].mean,
      0.25 * response.parameters[name].sd,
      name,
    );
});

test("joint draws have the dense means and variances", async () => {
  for (const options of [PAPER, AUTO]) {
    const draws = await (
      await fit(data, { ...options, fixed })
    ).simulate(targets, { draws: 2000, of: "mean" });
    const centers = range(3).map((j) => mean(draws.map((draw) => draw[j])));
    const sd = centers.map((center, j) => Math.sqrt(mean(draws.map((draw) => (draw[j] - center) ** 2))));
    matches({ mean: centers, sd }, dense(fixed).predict(targets, 0), 0.07);
  }
});

test("a held-out row is predicted from the others' errors, and widened by its own", async () => {
  for (const options of [PAPER, AUTO]) {
    const { predictions } = await crossValidate(data, { ...options, fixed, folds: 3 });
    const expected = range(N).flatMap((row) => {
      const train = range(N).filter((other) => predictions.fold[other] !== predictions.fold[row]);
      const exact = dense(fixed, take(data, train), take({ errorSd }, train).errorSd);
      return exact.predict(take(data, [row]), fixed.tau2 + errorSd[row] ** 2);
    });
    matches(predictions.withoutBarriers, expected, 1e-8);
  }

  const holdout = { ...targets, value: [50, 50, 50], errorSd: [0, 3, 30] };
  const variances = dense(fixed)
    .predict(targets)
    .map(({ variance }) => variance);
  const scored = await crossValidate(data, { ...PAPER, fixed, holdout });
  const widened = variances.map((variance, j) => Math.sqrt(variance + holdout.errorSd[j] ** 2));
  allNear(scored.predictions.withoutBarriers.sd, widened, 1e-7);
  assert.ok(scored.predictions.regression.sd[2] > 30);
  const without = await crossValidate(data, { ...PAPER, fixed, holdout: { ...holdout, errorSd: undefined } });
  allNear(without.predictions.withoutBarriers.sd, variances.map(Math.sqrt), 1e-7);
  assert.match(without.warnings.join(), "no column for `errorSd`");
  // Without the option, that key of the hold-out set is ignored as any other would be.
  const unasked = await crossValidate(data, { nu: 1.5, fixed, holdout });
  assert.ok(unasked.predictions.withoutBarriers.sd[2] < 10);
});

test("each group is fitted with its own rows' errors", async () => {
  const by = range(N).map((row) => row % 3);
  let count = 0;
  for await (const { rows, model } of fitGroups(data, by, { ...PAPER, fixed })) {
    const exact = dense(fixed, take(data, rows), take({ errorSd }, rows).errorSd);
    matches(await model.predict(targets), exact.predict(targets), 1e-8);
    count++;
  }
  assert.is(count, 3);
});

test("a missing error leaves its row out with a warning, and a negative one is refused", async () => {
  const options = { ...PAPER, fixed, errorSd: errorSd.with(4, NaN) };
  assert.match((await fit(data, options)).warnings[0], /missing .* error sd \(row 4\)/);
  assert.is((await crossValidate(data, { ...options, folds: 2 })).count, N - 1);
  const error = await refusal(
    () => fit(data, { errorSd: errorSd.with(6, -1) }),
    /0 or more; found -1 \(row 6\)/,
  );
  assert.equal([error.rows, error.option], [[6], "errorSd"]);
});

test.run();
