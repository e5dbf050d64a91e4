// A fit whose tiles are built again for each evaluation, against the same fit with all of them in memory.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.ts";
import { PASSES } from "../../src/likelihood/passes.ts";
import { TILE_MEMORY } from "../../src/model/fit/paper.ts";
import { nearRelative, scatter } from "../support/check.ts";

test("tiles built in passes give the same fit, at any thread count", async () => {
  const given = scatter(8300, 4);
  const data = { ...given, covariates: { depth: given.x.map((x, i) => x * given.y[i]) } };
  const options = { nu: 0.5, neighbors: 3, inference: "reml" };
  const whole = (await fit(data, options)).parameters;
  Object.assign(PASSES, { sites: 3001, keptBytes: 0 });
  TILE_MEMORY.bytes = 0;
  const [one, two] = [
    await fit(data, { ...options, threads: 1 }),
    await fit(data, { ...options, threads: 2 }),
  ];
  assert.equal(one.parameters, two.parameters);
  assert.not.equal(one.parameters, whole);
  for (const name of ["sigma2", "tau2", "phi"])
    nearRelative(one.parameters[name].mean, whole[name].mean, 2e-3);
  nearRelative(one.parameters.beta.depth.mean, whole.beta.depth.mean, 2e-3);
});

test.run();
