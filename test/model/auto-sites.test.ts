import { deepStrictEqual } from "node:assert";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.ts";
import {
  allNear,
  line,
  mean,
  near,
  nearRelative,
  range,
  refusal,
  scatter,
  seeded,
  take,
  within,
} from "../support/check.ts";
import { between, gls, logDensity } from "../support/dense.ts";

const shuffled = (count, seed) => {
  const keys = range(count).map(seeded(seed).uniform);
  return range(count).sort((a, b) => keys[a] - keys[b]);
};

/** Twelve stations, read from once to 45 times, with a covariate and an error that differ between readings. */
function readings() {
  const { uniform, normal } = seeded(5);
  const stations = scatter(12, 4);
  const rows = [...range(12), ...range(44).map(() => 0), ...range(10).map((k) => 1 + (k % 3))];
  const { x, y, value } = take(stations, rows);
  const tide = rows.map(normal);
  const errorSd = rows.map(() => 0.4 * uniform());
  return {
    data: { x, y, value: value.map((v, i) => v + 0.5 * tide[i] + 0.3 * normal()), covariates: { tide } },
    errorSd,
  };
}

test("any number of repeats are all used, as by dense algebra, with known errors or without", async () => {
  const { data, errorSd: known } = readings();
  const at = { ...scatter(5, 6), covariates: { tide: [0, 1, -1, 2, 0.5] } };
  const regressors = [data.x.map(() => 1), data.covariates.tide];
  for (const errorSd of [undefined, known]) {
    const matrixAt = ({ sigma2, tau2, phi }) =>
      between(data, data, { nu: 1.5, phi, sigma2 }).map((row, i) =>
        row.with(i, row[i] + tau2 + (errorSd?.[i] ?? 0) ** 2),
      );
    const fixed = { sigma2: 1.3, tau2: 0.07, phi: 3 };
    const model = await fit(data, { method: "auto", nu: 1.5, fixed, errorSd });
    const exact = gls(matrixAt(fixed), regressors, data.value);
    near(model.parameters.beta.tide.mean, exact.beta[1], 1e-8);
    nearRelative(model.parameters.beta.tide.sd ** 2, exact.betaVariance[1], 1e-7);
    const found = await model.predict(at);
    between(at, data, { nu: 1.5, ...fixed }).forEach((cross, t) => {
      const { mean, variance } = exact.krige(cross, 1.37, [1, at.covariates.tide[t]]);
      near(found.mean[t], mean, 1e-8);
      nearRelative(found.sd[t] ** 2, variance, 1e-7);
    });

    // The estimates are a maximum of the dense likelihood of every row.
    const { parameters } = await fit(data, { method: "auto", nu: 1.5, inference: "ml", errorSd });
    const best = { sigma2: parameters.sigma2.mean, tau2: parameters.tau2.mean, phi: parameters.phi.mean };
    const profile = (given) => {
      const { beta } = gls(matrixAt(given), regressors, data.value);
      return logDensity(
        matrixAt(given),
        data.value.map((v, i) => v - beta[0] - beta[1] * regressors[1][i]),
      );
    };
    for (const name of Object.keys(best))
      for (const step of [0.95, 1.05])
        assert.ok(profile({ ...best, [name]: step * best[name] }) < profile(best), name);
  }
});

test("the order of the rows changes nothing but rounding, on a grid with ties, repeats and sites in a barrier", async () => {
  const { normal } = seeded(2);
  const cells = [...range(144), ...range(40).map((k) => 7 * (k % 5))];
  const [x, y] = [cells.map((i) => i % 12), cells.map((i) => Math.floor(i / 12))];
  const data = { x, y, value: cells.map((_, i) => Math.sin(x[i] / 2) + Math.cos(y[i] / 3) + 0.2 * normal()) };
  const at = { x: range(30).map((i) => 0.5 + (i % 11)), y: range(30).map((i) => 0.5 + i / 3) };
  const options = { barriers: line([5, -1], [5, 6]), calibrate: true };
  const [first, second] = [await fit(data, options), await fit(take(data, shuffled(184, 1)), options)];
  assert.equal(second.choice.options, first.choice.options);
  nearRelative(second.parameters.sigma2.mean, first.parameters.sigma2.mean, 1e-6);
  for (const column of ["mean", "sd"])
    allNear((await second.predict(at))[column], (await first.predict(at))[column], 1e-6);
});

