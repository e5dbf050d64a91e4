// The Gaussian latent model's posterior: its parameters by any inference, and then draws of w.
import type { CorrelationTable } from "../../covariance/table.js";
import type { Run } from "../../kernels/run.js";
import type { LatentMarginal } from "../../likelihood/latent/marginal.js";
import {
  correlationKey,
  drawAt,
  type LatentPosterior,
  type ParameterDraw,
  type WeightedNodes,
} from "../../likelihood/posterior.js";
import { Random } from "../../numerics/random.js";
import { estimateByChains, scheduleOf } from "../estimate/by-chains.js";
import { estimateByGridDraws } from "../estimate/by-grid-draws.js";
import { estimate, finish } from "../estimate/estimate.js";
import type { Estimation, Problem } from "../estimate/problem.js";
import type { FitInput } from "../fit/method.js";

/** How many draws of w are kept for prediction: fewer for a large field, or when each needs its own table for nu. */
const [MIN_KEPT_DRAWS, MAX_KEPT_DRAWS, MAX_KEPT_NUMBERS] = [100, 400, 2 ** 23];

export async function sampleLatent(
  run: Run,
  problem: Problem,
  { marginal, table }: { marginal: LatentMarginal; table: CorrelationTable },
  { plan, options }: FitInput,
  onProgress: (fraction: number) => void,
): Promise<Pick<Estimation, "summary" | "chains" | "warnings"> & { posterior: LatentPosterior }> {
  const { prior } = problem.likelihood.space;
  const schedule = scheduleOf(options, onProgress);
  const random = new Random(run, schedule.seed, schedule.chains);
  const affordable = prior.nuRange ? 0 : Math.floor(MAX_KEPT_NUMBERS / marginal.sites);
  const keptDraws = Math.max(MIN_KEPT_DRAWS, Math.min(MAX_KEPT_DRAWS, affordable));

  // A chain takes thousands of evaluations, and a grid of two coordinates under a hundred.
  const isChained =
    plan.inference === "mcmc" && (marginal.solver.isSmall || prior.nuRange || problem.mode.axes.length > 2);
  const chained = isChained
    ? await estimateByChains(run, problem, options, onProgress, keptDraws)
    : undefined;
  const gridded =
    chained ??
    (plan.inference === "mcmc" ? await estimateByGridDraws(run, problem, options, onProgress) : undefined);
  const estimation = gridded
    ? finish(problem, gridded, options)
    : await estimate(run, problem, plan.inference, options, onProgress);
  const draws = chained?.trace.kept ?? drawsAtNodes(estimation, keptDraws, random);

  const fields = new Float64Array(draws.length * marginal.sites);
  // Known errors do not scale with sigma2, but with them sigma2 is the same in every draw at a node.
  const keyOf = (draw: ParameterDraw): string =>
    `${correlationKey(draw)} ${(draw.tau2 / draw.sigma2).toPrecision(12)}`;
  for (let first = 0, end = 1; first < draws.length; first = end++) {
    const draw = draws[first];
    while (!chained && end < draws.length && keyOf(draws[end]) === keyOf(draw)) end++;
    const covariance = table.bind({ ...draw, alpha: draw.tau2 / draw.sigma2, errorScale: 1 / draw.sigma2 });
    await marginal.drawFields(
      covariance,
      draws.slice(first, end),
      random,
      fields.subarray(first * marginal.sites),
    );
  }
  const { summary, chains, warnings } = estimation;
  return { summary, chains, warnings, posterior: { kind: "latent", draws, fields } };
}

/** Each node gets its share of the draws, one after another. */
function drawsAtNodes({ nodes, weights }: WeightedNodes, count: number, random: Random): ParameterDraw[] {
  const draws: ParameterDraw[] = [];
  let share = 0;
  nodes.forEach((node, k) => {
    for (share += weights[k]; draws.length < Math.round(share * count);) draws.push(drawAt(node, random));
  });
  return draws;
}
