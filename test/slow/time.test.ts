import { deepStrictEqual } from "node:assert";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, load } from "../../src/index.ts";
import { allNear, box, mean, nearRelative, range, seeded, take, within } from "../support/check.ts";
import { gls } from "../support/dense.ts";
import { FAMILY_VALUES, samplers } from "../support/latent.ts";
import { dated, inTime, readings, TRUTH } from "../support/time.ts";

const all = readings(80, 8, 5);
const [data, held] = [true, false].map((isKept) =>
  take(
    all,
    range(640).filter((i) => (i % 8 < 6 && i >= 64) === isKept),
  ),
);
const rmse = (found, truth) => Math.sqrt(mean(truth.map((value, i) => (value - found[i]) ** 2)));

test("the range in time is learnt, and predictions are nearly those of dense kriging under the truth", async () => {
  const model = await fit(data, { spaceTime: true, threads: 2 });
  within(TRUTH.timeRange, model.parameters.timeRange.lower, model.parameters.timeRange.upper);
  const matrix = inTime(data, data, TRUTH);
  matrix.forEach((row, i) => (row[i] += TRUTH.tau2));
  const { krige } = gls(matrix, [data.x.map(() => 1)], data.value);
  const best = inTime(held, data, TRUTH).map((cross) => krige(cross, 1, [1]).mean);
  const found = await model.predict(held);
  within(rmse(found.mean, held.value) / rmse(best, held.value), 0.95, 1.08);
  within(
    mean(held.value.map((value, i) => Number(found.lower[i] <= value && value <= found.upper[i]))),
    0.9,
    0.99,
  );

  // Neither the threads, the order of the rows, nor the unit and origin of time play any part.
  deepStrictEqual((await fit(data, { spaceTime: true, threads: 1 })).save(), model.save());
  const inSeconds = (rows) => ({ ...rows, time: rows.time.map((days) => 1.6e9 + 86400 * days) });
  const other = await fit(inSeconds(take(data, range(data.x.length).reverse())), { spaceTime: true });
  allNear((await other.predict(inSeconds(held))).mean, found.mean, 1e-3);

  const draws = await model.simulate(held, { draws: 400 });
  nearRelative(
    mean(held.x.map((_, i) => mean(draws.map((draw) => ((draw[i] - found.mean[i]) / found.sd[i]) ** 2)))),
    1,
    0.06,
  );
});

test("every likelihood, and the latent model, gains from time and can be saved", async () => {
  const barriers = dated(box(0.4, 0.4, 0.401, 0.6), 3, 8);
  const some = take(data, range(150));
  for (const likelihood of [...Object.keys(FAMILY_VALUES), "gaussian"]) {
    const sampler = samplers(seeded(1))[likelihood] ?? ((eta, _, i) => some.value[i] + 1);
    const counts = { ...some, value: some.field.map((w, i) => sampler(w + 1, 10, i)) };
    const options = {
      likelihood,
      barriers,
      nu: 1.5,
      method: "auto",
      inference: "ml",
      ...(likelihood === "binomial" && { trials: some.x.map(() => 10) }),
      ...(likelihood === "gaussian" && { model: "latent" }),
    };
    const [model, inSpace] = [await fit(counts, { ...options, spaceTime: true }), await fit(counts, options)];
    const errorOf = async (fitted) => {
      const { mean: w } = await fitted.predict(some, { of: "w" });
      return rmse(
        w.map((value) => value - mean(w) + mean(some.field)),
        some.field,
      );
    };
    within((await errorOf(model)) / (await errorOf(inSpace)), 0, 0.9, likelihood);
    deepStrictEqual(
      await load(model.save()).predict(take(held, range(9))),
      await model.predict(take(held, range(9))),
    );
  }
});

test("totals are benchmarked where the density levels off, and left alone where the model holds", async () => {
  const { uniform, normal } = seeded(0);
  const waves = range(200).map(() => {
    const scale = 20 / Math.sqrt(-2 * Math.log(uniform()));
    return [scale * normal(), scale * normal(), 2 * Math.PI * uniform()];
  });
  const [x, y] = [0, 1].map(() => range(2000).map(uniform));
  const field = x.map(
    (_, i) => 0.1 * waves.reduce((sum, [a, b, phase]) => sum + Math.cos(a * x[i] + b * y[i] + phase), 0),
  );
  const { poisson } = samplers(seeded(4));
  const fitTo = (etas, options) =>
    fit(
      { ...take({ x, y }, range(450)), value: range(450).map((i) => poisson(etas[i])) },
      { likelihood: "poisson", method: "auto", nu: 1, ...options },
    );

  const levelled = field.map((w) => Math.min(4, 2.5 + 3.5 * w));
  const truth = levelled.reduce((sum, eta) => sum + Math.exp(eta), 0);
  const [model, plain] = [await fitTo(levelled), await fitTo(levelled, { calibrate: false })];
  assert.match(model.choice.reasons.join(), /times the observed total/);
  const { mean: total } = await load(model.save()).total({ x, y }, { draws: 200 });
  assert.ok((await plain.total({ x, y }, { draws: 200 })).mean > 1.3 * truth);
  nearRelative(total, truth, 0.1);
  nearRelative(total, 2000 * mean((await model.predict({ x, y }, { of: "mean" })).mean), 0.04);

  assert.not.match((await fitTo(field.map((w) => 1 + 2 * w))).choice.reasons.join(), /observed total/);
});

test.run();
