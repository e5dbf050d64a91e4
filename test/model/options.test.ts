// What a caller may get wrong in the arguments, where going on in silence would give a wrong map.
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as library from "../../src/index.ts";
import { methodOf } from "../../src/model/options/index.ts";
import { box, line, refusal, scatter } from "../support/check.ts";

const { crossValidate, fit, neighbors, variogram } = library;
const data = scatter(60, 1);
const barriers = line([0.5, -1], [0.5, 0.7]);

test("an option that a function would ignore is refused, with where it belongs", async () => {
  const model = await fit(data, { nu: 1 });
  await refusal(() => model.predict(data, { barriers }), /model.predict has no option barriers.*its fit/);
  await refusal(() => model.simulate(data, { quantiles: [0.5] }), /no option quantiles/);
  await refusal(() => fit(data, { phi: 2 }), /fixed: \{ phi \}/);
  await refusal(() => fit(data, { clamp: [0, 1] }), /Give it to model.predict/);
  await refusal(() => fit(data, { draws: 100 }), /needs the inference to be mcmc, and it is grid/);
  await refusal(
    () => fit(data, { priors: { sigma: [2, 1] } }),
    /priors has no option sigma. Was sigma2 meant/,
  );
  await refusal(() => variogram(data, { barriers }), /variogram has no option barriers/);
  await refusal(() => crossValidate(data, { of: "w" }), /no option of/);
});

test("an option of the paper's graph, model or inference selects its method, and no other option does", () => {
  for (const name of "neighbors order reverse graph covariance nu priors fixed model reference inference draws".split(
    " ",
  ))
    assert.equal([methodOf({ [name]: false }), methodOf({ [name]: undefined })], ["paper", "auto"], name);
  assert.is(methodOf({ barriers, onBarrier: "snap", seed: 2, threads: 1, metadata: {} }), "auto");
  assert.is(methodOf({ nu: 1, spaceTime: true }), "auto");
});

test("barriers among the columns are refused, and a column that is only named so is not", async () => {
  await refusal(() => fit({ ...data, barriers }), /barriers and domain are options/);
  await refusal(() => neighbors({ ...data, domain: [box(0, 0, 1, 1)] }), /are options/);
  await refusal(() => fit({ ...data, covariate: { z: data.x } }), /Was covariates meant/);
  const named = await fit({ ...data, domain: data.x.map(() => "shelf") }, { nu: 1 });
  assert.equal(named.parameters, (await fit(data, { nu: 1 })).parameters);
});

test("a supplied graph that joins two basins is warned of", async () => {
  const ring = line([0.5, -1], [0.5, 2], [2, 2], [2, -1], [0.5, -1]);
  const warned = async (made, used) =>
    /no path leads to/.test(
      (await fit(data, { ...used, graph: await neighbors(data, made) })).warnings.join(),
    );
  assert.is(await warned({}, { nu: 1, barriers: ring }), true);
  assert.is(await warned({ barriers: ring }, { nu: 1, barriers: ring }), false);
});

test("the settings give the neighbours that were used", async () => {
  assert.is((await fit(scatter(8), { nu: 1 })).settings.neighbors, 8);
});

test("a site's correlation with itself is 1, and with those near it closer to the process's than the covariance over the sill is", async () => {
  const options = { nu: 1.5, neighbors: 3, barriers };
  const model = await fit(data, options);
  const at = { x: [0.3, 0.31, 0.35], y: [0.9, 0.9, 0.88] };
  const site = (i) => ({ x: [at.x[i]], y: [at.y[i]] });
  const process = { ...options, sigma2: 1, phi: model.parameters.phi.mean };
  const between = async (i, j) => (await library.covariance(data, site(i), site(j), process))[0];
  const found = await model.correlation(site(0), at);
  assert.ok(Math.abs((await between(0, 0)) - 1) > 1e-3, "the graph's variance should differ from the sill");
  assert.ok(Math.abs(found[0] - 1) < 1e-12, `${found[0]}`);
  for (const j of [1, 2]) {
    const exact = (await between(0, j)) / Math.sqrt((await between(0, 0)) * (await between(j, j)));
    assert.ok(
      Math.abs(found[j] - exact) < Math.abs((await between(0, j)) - exact),
      `${found[j]} against ${exact}`,
    );
  }
});

test.run();
