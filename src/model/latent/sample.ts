// The latent model's posterior: by chains with w integrated out where that is affordable, and otherwise by Gibbs sampling.
import type { CorrelationTable } from "../../covariance/table.js";
import type { Run } from "../../kernels/run.js";
import type { LatentMarginal } from "../../likelihood/latent/marginal.js";
import type { LatentSystem } from "../../likelihood/latent/system.js";
import type { LatentPosterior } from "../../likelihood/posterior.js";
import { Random } from "../../numerics/random.js";
import { estimateByChains, scheduleOf, unsampledParameters } from "../estimate/by-chains.js";
import { finish } from "../estimate/estimate.js";
import type { Estimation, Problem } from "../estimate/problem.js";
import { Trace } from "../estimate/trace.js";
import type { FitOptions } from "../types.js";
import { sampleByGibbs } from "./gibbs.js";

/** How many draws of w are kept for prediction: fewer for a large field, or when each needs its own table for nu. */
const [MIN_KEPT_DRAWS, MAX_KEPT_DRAWS, MAX_KEPT_NUMBERS] = [100, 400, 2 ** 23];

interface LatentData {
  system: LatentSystem;
  marginal: LatentMarginal | undefined;
  table: CorrelationTable;
  /** The regressors, then the response. */
  columns: Float64Array[];
}

export async function sampleLatent(
  run: Run,
  problem: Problem,
  { system, marginal, table, columns }: LatentData,
  options: FitOptions,
  onProgress: (fraction: number) => void,
): Promise<Pick<Estimation, "summary" | "chains" | "warnings"> & { posterior: LatentPosterior }> {
  const { prior } = problem.likelihood.space;
  const schedule = scheduleOf(options, onProgress);
  const affordable = prior.nuRange ? 0 : Math.floor(MAX_KEPT_NUMBERS / system.sites);
  const keptDraws = Math.max(MIN_KEPT_DRAWS, Math.min(MAX_KEPT_DRAWS, affordable));

  if (!marginal) {
    const trace = new Trace(problem, schedule, keptDraws);
    const model = {
      system,
      table,
      prior,
      regressors: columns.slice(0, -1),
      response: columns[columns.length - 1],
    };
    const posterior = await sampleByGibbs(run, model, problem.mode, { schedule, trace });
    return finish(problem, { posterior, ...trace.conclude(unsampledParameters(prior, options)) }, options);
  }

  const { summary, chains, warnings, trace } = await estimateByChains(
    run,
    problem,
    options,
    onProgress,
    keptDraws,
  );
  const draws = trace.kept;
  const fields = new Float64Array(draws.length * system.sites);
  const random = new Random(run, schedule.seed, schedule.chains);
  for (const [k, draw] of draws.entries()) {
    const covariance = table.bind({ ...draw, alpha: draw.tau2 / draw.sigma2, errorScale: 1 / draw.sigma2 });
    await marginal.drawField(covariance, draw, random, fields.subarray(k * system.sites));
  }
  return finish(
    problem,
    { summary, chains, warnings, posterior: { kind: "latent", draws, fields } as const },
    options,
  );
}
