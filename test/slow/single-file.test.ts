// dist/bora-gp.min.js has shortened property names, so it is held to the source on every kind of work.
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as built from "../../dist/bora-gp.min.js";
import * as source from "../../src/index.ts";
import { toRecord } from "../release/compare.ts";
import { FITS } from "../release/library-cases.ts";
import { scatter } from "../support/check.ts";

const square = (left, right) => [
  [
    [left, -1],
    [right, -1],
    [right, 2],
    [left, 2],
    [left, -1],
  ],
];
const wall = {
  type: "LineString",
  coordinates: [
    [0.5, -1],
    [0.5, 0.7],
  ],
};
const feature = (properties) => ({ type: "Feature", properties, geometry: wall });
const data = scatter(70, 3);
const at = { x: [0.2, 0.52, 0.8], y: [0.3, 0.4, 0.9] };
const time = data.x.map((_, i) => i % 4);
const counts = { ...data, value: data.value.map((value) => Math.round(Math.exp(value))) };
const amounts = { ...data, value: data.value.map(Math.exp) };
const quick = { barriers: wall, nu: 0.5, method: "auto" };

const HEADER_BYTES = 24;
const CASES = {
  ...Object.fromEntries(Object.entries(FITS).filter((_, k) => k % 2 === 0)),
  automatic: [
    scatter(110, 3),
    { barriers: wall, anisotropy: true, longScale: true, calibrate: true, nu: 1, method: "auto" },
  ],
  "a domain in many tiles": [
    data,
    {
      nu: 1,
      domain: {
        type: "MultiPolygon",
        coordinates: Array.from({ length: 12 }, (_, k) => square(k / 10 - 0.1, k / 10 + 0.03)),
      },
    },
  ],
  "a soft barrier and known errors": [
    data,
    { ...quick, barriers: feature({ barrierStrength: 2 }), errorSd: data.x },
  ],
  "a transform": [amounts, { ...quick, transform: "log" }],
  "time and a dated barrier": [
    { ...data, time },
    { ...quick, spaceTime: true, barriers: feature({ start: 1, end: 2 }) },
    { ...at, time: [0, 1.5, 3] },
  ],
  binomial: [counts, { ...quick, likelihood: "binomial", trials: data.x.map(() => 30) }],
  "negative binomial": [counts, { ...quick, likelihood: "negative-binomial", inference: "ml" }],
  gamma: [amounts, { ...quick, likelihood: "gamma", inference: "ml" }],
  tweedie: [counts, { ...quick, likelihood: "tweedie", inference: "ml" }],
  student: [data, { ...quick, likelihood: "student", inference: "ml" }],
};

/** A result or an error, without the times that were measured. */
const outcome = (work) =>
  work.then(
    (result) => JSON.stringify(toRecord(result), (key, value) => (key === "seconds" ? undefined : value)),
    ({ name, message, rows, option }) => JSON.stringify({ name, message, rows, option }),
  );

async function assertSame(work, isError = false) {
  const [found, wanted] = [await outcome(work(built)), await outcome(work(source))];
  assert.is(wanted.startsWith('{"name":"'), isError, wanted.slice(0, 300));
  let same = 0;
  while (same < found.length && found[same] === wanted[same]) same++;
  const [ours, theirs] = [found, wanted].map((text) => text.slice(Math.max(0, same - 60), same + 60));
  assert.is(ours, theirs);
}

for (const [name, [observations, options, targets = at]] of Object.entries(CASES))
  test(name, () =>
    assertSame(async ({ fit, load }) => {
      const fitted = await fit(observations, { ...options, threads: 1 });
      const model = load(fitted.save());
      const { parameters, settings, warnings, chains, choice } = model;
      return {
        ...{
          parameters,
          settings,
          warnings,
          chains,
          choice,
          saved: Buffer.from(fitted.save().subarray(HEADER_BYTES)).toString("latin1"),
        },
        predictions: await model.predict(targets, { quantiles: [0.1], exceedance: [1], diagnostics: true }),
        draws: await model.simulate(targets, { draws: 2 }),
        total: await model.total(targets, { draws: 40 }),
        neighbors: await model.neighbors(targets),
      };
    }),
  );

test("the other functions, and errors", async () => {
  const known = { barriers: wall, nu: 1, sigma2: 1, phi: 3, tau2: 0.1 };
  await assertSame(({ crossValidate }) => crossValidate(data, { barriers: wall, nu: 1, folds: 2 }));
  await assertSame(({ crossValidate }) =>
    crossValidate(counts, { ...quick, likelihood: "poisson", folds: 2 }),
  );
  await assertSame(({ variogram }) => variogram(data));
  await assertSame(({ neighbors }) => neighbors(data, { barriers: wall, at }));
  await assertSame(({ logLikelihood }) => logLikelihood(data, known));
  await assertSame(({ covariance }) => covariance(data, { x: [0.3], y: [0.3] }, at, known));
  await assertSame(({ simulate }) => simulate(at, known));
  await assertSame(({ fit }) => fit(data, { priors: { phi: [2, 1] } }), true);
  await assertSame(
    ({ fit }) =>
      fit(data, { barriers: { type: "Polygon", coordinates: square(0.4, 0.6) }, onBarrier: "error" }),
    true,
  );
});

test.run();
