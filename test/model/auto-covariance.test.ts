import { deepStrictEqual } from "node:assert";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, load, simulate } from "../../src/index.ts";
import {
  allNear,
  line,
  mean,
  near,
  nearRelative,
  range,
  scatter,
  seeded,
  stretch,
  take,
  within,
} from "../support/check.ts";
import { CORRELATIONS, gls, withNugget } from "../support/dense.ts";

const field = async (sites, options) =>
  (await simulate(sites, { order: "maxmin", sigma2: 1, ...options }))[0];
const covers = ({ lower, upper }, truth, name) =>
  assert.ok(lower < truth && truth < upper, `${name}: ${lower} to ${upper}`);

test("with two scales and anisotropy, predictions are dense kriging under the parameters that are reported", async () => {
  const [data, at] = [scatter(28, 1), scatter(5, 2)];
  const model = await fit(data, {
    method: "auto",
    nu: 1.5,
    inference: "ml",
    longScale: true,
    anisotropy: true,
    calibrate: false,
  });
  const p = Object.fromEntries(Object.entries(model.parameters).map(([name, { mean }]) => [name, mean]));
  nearRelative(p.range, Math.sqrt(12) / p.phi, 1e-12);
  const [sites, targets] = [data, at].map((points) => stretch(points, p.anisotropyRatio, p.anisotropyAngle));
  const covariance = (a, b) =>
    a.x.map((_, i) =>
      b.x.map((_, j) => {
        const d = Math.hypot(a.x[i] - b.x[j], a.y[i] - b.y[j]);
        return (
          p.sigma2 *
          ((1 - p.longShare) * CORRELATIONS[1.5](p.phi * d) + p.longShare * Math.exp((-2 * d) / p.longRange))
        );
      }),
    );
  const exact = gls(withNugget(covariance(sites, sites), p.tau2), [data.x.map(() => 1)], data.value);
  const found = await model.predict(at);
  covariance(targets, sites).forEach((cross, t) => {
    const { mean, variance } = exact.krige(cross, p.sigma2 + p.tau2, [1]);
    near(found.mean[t], mean, 1e-7);
    nearRelative(found.sd[t] ** 2, variance, 1e-6);
  });
});

test("a slanting stretch is found on the plane and on the sphere, and its choice can be repeated", async () => {
  const { x, y } = scatter(320, 3);
  const value = await field(stretch({ x, y }, 6, 150), { nu: 1.5, phi: 8, tau2: 0.01 });
  const onSphere = {
    lon: x.map((east) => 170 + (2 * east) / Math.cos(0.89)),
    lat: y.map((north) => 50 + 2 * north),
  };
  for (const sites of [{ x, y }, onSphere]) {
    const model = await fit({ ...sites, value });
    nearRelative(model.parameters.anisotropyRatio.mean, 6, 0.25);
    near(model.parameters.anisotropyAngle.mean, 150, 4);
    assert.match(model.choice.reasons[0], /times as long at 1[45]\d°.*held-out error \d+% lower/);
    if (sites === onSphere) continue;
    const [again, at] = [await fit({ ...sites, value }, model.choice.options), scatter(50, 4)];
    assert.equal(again.choice.options, model.choice.options);
    allNear((await again.predict(at)).mean, (await model.predict(at)).mean, 0.05);
  }
});

test("data all round the globe are stretched along the parallels", async () => {
  const { uniform, normal } = seeded(5);
  const [lon, lat] = [range(300).map(() => 360 * uniform()), range(300).map(() => 120 * uniform() - 60)];
  const value = lon.map(
    (_, i) => Math.sin(lat[i] / 8) + 0.3 * Math.sin((lon[i] * Math.PI) / 90) + 0.05 * normal(),
  );
  const { anisotropyRatio, anisotropyAngle } = (await fit({ lon, lat, value }, { longScale: false }))
    .parameters;
  assert.ok(anisotropyRatio.lower > 3);
  assert.is(anisotropyAngle.mean, 0);
});

