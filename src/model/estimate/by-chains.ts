// The posterior by MCMC on the covariance parameters. The coefficients and sigma2 are then drawn exactly.
import { sampledSmoothness } from "../../covariance/terms.js";
import { sampleChains, type Schedule } from "../../inference/mcmc/metropolis.js";
import { covarianceAt } from "../../inference/optimize/mode.js";
import type { Run } from "../../kernels/run.js";
import { drawAt, type PosteriorNode } from "../../likelihood/posterior.js";
import type { Prior } from "../../likelihood/priors.js";
import type { FitOptions } from "../types.js";
import { usableNodes, type Estimation, type Problem } from "./problem.js";
import { Trace } from "./trace.js";

export function scheduleOf(options: FitOptions, onProgress: (fraction: number) => void): Schedule {
  const { chains = 4, draws = 1000, warmup = 250, seed = 1 } = options;
  return { chains, draws, warmup, seed, onProgress };
}

/** The parameters that no chain moves. */
export function unsampledParameters(prior: Prior, { fixed = {} }: FitOptions): string[] {
  const isAlphaFixed = prior.alpha !== undefined;
  const isFixed = {
    sigma2: fixed.sigma2 !== undefined || (isAlphaFixed && Boolean(fixed.tau2)),
    tau2: fixed.tau2 !== undefined || prior.alpha === 0 || (isAlphaFixed && fixed.sigma2 !== undefined),
    alpha: isAlphaFixed,
    phi: fixed.phi !== undefined,
    nu: !prior.nuRange,
    range: fixed.phi !== undefined && !prior.nuRange,
  };
  return Object.entries(isFixed).flatMap(([name, is]) => (is ? [name] : []));
}

/** About `keptDraws` of the draws are also returned whole, in `trace.kept`. */
export async function estimateByChains<Conditional extends PosteriorNode>(
  run: Run,
  problem: Problem<Conditional>,
  options: FitOptions,
  onProgress: (fraction: number) => void,
  keptDraws = 0,
): Promise<Estimation<Conditional> & { trace: Trace }> {
  const { mode } = problem;
  const { prior } = problem.likelihood.space;
  let { likelihood } = problem;
  let start = { mean: mode.peak.free, covariance: covarianceAt(mode.axes) };
  if (prior.nuRange) {
    // The mode was found at a fixed nu, from which the chains start.
    const term = sampledSmoothness(prior.nuRange, mode.peak.conditional.nu);
    likelihood = likelihood.over(likelihood.space.adding(term));
    start = {
      mean: Float64Array.of(...start.mean, ...term.coordinates[0].scan),
      covariance: Float64Array.of(
        ...start.covariance,
        ...start.mean.map(() => 0),
        Math.min(0.1, start.covariance[0]),
      ),
    };
  }

  const schedule = scheduleOf(options, onProgress);
  const trace = new Trace(problem, schedule, keptDraws);
  const points = await sampleChains(
    run,
    likelihood,
    start,
    schedule,
    (chain, index, { conditional, free }, random) =>
      trace.record(chain, index, drawAt(conditional, random), conditional, free),
  );
  const usable = usableNodes(
    points,
    points.map(() => 1 / points.length),
    mode,
  );
  const { summary, chains, warnings } = trace.conclude(unsampledParameters(prior, options));
  return { ...usable, summary, chains, trace, warnings: [...warnings, ...usable.warnings] };
}
