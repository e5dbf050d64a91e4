import { test } from "uvu";
import * as assert from "uvu/assert";
import { createCache, fit, fitGroups, neighbors, variogram } from "../../src/index.ts";
import {
  allNear,
  box,
  corners,
  near,
  nearRelative,
  polygon,
  range,
  refusal,
  scatter,
  seeded,
  take,
  within,
} from "../support/check.ts";

const quick = { nu: 1, neighbors: 10 };
const probes = { x: [0.3, 0.6, 0.9], y: [0.2, 0.5, 0.95] };

async function staysFinite(data, options, label) {
  const model = await fit(data, options);
  const { beta, ...others } = model.parameters;
  const estimates = [...Object.values(others), ...Object.values(beta)].filter(Boolean);
  assert.ok(
    estimates.flatMap(Object.values).every(Number.isFinite),
    `${label}: ${JSON.stringify(model.parameters)}`,
  );
  const { mean, sd, lower, upper } = await model.predict({ x: [...data.x, 0.4321], y: [...data.y, 0.1234] });
  assert.ok(
    mean.every((centre, i) => lower[i] <= centre && centre <= upper[i] && sd[i] < Infinity),
    label,
  );
  return { model, mean, sd };
}

test("awkward sites never give a NaN, under any covariance or inference", async () => {
  const { normal } = seeded(1);
  const base = scatter(40, 3);
  const at = (x, y) => ({ x, y, value: x.map((one) => Math.sin(4 * one) + 0.1 * normal()) });
  const cases = {
    repeated: at([...base.x, ...base.x], [...base.y, ...base.y]),
    "repeated with their values": take(base, [...range(40), ...range(40)]),
    "a hair apart": at([...base.x, ...base.x.map((x) => x + 1e-13)], [...base.y, ...base.y]),
    "all in one place": at(
      range(12).map(() => 0.5),
      range(12).map(() => 0.5),
    ),
    collinear: at(base.x, base.x),
    two: at([0, 1], [0, 0]),
    three: at([0, 1, 0.5], [0, 0, 1]),
    "a plane with no noise": { ...base, value: base.x.map((x, i) => x + 2 * base.y[i]) },
    "pure noise": { ...base, value: base.x.map(normal) },
    "one outlier": { ...base, value: base.x.map((_, i) => (i === 7 ? 1e9 : 0)) },
  };
  const variants = [
    {},
    { nu: 0.1 },
    { nu: 5 },
    { covariance: "gaussian" },
    { covariance: "spherical" },
    { inference: "reml" },
    { inference: "ml", nu: 1 },
    { inference: "mcmc", draws: 30, warmup: 30 },
    { model: "latent", draws: 20, warmup: 20, chains: 2 },
  ];
  for (const [name, data] of Object.entries(cases)) {
    for (const options of variants) await staysFinite(data, options, `${name}, ${JSON.stringify(options)}`);
  }
});

test("noise-free data are interpolated, and replicates give the nugget", async () => {
  const clean = scatter(300, 5, 0);
  const { mean } = await staysFinite(clean, {}, "clean");
  allNear(mean.subarray(0, 300), clean.value, 1e-3);
  near(mean[300], Math.sin(5 * 0.4321) * Math.cos(4 * 0.1234), 2e-3);

  const { normal } = seeded(2);
  const repeats = take(
    clean,
    range(600).map((i) => i % 30),
  );
  const { model } = await staysFinite(
    { ...repeats, value: repeats.value.map((value) => value + 0.3 * normal()) },
    {},
    "replicates",
  );
  near(model.parameters.tau2.mean, 0.09, 3 * model.parameters.tau2.sd);
});

