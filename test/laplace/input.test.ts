// Responses that a family cannot take, and data that have no finite estimate.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, fitGroups, neighbors } from "../../src/index.ts";
import { range, refusal, scatter, within } from "../support/check.ts";
import { catches, FAMILY_VALUES } from "../support/latent.ts";

const QUICK = { covariance: "exponential", neighbors: 8 };

test("bad responses are named by row", async () => {
  const sites = { x: range(6), y: [0, 1, 0, 1, 0, 1] };
  const refused = async (value, options, pattern, rows) => {
    const error = await refusal(() => fit({ ...sites, value }, options), pattern);
    if (rows) assert.equal([...error.rows], rows);
  };
  await refused([1, -2, 0, 3, -1, 1], { likelihood: "poisson" }, /0 or more; found -2/, [1, 4]);
  await refused([1, 2, 0.5, 3, 1, 1], { likelihood: "negative-binomial" }, /whole number; found 0.5/, [2]);
  await refused([1, 2, 0, 0, 1, 1], { likelihood: "binomial" }, /0 or 1; found 2.*trials/, [1]);
  await refused(
    [1, 2, 0, 4, 1, 1],
    { likelihood: "binomial", trials: [3, 3, 3, 3, 3, 3] },
    /at most `trials`/,
    [3],
  );
  await refused(
    [1, 2, 0, 0, 1, 1],
    { likelihood: "binomial", trials: [3, 3, 0, 3, 2.5, 3] },
    /whole number, 1 or/,
    [2, 4],
  );
  await refused([1, 2, 0, 4, 1, 1], { likelihood: "gamma" }, /above 0; found 0.*tweedie/, [2]);
  await refused([1, 2, 0, -4, 1, 1], { likelihood: "tweedie" }, /0 or more/, [3]);
  await refused(
    [1, 2, 0, 4, 1, 1],
    { likelihood: "poisson", offset: [1, 1, 900, 1, 1, 1] },
    /logarithm/,
    [2],
  );
  for (const likelihood of ["binomial", "poisson", "tweedie", "student"])
    await refused([0, 0, 0, 0, 0, NaN], { likelihood }, /is 0 in every row used/);
  await refused([1, 1, 1, 1, 1, 1], { likelihood: "binomial" }, /is 1 in every row used/);
  const value = [1, 2, 0, 4, 1, 1];
  await refused(value, { likelihood: "poisson", offset: [1] }, /one value for each of the 6 rows/);
  await refused(value, { trials: value }, /`trials` needs/);
  for (const more of [{ transform: "log" }, { errorSd: value }, { model: "response" }, { reference: sites }])
    await refused(value, { likelihood: "poisson", ...more }, /needs the Gaussian likelihood/);
  await refused(value, { likelihood: "poisson", fixed: { tau2: 1 } }, /no nugget/);
  await refused(value, { likelihood: "student", calibrate: true }, /likelihoods with a log link/);
  const model = await fit({ ...sites, value }, { likelihood: "poisson" });
  await refusal(() => model.predict(sites, { trials: value }), /needs a binomial model/);
});

test("a group that is all zeros fails alone", async () => {
  const { data, options } = catches("poisson", 60, 13);
  const by = data.x.map((_, i) => i % 2);
  const outcomes = [];
  for await (const one of fitGroups({ ...data, value: data.value.map((y, i) => y * by[i]) }, by, {
    ...options,
    ...QUICK,
  }))
    outcomes.push(one);
  assert.match(outcomes[0].error.message, /is 0 in every row/);
  assert.is(outcomes[1].model.settings.observations, 30);
});

test("perfect separation gets a warning and a finite answer", async () => {
  const { x, y, covariates } = catches("binomial", 80, 14).data;
  const present = covariates.depth.map((depth) => +(depth > 0));
  const cases = [
    [{ value: present, covariates }, "binomial"],
    [{ value: present, covariates: { depth: present } }, "binomial"],
    [{ value: present.map((one, i) => one * (i % 4)), covariates: { depth: present } }, "poisson"],
  ];
  for (const [columns, likelihood] of cases) {
    for (const inference of ["grid", "ml"]) {
      const model = await fit({ x, y, ...columns }, { likelihood, ...QUICK, inference });
      assert.match(model.warnings.join(), /best coefficients are infinite/);
      within(model.parameters.beta.depth.mean, 2, 30);
      const { mean: found, sd } = await model.predict({
        x: [0.5, 0.5],
        y: [0.5, 0.5],
        covariates: { depth: [0, 1] },
      });
      assert.ok(
        found[1] > 0.9 && found[0] < found[1] && sd.every(Number.isFinite),
        `${likelihood} ${inference}: ${found}`,
      );
    }
  }
  const { data, options } = catches("binomial", 80, 14);
  assert.not.match((await fit(data, { ...options, ...QUICK })).warnings.join(), /infinite/);
});

test("tiny, repeated and far-fetched inputs give numbers", async () => {
  const one = { x: [1, 1, 1, 1], y: [2, 2, 2, 2] };
  const globe = { lon: [179, -179, 178, 179.5], lat: [0, 1, 2, -1] };
  for (const likelihood of Object.keys(FAMILY_VALUES)) {
    const value = likelihood === "binomial" ? [0, 1, 1, 0] : [1, 4, 2, 9];
    for (const sites of [one, globe]) {
      const { mean, lower, upper } = await (
        await fit({ ...sites, value }, { likelihood, nu: 0.5 })
      ).predict(sites);
      assert.ok(
        lower[0] <= mean[0] && mean[0] <= upper[0] && upper[0] < 1e6,
        `${likelihood}: ${[lower[0], mean[0], upper[0]]}`,
      );
    }
    const { data, options } = catches(likelihood, 40, 3);
    const model = await fit(data, { ...options, ...QUICK });
    const { mean, upper, warnings } = await model.predict({
      x: [0, 0],
      y: [0, 0],
      covariates: { depth: [-300, 1e6] },
    });
    assert.ok(![...mean, ...upper].some(Number.isNaN), `${likelihood}: ${mean}, ${upper}`);
    assert.match(warnings.join(), /depth/);
  }
});

test("neighbors gives a family's own graph, which a fit takes back unchanged", async () => {
  const { x, y } = scatter(40);
  const sites = { x: [...x, x[3]], y: [...y, y[3]] };
  const counts = { ...sites, value: sites.x.map((_, i) => i % 4) };
  const options = { likelihood: "poisson", nu: 1, fixed: { sigma2: 1, phi: 3 } };
  const [graph, model] = [await neighbors(sites, options), await fit(counts, options)];
  const { order, reference } = await model.neighbors();
  assert.equal([graph.order, graph.reference], [order, reference]);
  assert.equal((await fit(counts, { ...options, graph })).parameters, model.parameters);
});

test.run();
