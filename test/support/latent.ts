// Seeded data of every response family, made without the code under test, and a switch between the two solvers.
import { EXACT_SOLVER } from "../../src/likelihood/latent/choose-solver.ts";
import { range, seeded } from "./check.ts";

/** Does `work` with the iterative solver, which is otherwise chosen only for large fields. */
export const iteratively = (work) => withSolver(0, work);
export const exactly = (work) => withSolver(Infinity, work);

async function withSolver(limit, work) {
  const before = { ...EXACT_SOLVER };
  Object.assign(EXACT_SOLVER, { maxWork: limit, maxWorkRatio: limit });
  return work().finally(() => Object.assign(EXACT_SOLVER, before));
}

/** Samplers of each family, given the linear predictor. The parameters are those of FAMILY_VALUES. */
export function samplers({ uniform, normal }) {
  const poisson = (mean) => {
    let count = 0;
    for (let time = -Math.log(uniform()); time < mean; time -= Math.log(uniform())) count++;
    return count;
  };
  const gamma = (wholeShape) => range(wholeShape).reduce((sum) => sum - Math.log(uniform()), 0);
  return {
    binomial: (eta, trials = 1) => range(trials).filter(() => uniform() < 1 / (1 + Math.exp(-eta))).length,
    poisson: (eta) => poisson(Math.exp(eta)),
    "negative-binomial": (eta) => poisson((Math.exp(eta) * gamma(3)) / 3),
    gamma: (eta) => (Math.exp(eta) * gamma(4)) / 4,
    tweedie: (eta) => Math.exp(eta / 2) * gamma(poisson(Math.exp(eta / 2))),
    student: (eta) => eta + (0.3 * normal()) / Math.sqrt(gamma(2) / 2),
  };
}

export const FAMILY_VALUES = {
  binomial: [],
  poisson: [],
  "negative-binomial": [3],
  gamma: [0.25],
  tweedie: [2, 1.5],
  student: [0.3, 4],
};

/** Sites in the unit square, with a rough field of variance about 1, a covariate and an offset. */
export function catches(likelihood, count, seed = 1) {
  const random = seeded(seed);
  const { uniform, normal } = random;
  const waves = range(60).map(() =>
    [normal(), normal()].map(
      (
        (by) => (z) =>
          z * by
      )(3 / Math.abs(normal())),
    ),
  );
  const phases = waves.map(() => 2 * Math.PI * uniform());
  const fieldAt = (x, y) =>
    0.2 * waves.reduce((sum, [a, b], k) => sum + Math.cos(a * x + b * y + phases[k]), 0);
  const [x, y, depth] = [range(count).map(uniform), range(count).map(uniform), range(count).map(normal)];
  const offset = x.map(() => uniform() - 0.5);
  const trials = likelihood === "binomial" ? x.map(() => 1 + Math.floor(5 * uniform())) : undefined;
  const field = x.map((_, i) => fieldAt(x[i], y[i]));
  const eta = x.map((_, i) => 0.8 + 0.5 * depth[i] + offset[i] + field[i]);
  const value = eta.map((one, i) => samplers(random)[likelihood](one, trials?.[i]));
  return {
    data: { x, y, value, covariates: { depth } },
    options: { likelihood, offset, trials },
    eta,
    field,
  };
}
