// Simulation-based calibration (Talts and others 2018). Parameters are drawn from the prior and data from the model,
// by dense algebra; the rank of the truth among a correct sampler's draws is then uniform. The intercept's flat prior
// cannot be drawn from, but the posterior shifts with it, so any fixed value serves.
import { fit, neighbors } from "../../src/index.js";
import { iteratively } from "../../test/support/latent.js";
import { line, range, scatter, seeded } from "../../test/support/check.js";
import { between, dot, factor, implied, withNugget } from "../../test/support/dense.js";
import type { Finding } from "./study.js";

const REPLICATES = 300;
const BINS = 10;
/** The 99.9% point of chi-squared with 9 degrees of freedom. */
const CRITICAL = 27.88;
const PRIORS = { sigma2: [3, 2], tau2: [3, 0.3], phi: [2, 10] } as const;
/** Each rank is among 49 draws, this far apart. */
const THINNING = 12;

async function calibrate(model: "response" | "latent", method: string): Promise<Finding> {
  const { x, y } = scatter(50, 1);
  const options = { barriers: line([0.5, 0.3], [0.5, 2]), neighbors: 8, nu: 1.5 };
  const graph = await neighbors({ x, y }, options);
  const { uniform, normal } = seeded(2);
  const inverseGamma = ([shape, scale]: readonly number[]): number =>
    scale / -range(shape).reduce((sum) => sum + Math.log(uniform()), 0);
  const counts: Record<string, number[]> = {};
  const tally = (name: string, share: number): number =>
    (counts[name] ??= range(BINS).fill(0))[Math.min(BINS - 1, Math.floor(BINS * share))]++;

  for (let seed = 0; seed < REPLICATES; seed++) {
    const truth = {
      sigma2: inverseGamma(PRIORS.sigma2),
      tau2: inverseGamma(PRIORS.tau2),
      phi: 2 + 8 * uniform(),
      "beta.intercept": 1,
    };
    const base = withNugget(
      between({ x, y }, { x, y }, { ...truth, nu: 1.5 }),
      model === "response" ? truth.tau2 : 0,
    );
    const scores = x.map(normal);
    const field = factor(implied(base, graph)).lower.map((row: number[]) => dot(row, scores));
    const value = field.map(
      (w: number) => 1 + w + (model === "latent" ? Math.sqrt(truth.tau2) * normal() : 0),
    );

    const schedule = { inference: "mcmc", chains: 1, draws: 49 * THINNING, seed } as const;
    const fitted = await fit({ x, y, value }, { ...options, ...schedule, model, priors: PRIORS });
    for (const [name, wanted] of Object.entries(truth)) {
      const below =
        fitted.chains?.draws[name][0].filter((draw, k) => k % THINNING === 0 && draw < wanted) ?? [];
      tally(name, (below.length + 0.5) / 50);
    }
    if (model === "latent")
      tally(
        "w",
        (await fitted.predict({ x: [x[0]], y: [y[0]] }, { of: "w", exceedance: [field[0]] }))
          .exceedance[0][0],
      );
  }

  const expected = REPLICATES / BINS;
  const statistics = Object.entries(counts).map(
    ([name, bins]) =>
      [name, bins.reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0)] as const,
  );
  const note = `chi-squared of the ranks: ${statistics.map(([name, value]) => `${name} ${value.toFixed(1)}`).join(", ")}`;
  return {
    study: "calibration",
    method,
    source: "run here",
    note,
    target: `all < ${CRITICAL}`,
    met: statistics.every(([, value]) => value < CRITICAL),
  };
}

export async function calibrationStudy(): Promise<Finding[]> {
  const findings = [
    await calibrate("response", "response"),
    await calibrate("latent", "latent, w integrated out"),
  ];
  return [...findings, await iteratively(() => calibrate("latent", "latent, iterative solver"))];
}