test("rows with something missing are left out, counted and named; the columns are not touched", async () => {
  const data = { ...scatter(60, 6), covariates: { depth: range(60).map((i) => i % 7) } };
  const holes = structuredClone(data);
  [holes.value[3], holes.x[10], holes.covariates.depth[20]] = [NaN, null, undefined];
  for (const column of [holes.x, holes.y, holes.value, holes.covariates.depth]) Object.freeze(column);
  const model = await fit(holes, quick);
  assert.is(
    model.warnings[0],
    "3 rows are left out for a missing coordinate, value or covariate (rows 3, 10, 20).",
  );
  const rows = range(60).filter((row) => ![3, 10, 20].includes(row));
  const { covariates, ...columns } = data;
  assert.equal(
    model.parameters,
    (await fit({ ...take(columns, rows), covariates: take(covariates, rows) }, quick)).parameters,
  );
});

test("what cannot be fitted is refused by name", async () => {
  const data = scatter(30, 7);
  const given = (changes, options) => () => fit({ ...data, ...changes }, options);
  await refusal(given({ value: data.x.map(() => 0.1), valueName: "sss" }), /response "sss" is constant/);
  await refusal(given({ covariates: { flat: data.x.map(() => 3) } }), /covariate "flat" is constant/);
  const covariates = {
    a: data.x,
    other: data.value.map(Math.exp),
    b: data.y,
    c: data.x.map((x, i) => 1 + x - 2 * data.y[i]),
  };
  await refusal(given({ covariates }), /covariate "c" is collinear with "a", "b"\./);
  await refusal(given({ covariates: { copy: data.value } }), /response "value" is collinear with "copy"/);
  await refusal(given({ y: [1, 2] }), /"y" has 2 rows, and the sites have 30/);
  await refusal(given({ value: data.value.with(4, Infinity) }), /"value" must hold finite numbers.*row 4/);
  await refusal(given({ x: data.x.map(String) }), /"x" must hold finite numbers, and has the text/);
  await refusal(given({ lon: data.x, lat: data.y }), /either x and y, or lon and lat; found both/);
  await refusal(given({ value: data.x.map(() => NaN) }), /"value" is missing in every row/);
  await refusal(given({}, { barrier: box(0, 0, 1, 1) }), /no option barrier\. Was barriers meant/);
  await refusal(given({}, { priors: { phi: [3, 1] } }), /priors.phi must be \[low, high\]/);
  await refusal(given({}, { neighbors: 0 }), /neighbors must be a whole number/);
  await refusal(given({}, { covariance: "spherical", nu: 1 }), /`nu` applies only to the Matérn/);
  await refusal(
    given({ x: data.x.with(1, data.x[0]), y: data.y.with(1, data.y[0]) }, { fixed: { tau2: 0 } }),
    /singular/,
  );
  await refusal(() => fit(scatter(400), { neighbors: 200 }), /179 at most/);
  await refusal(
    () => fit(scatter(300000), { neighbors: 170 }),
    /300,000 sites with 170 neighbours each needs about .* GiB/,
  );
});

test("every target keeps its row, with a status that says what it got", async () => {
  const barriers = polygon(corners(2, 2, 5, 5), corners(3, 3, 4, 4));
  const model = await fit(scatter(80, 8), { ...quick, barriers });
  const found = await model.predict({ x: [2.5, 0.5, NaN, 3.5, 2], y: [2.5, 0.5, 0, 3.5, 3] });
  assert.equal(found.status, ["barrier", "ok", "missing", "unreachable", "barrier"]);
  assert.equal([...found.upper].map(Number.isNaN), [true, false, true, false, true]);
  assert.is(found.warnings.length, 3);
  const { beta, sigma2, tau2 } = model.parameters;
  near(found.mean[3], beta.intercept.mean, 0.02 * beta.intercept.sd);
  nearRelative(found.sd[3] ** 2, sigma2.mean + tau2.mean + beta.intercept.sd ** 2, 0.1);
  assert.is((await model.predict({ x: [], y: [] })).mean.length, 0);
  await refusal(() => model.predict({ lon: [0], lat: [0] }), /targets need x and y/);
});