test("a second scale is taken where there is one, and nothing is added to a plain stationary field", async () => {
  const { x, y } = scatter(900, 6);
  const short = await field({ x, y }, { nu: 2.5, phi: 90, tau2: 0.005 });
  const long = await field({ x, y }, { nu: 0.5, phi: 3, sigma2: 3, seed: 2 });
  const { parameters } = await fit({ x, y, value: short.map((w, i) => w + long[i]) }, { anisotropy: false });
  nearRelative(parameters.range.mean, Math.sqrt(20) / 90, 0.35);
  covers(parameters.longRange, 2 / 3, "longRange");
  covers(parameters.longShare, 0.75, "longShare");

  for (const seed of [1, 2]) {
    const sites = scatter(250, seed);
    const { options } = (
      await fit({ ...sites, value: await field(sites, { nu: 1.5, phi: 10, tau2: 0.02, seed }) })
    ).choice;
    assert.equal(
      [options.longScale, options.anisotropy, options.calibrate, options.poolRadius],
      [false, false, false, 0],
    );
  }
});

/** The field is twenty times as variable in the east as in the west. */
async function uneven() {
  const { x, y } = scatter(1600, 7);
  const w = await field({ x, y }, { nu: 1.5, phi: 15, tau2: 0.005 });
  const all = {
    x,
    y,
    value: Array.from(w, (value, i) => value * (0.05 + 0.95 / (1 + Math.exp(20 - 30 * x[i])))),
  };
  const model = await fit(take(all, range(800)), {
    anisotropy: false,
    longScale: false,
    barriers: line([0.2, 0.4], [0.2, 0.6]),
  });
  return {
    model,
    held: take(
      all,
      range(800).map((i) => 800 + i),
    ),
  };
}
const { model: calibrated, held } = await uneven();

test("intervals are narrow where the field is calm, and still cover where it is rough", async () => {
  assert.is(calibrated.choice.options.calibrate, true);
  const { lower, upper, sd } = await calibrated.predict(held);
  const [calm, rough] = [
    range(800).filter((i) => held.x[i] < 0.45),
    range(800).filter((i) => held.x[i] > 0.8),
  ];
  for (const rows of [calm, rough])
    within(mean(rows.map((i) => Number(lower[i] < held.value[i] && held.value[i] < upper[i]))), 0.9, 0.995);
  within(mean(calm.map((i) => sd[i])) / mean(rough.map((i) => sd[i])), 0.03, 0.15);
});

test("a calibrated model's quantiles, exceedance, sd and draws describe one distribution", async () => {
  const at = { x: [0.1, 0.21, 0.7, 0.9, 1.1], y: [0.5, 0.5, 0.3, 0.8, 0.5] };
  const levels = range(400).map((k) => (k + 0.5) / 400);
  const {
    mean: means,
    sd,
    lower,
    upper,
    quantiles,
  } = await calibrated.predict(at, { quantiles: [0.025, 0.975, ...levels] });
  assert.equal([quantiles[0], quantiles[1]], [lower, upper]);
  const draws = await calibrated.simulate(at, { draws: 600 });
  for (let t = 0; t < at.x.length; t++) {
    const values = quantiles.slice(2).map((column) => column[t]);
    near(mean(values), means[t], 0.01 * sd[t]);
    // Evenly spaced quantiles leave out the far tails, which hold up to a fifth of a t's variance.
    within(Math.sqrt(mean(values.map((value) => (value - means[t]) ** 2))) / sd[t], 0.88, 1);
    const thresholds = [values[40], values[200], values[360]];
    const { exceedance } = await calibrated.predict(take(at, [t]), { exceedance: thresholds });
    thresholds.forEach((threshold, k) => {
      const expected = 1 - levels[40 + 160 * k];
      near(exceedance[k][0], expected, 1e-4);
      near(
        mean(draws.map((draw) => Number(draw[t] > threshold))),
        expected,
        3.5 * Math.sqrt((expected * (1 - expected)) / 600),
      );
    });
  }
});

test("a target's result depends on no other target, and a saved model gives the same bits", async () => {
  const all = await calibrated.predict(held);
  const some = await calibrated.predict(take(held, [700, 3]));
  assert.equal([...some.mean, ...some.sd], [all.mean[700], all.mean[3], all.sd[700], all.sd[3]]);
  const loaded = load(calibrated.save());
  deepStrictEqual(await loaded.predict(held), all);
  assert.equal(loaded.choice, calibrated.choice);
  assert.is(Buffer.compare(loaded.save(), calibrated.save()), 0);
});

test.run();
