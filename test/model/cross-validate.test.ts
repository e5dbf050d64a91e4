import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit } from "../../src/index.ts";
import { crossValidateFirstFolds, scoreModel } from "../../src/model/validation/cross-validate.ts";
import { gls } from "../support/dense.ts";
import {
  allNear,
  box,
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

const stepped = (count, seed) => {
  const data = scatter(count, seed);
  return { ...data, value: data.value.map((value, i) => value + (data.x[i] > 0.5 ? 2 : 0)) };
};
const options = { nu: 1.5, neighbors: 10, domain: box(-1, -1, 2, 2), barriers: line([0.5, -1], [0.5, 2]) };

test("a hold-out set is scored by the textbook formulas", async () => {
  const [train, holdout] = [stepped(120, 1), stepped(80, 2)];
  const known = { ...options, fixed: { phi: 3, sigma2: 1, tau2: 0.01 } };
  const { count, withBarriers: scores } = await crossValidate(train, { ...known, holdout });
  const found = await (await fit(train, known)).predict(holdout);
  const errors = holdout.value.map((value, i) => value - found.mean[i]);
  assert.is(count, 80);
  near(scores.rmspe, Math.sqrt(mean(errors.map((error) => error ** 2))), 1e-12);
  near(scores.mape, mean(errors.map(Math.abs)), 1e-12);
  near(scores.coverage, mean(errors.map((error, i) => Math.abs(error) < 1.959964 * found.sd[i])), 1e-12);
  near(scores.width, 2 * 1.959964 * mean(found.sd), 1e-6);
  // The CRPS of a normal is E|X − y| − sd / √π.
  const grid = range(1601).map((k) => k / 100 - 8);
  const miss = (error, sd) =>
    grid.reduce((sum, z) => sum + Math.abs(error - sd * z) * Math.exp((-z * z) / 2), 0) /
    (100 * Math.sqrt(2 * Math.PI));
  nearRelative(
    scores.crps,
    mean(errors.map((error, i) => miss(error, found.sd[i]) - found.sd[i] / Math.sqrt(Math.PI))),
    0.002,
  );
});

test("with as many folds as rows it is leave-one-out", async () => {
  const data = stepped(14, 3);
  const errors = [];
  for (const row of range(14)) {
    const model = await fit(take(data, range(14).toSpliced(row, 1)), options);
    errors.push(Math.abs(data.value[row] - (await model.predict(take(data, [row]))).mean[0]));
  }
  near((await crossValidate(data, { ...options, folds: 14 })).withBarriers.mape, mean(errors), 1e-10);
});

test("a real barrier shows as a gain, and blocks are harder than single rows", async () => {
  const data = stepped(400, 4);
  const [rows, blocks] = [
    await crossValidate(data, { ...options, folds: 5 }),
    await crossValidate(data, { ...options, folds: 5, blocks: 0.25 }),
  ];
  assert.ok(rows.withBarriers.rmspe < 0.7 * rows.withoutBarriers.rmspe);
  within(rows.withBarriers.coverage, 0.92, 0.98);
  assert.ok(blocks.withBarriers.rmspe > 1.1 * rows.withBarriers.rmspe);
  assert.equal([rows.count, blocks.count], [400, 400]);
  assert.is((await crossValidate(data, { nu: 1, folds: 2 })).withBarriers, null);
});

test("a hold-out set goes with neither folds nor blocks, and a null one is none", async () => {
  const [data, holdout] = [stepped(60, 4), stepped(10, 5)];
  await refusal(() => crossValidate(data, { holdout, folds: 2 }), /either `holdout` or `folds`/);
  await refusal(() => crossValidate(data, { holdout, blocks: 0.3 }), /either `holdout` or `blocks`/);
  const { design, count } = await crossValidate(data, { ...options, holdout: null, folds: 2, blocks: 0.3 });
  assert.equal([design, count], [{ heldOut: "blocks", folds: 2, side: 0.3 }, 60]);
});

test("rows in barriers are scored by both models, and what is not scored is named", async () => {
  const data = {
    ...stepped(80, 5),
    covariates: { kind: range(80).map((i) => (i === 9 ? "rare" : i % 2 ? "a" : "b")) },
  };
  data.value[4] = NaN;
  const { count, withBarriers, warnings } = await crossValidate(data, {
    nu: 1,
    folds: 3,
    barriers: box(0.45, -1, 0.55, 2),
  });
  assert.is(count, 78);
  assert.ok(Number.isFinite(withBarriers.crps));
  assert.match(warnings.join("\n"), /\(row 4\)[^]*nearest shore[^]*not scored.*\(row 9\)/);
  await refusal(() => crossValidate(data, { blocks: 5 }), /1 block cannot make 2 folds/);
});

test("each row's prediction is that of a fit without its fold, with its PIT and interval score", async () => {
  const data = stepped(90, 6);
  data.value[7] = NaN;
  const known = { ...options, fixed: { phi: 3, sigma2: 1, tau2: 0.002 } };
  const { predictions, withBarriers, design } = await crossValidate(data, { ...known, folds: 3 });
  const { row, fold, observed, withBarriers: found } = predictions;
  assert.equal(design, { heldOut: "rows", folds: 3 });
  assert.equal([...row], range(90).toSpliced(7, 1));
  assert.equal([...observed], data.value.toSpliced(7, 1));
  for (const k of range(3)) {
    const train = [...row].filter((_, i) => fold[i] !== k);
    const model = await fit(take(data, train), known);
    for (const i of range(89).filter((i) => fold[i] === k)) {
      const own = await model.predict(take(data, [row[i]]), { exceedance: [observed[i]] });
      for (const name of ["mean", "sd", "lower", "upper"]) near(found[name][i], own[name][0], 1e-9, name);
      near(found.pit[i], 1 - own.exceedance[0][0], 1e-6, "PIT");
      // The wall has no gap, and each side of it is convex.
      const [x, y] = [data.x[row[i]], data.y[row[i]]];
      const sameSide = train.filter((j) => data.x[j] > 0.5 === x > 0.5);
      const nearest = Math.min(...sameSide.map((j) => Math.hypot(data.x[j] - x, data.y[j] - y)));
      near(predictions.distanceToData[i], nearest, 1e-12);
      near(predictions.distanceToBarriers[i], Math.abs(x - 0.5), 1e-12);
    }
  }
  const penalties = [...observed].map((value, i) => {
    const [low, high] = [found.lower[i], found.upper[i]];
    return high - low + (2 / 0.05) * ((value < low) * (low - value) + (value > high) * (value - high));
  });
  assert.ok(withBarriers.coverage < 1);
  near(withBarriers.intervalScore, mean(penalties), 1e-12);

  const alone = await scoreModel(data, { ...known, folds: 3 });
  assert.equal(alone.scores, withBarriers);
  const first = await crossValidateFirstFolds(data, { ...known, folds: 3 }, 1);
  assert.equal(
    first.predictions.withBarriers.mean,
    found.mean.filter((_, i) => fold[i] === 0),
  );
});

test("plain regression has the textbook t interval, on the data's scale under a transform", async () => {
  const withDepth = (data) => ({
    ...data,
    value: data.value.map((value, i) => Math.exp(0.3 * value + data.y[i])),
    covariates: { depth: data.y },
  });
  const [train, holdout] = [withDepth(scatter(32, 7)), withDepth(scatter(9, 8))];
  const T_30 = 2.042272456;
  for (const transform of [undefined, "log"]) {
    const [forward, back] = transform ? [Math.log, Math.exp] : [Number, Number];
    const identity = range(32).map((i) => range(32).map((j) => Number(i === j)));
    const { krige, squares } = gls(identity, [Array(32).fill(1), train.y], train.value.map(forward));
    const { predictions, regression } = await crossValidate(train, { nu: 1.5, holdout, transform });
    const errors = holdout.y.map((depth, i) => {
      const { mean: center, variance } = krige(Array(32).fill(0), 1, [1, depth]);
      const scale = Math.sqrt((variance * squares) / 30);
      near(predictions.regression.upper[i], back(center + T_30 * scale), 1e-7);
      near(predictions.regression.lower[i], back(center - T_30 * scale), 1e-7);
      const expected = transform ? Math.exp(center + (scale ** 2 * 30) / 28 / 2) : center;
      nearRelative(predictions.regression.mean[i], expected, 1e-4);
      return Math.abs(holdout.value[i] - expected);
    });
    nearRelative(regression.mape, mean(errors), 1e-3);
  }
});

test("classes of distance share out the rows, and each is scored on its own", async () => {
  const result = await crossValidate(stepped(400, 9), { ...options, folds: 2, blocks: 0.2 });
  const { predictions, byDistanceToData, byDistanceToBarriers } = result;
  assert.equal(result.design, { heldOut: "blocks", folds: 2, side: 0.2 });
  for (const [classes, distances] of [
    [byDistanceToData, predictions.distanceToData],
    [byDistanceToBarriers, predictions.distanceToBarriers],
  ]) {
    within(classes.length, 3, 4);
    assert.equal([...classes.map(({ from }) => from), Infinity], [0, ...classes.map(({ to }) => to)]);
    for (const one of classes) {
      const members = range(400).filter((i) => distances[i] > one.from && distances[i] <= one.to);
      assert.is(one.count, members.length);
      for (const model of ["withBarriers", "withoutBarriers", "regression"]) {
        const errors = members.map((i) => Math.abs(predictions.observed[i] - predictions[model].mean[i]));
        near(one[model].mape, mean(errors), 1e-12);
      }
    }
  }
  const [beside] = byDistanceToBarriers;
  assert.ok(beside.withBarriers.rmspe < 0.5 * beside.withoutBarriers.rmspe);
});

test("the distance to barriers is that to the nearest edge, and 0 inside one", async () => {
  const { uniform } = seeded(3);
  const walls = range(60).map(() => {
    const [x, y] = [uniform(), uniform()];
    return [x, y, x + 0.02 * uniform(), y + 0.02 * uniform()];
  });
  const data = scatter(150, 10);
  const barriers = [box(0.4, 0.4, 0.55, 0.55), ...walls.map((ends) => line(ends.slice(0, 2), ends.slice(2)))];
  const { predictions } = await scoreModel(data, { nu: 1.5, neighbors: 5, folds: 2, barriers });
  const toWall = (x, y, [a, b, c, d]) => {
    const t = Math.max(
      0,
      Math.min(1, ((x - a) * (c - a) + (y - b) * (d - b)) / ((c - a) ** 2 + (d - b) ** 2)),
    );
    return Math.hypot(a + t * (c - a) - x, b + t * (d - b) - y);
  };
  const expected = data.x.map((x, i) => {
    const toBox = Math.hypot(...[x, data.y[i]].map((at) => Math.max(0, 0.4 - at, at - 0.55)));
    return Math.min(toBox, ...walls.map((wall) => toWall(x, data.y[i], wall)));
  });
  assert.ok(expected.includes(0));
  allNear(predictions.distanceToBarriers, expected, 1e-12);
});

test("groups are held out whole, whatever the order of the rows", async () => {
  const stations = scatter(24, 11);
  const { normal } = seeded(12);
  const groups = range(120).map((row) => row % 24);
  const data = take(stations, groups);
  data.value = data.value.map((value) => value + 0.01 * normal());
  const foldsByStation = async (rows) => {
    const labels = rows.map((row) => groups[row]);
    const result = await crossValidate(take(data, rows), { nu: 1.5, folds: 4, groups: labels });
    assert.equal(result.design, { heldOut: "groups", folds: 4 });
    assert.ok(Math.min(...result.predictions.distanceToData) > 0);
    return range(24).map((station) => [
      ...new Set(result.predictions.fold.filter((_, i) => labels[i] === station)),
    ]);
  };
  const folds = await foldsByStation(range(120));
  assert.is(folds.flat().length, 24);
  assert.equal(await foldsByStation(range(120).reverse()), folds);

  const { rows } = await refusal(
    () => crossValidate(data, { groups: groups.with(5, null) }),
    /no label.*row 5/,
  );
  assert.equal(rows, [5]);
  await refusal(() => crossValidate(data, { groups, folds: 25 }), /24 groups cannot make 25 folds/);
  await refusal(() => crossValidate(data, { groups, blocks: 1 }), /either `groups` or `blocks`/);
  await refusal(() => crossValidate(data, { groups: [1, 2] }), /one value for each of the 120 rows/);
  const covariates = { station: groups.map(String) };
  await refusal(() => crossValidate({ ...data, covariates }, { groups }), /No row can be scored/);
});

test.run();