test("a target's result does not depend on the other targets, and a clamp bounds it", async () => {
  const model = await fit(scatter(100, 9), { nu: 1, neighbors: 60 });
  const many = scatter(9000, 10);
  const all = await model.predict(many);
  const few = await model.predict(take(many, [8999, 17, 4500]));
  assert.equal(
    [...few.lower],
    [8999, 17, 4500].map((row) => all.lower[row]),
  );
  const clamped = await model.predict(many, { clamp: [0, null], exceedance: [-0.1] });
  assert.equal(
    [clamped.mean, clamped.lower, clamped.sd],
    [all.mean.map((one) => Math.max(0, one)), all.lower.map((one) => Math.max(0, one)), all.sd],
  );
  assert.ok(clamped.exceedance[0].every((probability) => probability === 1));
});

test("text is a categorical covariate, equal to its indicators, and an unseen level is named", async () => {
  const data = scatter(90, 11);
  const kind = range(90).map((i) => ["sand", "mud", "rock"][i % 3]);
  const value = data.value.map((one, i) => one + (i % 3));
  const indicators = (kinds) => ({
    rock: kinds.map((one) => +(one === "rock")),
    sand: kinds.map((one) => +(one === "sand")),
  });
  const [text, numbers] = [
    await fit({ ...data, value, covariates: { kind } }, quick),
    await fit({ ...data, value, covariates: indicators(kind) }, quick),
  ];
  assert.equal(Object.keys(text.parameters.beta), ["intercept", "kind=rock", "kind=sand"]);
  within(text.parameters.beta["kind=rock"].mean, 0.85, 1.15);
  const kinds = ["rock", "mud", "sand"];
  assert.equal(
    await text.predict({ ...probes, covariates: { kind: kinds } }),
    await numbers.predict({ ...probes, covariates: indicators(kinds) }),
  );
  await refusal(
    () => text.predict({ ...probes, covariates: { kind: ["mud", "kelp", "mud"] } }),
    /"kind" has the level "kelp" \(row 1\)/,
  );
  await refusal(() => text.predict(probes), /covariate "kind", which the targets do not have/);
});

test("a graph or a cache changes no result, and a changed input is never served from the cache", async () => {
  const data = scatter(200, 12);
  const barriers = box(0.5, 0.2, 0.5001, 2);
  const result = async (options) => (await fit(data, { ...quick, barriers, ...options })).predict(probes);
  const expected = await result({});
  assert.equal(await result({ graph: await neighbors(data, { ...quick, barriers }) }), expected);
  const cache = createCache();
  for (let use = 0; use < 3; use++) assert.equal(await result({ cache }), expected);
  for (const change of [
    () => (data.x[0] += 0.01),
    () => (barriers.coordinates[0][1][0] += 1e-4),
    () => (probes.x[1] -= 0.08),
  ]) {
    change();
    assert.equal(await result({ cache }), await result({}));
  }
  assert.equal(await result({ cache, order: "x" }), await result({ order: "x" }));
});

test("the variogram's priors put phi within half of its fitted value", async () => {
  const data = scatter(200, 14);
  const { phi } = (await variogram(data)).fitted;
  const { parameters } = await fit(data, { ...quick, priors: "variogram" });
  within(parameters.phi.lower, 0.5 * phi, parameters.phi.upper);
  within(parameters.phi.upper, parameters.phi.lower, 1.5 * phi);
});

test("each group of a long table gets the fit that it would get alone, and a bad one stops no other", async () => {
  const day = scatter(50, 13);
  const long = take(
    day,
    range(150).map((row) => Math.floor(row / 3)),
  );
  const by = range(150).map((row) => ["a", "b", "c"][row % 3]);
  long.value = long.value.map((value, row) =>
    by[row] === "b" ? 1 : row === 5 ? NaN : value * (1 + (row % 3)),
  );
  const results = [];
  for await (const result of fitGroups(long, by, quick)) results.push(result);
  assert.equal(
    results.map(({ group }) => group),
    ["a", "b", "c"],
  );
  assert.equal(results[0].model.parameters, (await fit(day, quick)).parameters);
  assert.match(results[1].error.message, /constant/);
  assert.match(results[2].model.warnings[0], /\(row 5\)/);
});

test.run();
