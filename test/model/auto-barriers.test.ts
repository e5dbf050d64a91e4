import { test } from "uvu";
import * as assert from "uvu/assert";
import { createCache, fit, load } from "../../src/index.ts";
import { apart, blocked, columnsOf, pathLengths } from "../support/brute.ts";
import {
  allNear,
  line,
  mean,
  near,
  polygon,
  range,
  refusal,
  seeded,
  take,
  within,
} from "../support/check.ts";
import { CORRELATIONS, dot, factor, withNugget } from "../support/dense.ts";

const KNOWN = { method: "auto", nu: 1.5, fixed: { sigma2: 2, tau2: 0.05, phi: 0.7 } };
const rootMeanSquare = (found, truth) => Math.sqrt(mean(truth.map((value, i) => (value - found[i]) ** 2)));

/** Kriging from every site, each placed as docs/method.md says, with paths by brute force. */
function liftedKriging(sites, detoursBetween, target, paths, strength, { value }, intercept) {
  const order = range(sites.length).sort((a, b) => paths[a] - paths[b]);
  const detours = paths.map((path, i) => Math.max(0, path - apart(target, sites[i])));
  const starters = [];
  const placed = sites.map((site) => [...site, ...sites.map(() => 0)]);
  for (const i of order.filter((site) => detours[site] > 1e-9)) {
    let branch = starters.findIndex(
      (first) => detoursBetween[first][i] <= Math.min(detours[first], detours[i]) / 2,
    );
    if (branch < 0) branch = starters.push(i) - 1;
    const straight = apart(target, sites[i]);
    placed[i][2 + branch] = Math.sqrt((straight + strength * detours[i]) ** 2 - straight ** 2);
  }
  const covariance = (a, b) =>
    2 * CORRELATIONS[1.5](0.7 * Math.hypot(...a.map((part, k) => part - (b[k] ?? 0))));
  const cross = placed.map((site) => covariance(site, target));
  const weights = factor(
    withNugget(
      placed.map((a) => placed.map((b) => covariance(a, b))),
      0.05,
    ),
  ).solve(cross);
  const left = 1 - weights.reduce((a, b) => a + b);
  return {
    order,
    branches: starters.length,
    mean: dot(weights, value) + left * intercept.mean,
    sd: Math.sqrt(2.05 - dot(weights, cross) + (left * intercept.sd) ** 2),
  };
}

test("among random islands, predictions are dense kriging at brute-force path distances, at any strength", async () => {
  let branches = 0;
  for (const [seed, strength] of [0, 0.3, 1, 5].entries()) {
    const { uniform, normal } = seeded(seed + 1);
    const islands = range(3).map((i) => {
      const corner = (k, r) => [
        1 + 2 * i + 0.6 * r * Math.cos(1.2566 * k),
        2 + 1.8 * r * Math.sin(1.2566 * k),
      ];
      return polygon(range(5).map((k) => corner(k, 0.5 + 0.5 * uniform())));
    });
    const inWater = (count) =>
      range(60)
        .map(() => [6 * uniform(), 4 * uniform()])
        .filter((p) => !blocked(islands, p))
        .slice(0, count);
    const [sites, targets] = [inWater(10), inWater(4)];
    const data = { ...columnsOf(sites), value: sites.map(normal) };
    const between = sites.map((a) =>
      pathLengths(islands, a, sites).map((path, j) => path - apart(a, sites[j])),
    );

    const model = await fit(data, { ...KNOWN, barriers: islands, barrierStrength: strength });
    const found = await model.predict(columnsOf(targets), { diagnostics: true });
    const sets = (await model.neighbors(columnsOf(targets))).targets;
    targets.forEach((target, t) => {
      const paths = pathLengths(islands, target, sites);
      const expected = liftedKriging(
        sites,
        between,
        target,
        paths,
        strength,
        data,
        model.parameters.beta.intercept,
      );
      assert.equal(sets[t], expected.order);
      near(found.distanceToData[t], Math.min(...paths), 1e-5, "distance");
      near(found.mean[t], expected.mean, 1e-4, "mean");
      near(found.sd[t], expected.sd, 1e-4, "sd");
      branches = Math.max(branches, expected.branches);
    });
  }
  assert.ok(branches > 1, "no target had neighbours behind different headlands");
});

test("an interval widens with the length of the way round, and needs no warning", async () => {
  const data = { x: [-0.2, -0.3, -0.2, -0.4], y: [0, 0.1, 0.2, -0.1], value: [1, 1.2, 1.1, 0.8] };
  const sds = [];
  for (const reach of [0.01, 0.5, 1, 2]) {
    const model = await fit(data, { ...KNOWN, barriers: line([0, -reach], [0, reach]), barrierStrength: 1 });
    const { sd, remote } = await model.predict({ x: [0.1], y: [0.001] });
    assert.equal(remote, []);
    sds.push(sd[0]);
  }
  sds.slice(1).forEach((sd, k) => assert.ok(sd > 1.15 * sds[k], `${sds}`));
});