test("a drifting mooring is pooled, says so, and does not flatten the map", async () => {
  const { normal } = seeded(3);
  const truth = (x, y) => 3 * Math.sin(4 * x) * Math.cos(3 * y);
  const stations = scatter(80, 8);
  const x = [...stations.x, ...range(400).map(() => 0.5 + 1e-4 * normal())];
  const y = [...stations.y, ...range(400).map(() => 0.5 + 1e-4 * normal())];
  const data = { x, y, value: x.map((_, i) => truth(x[i], y[i]) + 0.3 * normal()) };
  const at = scatter(200, 9);
  const errorOf = async (model) => {
    const found = (await model.predict(at, { of: "mean" })).mean;
    return Math.sqrt(mean(at.x.map((_, i) => (found[i] - truth(at.x[i], at.y[i])) ** 2)));
  };
  const model = await fit(data);
  assert.match(model.choice.reasons.at(-1), /within .* are averaged.*480 observations make \d\d sites/);
  nearRelative(model.parameters.tau2.mean, 0.09, 0.15);
  const withoutMooring = await errorOf(await fit(take(data, range(80))));
  within(await errorOf(model), 0, 1.05 * withoutMooring);

  // Unpooled, its readings still cannot fill the set of a target beside it.
  const unpooled = await fit(data, {
    method: "auto",
    nu: 2.5,
    poolRadius: 0,
    longScale: false,
    anisotropy: false,
  });
  const [set] = (await unpooled.neighbors({ x: [0.52], y: [0.5] })).targets;
  assert.ok(set.filter((row) => row < 80).length >= set.length / 3, `${set}`);
});

test("a large fit takes its coefficients from every site, a rare level included, on any number of threads", async () => {
  const { normal } = seeded(4);
  const sites = scatter(7000, 10, 0.3);
  const depth = sites.x.map(normal);
  const gear = sites.x.map((_, i) => (i === 6543 ? "rare" : "usual"));
  const data = { ...sites, value: sites.value.map((v, i) => v + 2 * depth[i]), covariates: { depth, gear } };
  const options = {
    method: "auto",
    nu: 2.5,
    longScale: false,
    anisotropy: false,
    calibrate: false,
    poolRadius: 0,
  };
  const model = await fit(data, { ...options, threads: 2 });
  const { beta } = model.parameters;
  near(beta.depth.mean, 2, 3 * beta.depth.sd);
  // Independent errors of sd 0.3 at every site, and no more, would give these.
  nearRelative(beta.depth.sd, 0.3 / Math.sqrt(7000), 0.05);
  nearRelative(beta["gear=usual"].sd, 0.3, 0.1);
  deepStrictEqual((await fit(data, { ...options, threads: 1 })).parameters, model.parameters);
});

test("a handful of observations, or a single site, still gives finite predictions", async () => {
  for (const data of [
    scatter(2, 1),
    scatter(3, 2),
    scatter(7, 3),
    { x: [1, 1, 1], y: [2, 2, 2], value: [1, 2, 4] },
  ]) {
    const model = await fit(data, { barriers: line([0.5, -1], [0.5, 0.6]), calibrate: true });
    const { mean, sd } = await model.predict({ x: [0.2, 0.9], y: [0.1, 0.2] });
    assert.ok([...mean, ...sd].every(Number.isFinite) && sd.every((value) => value > 0), `${mean} ${sd}`);
  }
});

test("an option of the paper's model selects the paper's method, unless the method is named", async () => {
  const data = scatter(30, 1);
  const methodOf = async (options) => (await fit(data, options)).settings.method;
  for (const options of [{}, { onBarrier: "drop", seed: 2 }, { nu: 1, method: "auto" }])
    assert.is(await methodOf(options), "auto");
  for (const options of [{ method: "paper" }, { nu: "auto" }, { neighbors: 9 }, { priors: { phi: [1, 9] } }])
    assert.is(await methodOf(options), "paper");
  await refusal(
    () => fit(data, { nu: 1, longScale: true }),
    /`longScale` needs `method: "auto"`.*select the paper's/,
  );
  await refusal(() => fit(data, { method: "auto", order: "x" }), /`order` needs `method: "paper"`/);
  await refusal(() => fit(data, { barrierStrength: -1 }), /barrierStrength.*from 0 to/);
});

test("calibrating on the means of repeats leaves a new observation its nugget", async () => {
  const { normal } = seeded(8);
  const stations = scatter(400, 6, 0);
  const observe = (sites) => ({ ...sites, value: sites.value.map((value) => value + 0.1 * normal()) });
  const data = observe(
    take(
      stations,
      range(8000).map((row) => row % 400),
    ),
  );
  const targets = observe(scatter(3000, 7, 0));
  // So rough a covariance overstates the error of the field, and the calibration narrows it.
  const model = await fit(data, {
    method: "auto",
    nu: 0.5,
    calibrate: true,
    anisotropy: false,
    longScale: false,
  });
  const { sd, lower, upper } = await model.predict(targets);
  assert.ok(Math.min(...sd) > 0.95 * 0.1, `an sd of ${Math.min(...sd)} is below the noise`);
  near(mean(targets.value.map((value, i) => Number(lower[i] <= value && value <= upper[i]))), 0.95, 0.02);
});

test.run();
