// Fits whose grid may be interpolated, against the same fits with every point of it computed.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, simulate } from "../../src/index.ts";
import { GaussianLikelihood } from "../../src/likelihood/gaussian.ts";
import { near, scatter } from "../support/check.ts";

const { over } = GaussianLikelihood.prototype;

async function exactly(work) {
  GaussianLikelihood.prototype.over = function (space) {
    this.data.tolerance = undefined;
    return over.call(this, space);
  };
  return work().finally(() => (GaussianLikelihood.prototype.over = over));
}

test("narrow and wide posteriors alike keep their estimates to a fiftieth of an sd", async () => {
  const fields = [
    [1, 1.5, 0.001],
    [0.5, 3, 0.1],
    [1.5, 8, 0.01],
    [1, 0.5, 0.02],
    [0.5, 20, 0.001],
    [2.5, 4, 0.3],
  ];
  let [seed, changed] = [0, 0];
  for (const count of [220, 500, 1500]) {
    for (const [nu, phi, tau2] of fields) {
      const { x, y } = scatter(count, ++seed);
      const [value] = await simulate({ x, y }, { nu, phi, tau2, sigma2: 1, seed, order: "maxmin" });
      const options = {
        method: "auto",
        nu,
        neighbors: 9,
        anisotropy: false,
        longScale: false,
        calibrate: false,
      };
      const work = async () => (await fit({ x, y, value }, options)).parameters;
      const [found, wanted] = [await work(), await exactly(work)];
      changed += Number(found.phi.mean !== wanted.phi.mean);
      for (const name of ["sigma2", "tau2", "phi"])
        for (const key of ["mean", "sd", "lower", "upper"])
          near(found[name][key], wanted[name][key], 0.02 * wanted[name].sd, `${seed}: ${name}.${key}`);
    }
  }
  assert.ok(changed > 0);
});

test.run();
