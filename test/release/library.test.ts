// The library gives the release's results.
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as core from "../../src/index.ts";
import * as io from "../../src/io/index.ts";
import * as plot from "../../src/plot/index.ts";
import { near } from "../support/check.ts";
import { assertAgrees, departures, recorded, shapeOf, toRecord } from "./compare.ts";
import { CASES } from "./library-cases.ts";

const RECORD = recorded("library");

test("the comparison allows new keys and rounding, and nothing else", () => {
  const wanted = { mean: [1, "NaN"], status: "ok", nu: null };
  assert.equal(departures({ ...wanted, mean: [1 + 5e-7, "NaN"], added: 1 }, wanted), []);
  const changes = [
    { mean: [1 + 2e-6, "NaN"] },
    { mean: [1, 0] },
    { mean: [1, "NaN", 2] },
    { mean: ["1", "NaN"] },
    { status: "barrier" },
    { nu: undefined },
  ];
  for (const change of changes) assert.is(departures({ ...wanted, ...change }, wanted).length, 1);
});

// The release sampled a large latent field by Gibbs sweeps. Its posterior is the same, and its random numbers are not.
const SAME_POSTERIOR = "fit: latent MCMC by Gibbs sampling";

test(`${SAME_POSTERIOR}: every field, and means within the release's Monte Carlo error`, async () => {
  const [found, wanted] = [toRecord(await CASES[SAME_POSTERIOR]({ core })), RECORD[SAME_POSTERIOR]];
  assert.equal(departures(shapeOf(found), shapeOf(wanted)), []);
  const estimates = ({ parameters: { sigma2, tau2, phi, beta } }) => [
    sigma2,
    tau2,
    phi,
    ...Object.values(beta),
  ];
  // Its chains are short, with an effective size near 10. Three standard errors are then one standard deviation.
  estimates(found).forEach(({ mean, sd }, k) => near(mean, estimates(wanted)[k].mean, sd));
  const [ours, theirs] = [found.predictions, wanted.predictions];
  theirs.mean.forEach((mean, i) => mean === "NaN" || near(ours.mean[i], mean, 0.3 * theirs.sd[i]));
});

for (const name of new Set([...Object.keys(RECORD), ...Object.keys(CASES)]))
  if (name !== SAME_POSTERIOR)
    test(name, async () => assertAgrees(await CASES[name]({ core, io, plot }), RECORD[name]));

test.run();