/** A smooth field on the unit square, with a step at x = 0.5. */
function survey(count, seed, step) {
  const { uniform, normal } = seeded(seed);
  const truth = (x, y) => Math.sin(7 * x) * Math.cos(6 * y) + (x > 0.5 ? step : 0);
  const [x, y] = [range(count).map(uniform), range(count).map(uniform)];
  const at = { x: range(80).map((i) => (i % 2 ? 0.47 : 0.53)), y: range(80).map((i) => 0.1 + i / 100) };
  return {
    data: { x, y, value: x.map((_, i) => truth(x[i], y[i]) + 0.03 * normal()) },
    at,
    truth: at.x.map((_, i) => truth(at.x[i], at.y[i])),
  };
}
const [SPIT, WALL] = [
  line([0.5, -1], [0.5, 1.1]),
  polygon([
    [0.5, -1],
    [2, -1],
    [2, 2],
    [0.5, 2],
  ]),
];
const CLOSED = line(...WALL.coordinates[0]);

test("a barrier that the field steps across is learnt to block, and one that it ignores costs little", async () => {
  const errorOf = async ({ data, at, truth }, options) => {
    const model = await fit(data, options);
    return { model, error: rootMeanSquare((await model.predict(at)).mean, truth) };
  };
  for (const barriers of [SPIT, CLOSED]) {
    const stepped = await errorOf(survey(70, 1, 4), { barriers });
    assert.ok(stepped.model.parameters.barrierStrength.lower > 0);
    assert.match(stepped.model.choice.reasons.join(" "), /barriers block.*learnt/);
    within(stepped.error, 0, (await errorOf(survey(70, 1, 4), {})).error / 4);

    // The targets hug the barrier, where a needless one costs most.
    const meanError = async (options) => {
      const errors = [];
      for (const seed of [1, 2, 3, 4]) errors.push((await errorOf(survey(70, seed, 0), options)).error);
      return mean(errors);
    };
    const learnt = await meanError({ barriers });
    within(learnt, 0, 1.5 * (await meanError({})));
    within(learnt, 0, 0.7 * (await meanError({ barriers, barrierStrength: 1 })));
  }
});

test("a wall with no gap makes its two sides independent", async () => {
  const { data } = survey(40, 2, 4);
  const model = await fit(data, { ...KNOWN, barriers: CLOSED, barrierStrength: 1 });
  const [across, beside] = await model.correlation(
    { x: [0.49], y: [0.5] },
    { x: [0.51, 0.47], y: [0.5, 0.5] },
  );
  assert.is(Math.abs(across), 0);
  within(beside, 0.99, 1);
  const { reference } = await model.neighbors();
  reference.forEach((set, row) => assert.ok(set.every((other) => data.x[other] > 0.5 === data.x[row] > 0.5)));

  const west = take(
    data,
    range(40).filter((row) => data.x[row] < 0.5),
  );
  const { status } = await (await fit(west, { barriers: CLOSED })).predict({ x: [0.4, 0.6], y: [0.5, 0.5] });
  assert.equal(status, ["ok", "unreachable"]);
});

test("a feature's own strength acts as the model's would, and lets some correlation through a closed sill", async () => {
  const { data, at } = survey(25, 3, 1);
  const cache = createCache();
  const marked = (geometry, barrierStrength) => ({
    type: "Feature",
    geometry,
    properties: { barrierStrength },
  });
  const fitted = (options) => fit(data, { ...KNOWN, cache, ...options });
  const meansOf = async (options) => (await (await fitted(options)).predict(at)).mean;

  allNear(await meansOf({ barriers: marked(SPIT, 0) }), await meansOf({}), 1e-9);
  const short = line([0.5, 0.3], [0.5, 0.7]);
  allNear(
    await meansOf({ barriers: marked(short, 3) }),
    await meansOf({ barriers: short, barrierStrength: 3 }),
    0.01,
  );

  const correlations = [];
  for (const strength of [0.1, 1, 30]) {
    const model = load((await fitted({ barriers: marked(CLOSED, strength) })).save());
    correlations.push((await model.correlation({ x: [0.45], y: [0.5] }, { x: [0.55], y: [0.5] }))[0]);
  }
  within(correlations[0], 0.95, 1);
  within(correlations[1], 0.4, 0.9);
  within(correlations[2], -0.01, 0.01);
  await refusal(() => fit(data, { barriers: marked(SPIT, "weak") }), /barrierStrength/);
});

test.run();
