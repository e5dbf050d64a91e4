import { test } from "uvu";
import * as assert from "uvu/assert";
import { covariance, neighbors, simulate, variogram } from "../../src/index.ts";
import { allNear, box, line, mean, near, nearRelative, range, scatter, take } from "../support/check.ts";
import { dataCsv, dataJson, withData } from "../support/data.ts";
import { besselK, between, dot, factor, implied } from "../support/dense.ts";

const process = { nu: 1.5, phi: 4, sigma2: 2, neighbors: 5, barriers: line([0.5, 0.2], [0.5, 2]) };
const sitesOf = ({ x, y }) => ({ x, y });

test("the covariance between any two sites is that of the dense matrix of the graph", async () => {
  const all = sitesOf(scatter(60, 6));
  const [reference, targets] = [take(all, range(45)), take(all, range(60).slice(45))];
  const found = await neighbors(reference, { ...process, at: targets });
  const graph = {
    order: [...found.order, ...range(60).slice(45)],
    reference: [...found.reference, ...found.targets],
  };
  const matrix = implied(between(all, all, process), graph);
  for (const row of [3, 50])
    allNear(await covariance(reference, take(all, [row]), all, process), matrix[row], 1e-10);
});

test("a wall with no gap makes its two sides independent", async () => {
  const sites = sitesOf(scatter(200, 7));
  const options = { ...process, domain: box(-1, -1, 2, 2), barriers: line([0.5, -1], [0.5, 2]) };
  const values = await covariance(sites, { x: [0.45], y: [0.5] }, sites, options);
  sites.x.forEach((x, i) => assert.is(values[i] === 0, x > 0.5));
});

withData(test)("covariances through the sliding doors are within 1e-9 of boraGP's", async () => {
  const table = dataCsv("doors/covariance-boragp.csv");
  const graph = dataJson("doors/neighbors-boragp.json");
  const all = sitesOf(table);
  const to = [...range(189).map((row) => [row]), ...graph.targets];
  for (const [column, row] of [
    ["cov_target0", 189],
    ["cov_target1", 190],
    ["cov_target2", 191],
    ["cov_reference80", 80],
  ]) {
    const options = { covariance: "exponential", sigma2: 1, phi: 0.5, graph, sets: { from: to[row], to } };
    allNear(
      await covariance(take(all, range(189)), take(all, [row]), all, options),
      table[column],
      1e-9,
      column,
    );
  }
});

withData(test)("the covariance from one site reaches the whole Arctic", async () => {
  const sites = sitesOf(dataCsv("arctic/observations.csv"));
  const options = { barriers: dataJson("arctic/land.geojson"), nu: 1, phi: 0.002, sigma2: 1 };
  const [there, back] = [
    await covariance(sites, take(sites, [30000]), sites, options),
    await covariance(sites, take(sites, [30400]), take(sites, [30000]), options),
  ];
  assert.ok(there.every(Number.isFinite));
  // The variance is that of a site's regression on its neighbours, by their implied covariances, plus what that leaves.
  const set = (await neighbors(sites, options)).reference[30000];
  const local = take(sites, [...set, 30000]);
  const matern = (x) => (x === 0 ? 1 : x * besselK(1, x));
  const base = local.x.map((x, i) =>
    local.x.map((_, j) => matern(0.002 * Math.hypot(x - local.x[j], local.y[i] - local.y[j]))),
  );
  const cross = base.at(-1).slice(0, -1);
  const weights = factor(base.slice(0, -1).map((row) => row.slice(0, -1))).solve(cross);
  near(
    there[30000],
    1 -
      dot(weights, cross) +
      dot(
        weights,
        set.map((row) => there[row]),
      ),
    1e-8,
  );
  near(there[30400], back[0], 1e-10);
});

test("draws have the covariance of the process, plus the nugget, and a seed repeats them", async () => {
  const sites = sitesOf(scatter(12, 9));
  const options = { ...process, tau2: 0.5, draws: 20000 };
  const draws = await simulate(sites, options);
  const matrix = implied(between(sites, sites, process), await neighbors(sites, process));
  for (const i of range(12)) {
    for (const j of range(i + 1))
      near(mean(draws.map((draw) => draw[i] * draw[j])), matrix[i][j] + (i === j ? 0.5 : 0), 0.1);
  }
  near(
    mean(draws.map((draw) => draw[0] ** 4)) / mean(draws.map((draw) => draw[0] ** 2)) ** 2,
    3,
    0.15,
    "kurtosis",
  );
  assert.equal(await simulate(sites, { ...options, draws: 2 }), draws.slice(0, 2));
  assert.not.equal(await simulate(sites, { ...options, draws: 2, seed: 2 }), draws.slice(0, 2));
});

test("repeated sites share one draw", async () => {
  const [draw] = await simulate({ x: [0, 1, 0, 0, 2], y: [0, 1, 0, 0, 0] }, { nu: 2.5, phi: 1, sigma2: 1 });
  allNear([draw[2], draw[3]], [draw[0], draw[0]], 1e-12);
});

test("the empirical variogram is a plain average over pairs", async () => {
  const data = scatter(150, 3);
  const pairs = range(150).flatMap((i) =>
    range(i).map((j) => [
      Math.hypot(data.x[i] - data.x[j], data.y[i] - data.y[j]),
      (data.value[i] - data.value[j]) ** 2 / 2,
    ]),
  );
  const bins = range(4).map((k) => pairs.filter(([d]) => d > k / 10 && d <= (k + 1) / 10));
  const found = await variogram(data, { bins: 4, cutoff: 0.4 });
  assert.equal(
    found.pairs,
    bins.map((bin) => bin.length),
  );
  allNear(
    found.gamma,
    bins.map((bin) => mean(bin.map(([, half]) => half))),
    1e-12,
  );
});

withData(test)("the variogram of Novaya Zemlya and its fit are gstat's", async () => {
  const { x, y, z } = dataCsv("novaya/observations.csv");
  const expected = dataCsv("novaya/variogram-gstat.csv");
  const { pairs, distance, gamma, fitted } = await variogram({ x, y, value: z });
  assert.equal(pairs, expected.np);
  allNear(distance, expected.dist, 1e-6);
  allNear(gamma, expected.gamma, 1e-8);
  nearRelative(fitted.sigma2, 1.26905, 1e-3);
  nearRelative(1 / fitted.phi, 200.901, 1e-3);
  assert.is(fitted.tau2, 0);
});

test.run();
