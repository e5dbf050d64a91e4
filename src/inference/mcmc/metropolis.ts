// Metropolis–Hastings on a marginal likelihood, at one evaluation an iteration. Proposals alternate between a
// heavy-tailed fit to the posterior and a random walk, both learnt in warm-up.
import type { Run } from "../../kernels/run.js";
import type { Evaluation, MarginalLikelihood } from "../../likelihood/marginal.js";
import { cholesky, dot, solveLower, triangle } from "../../numerics/dense.js";
import { Random } from "../../numerics/random.js";
import { covarianceOf, meanOf } from "./diagnostics.js";
import { AdaptiveStep } from "./step.js";

export interface Schedule {
  chains: number;
  draws: number;
  warmup: number;
  seed: number;
  onProgress: (fraction: number) => void;
}

/** A mean and a covariance matrix, as a lower triangle. */
export interface Moments {
  mean: Float64Array;
  covariance: Float64Array;
}

/** The degrees of freedom of the independence proposal. */
const PROPOSAL_DF = 5;
/** One iteration in this many is a random walk. */
const RANDOM_WALK_PERIOD = 3;
/** The proposals are fitted again at these shares of the warm-up. */
const ADAPTATION_POINTS = [0.15, 0.35, 0.65, 1];
/** How many draws the previous fit counts for in the next. */
const PREVIOUS_FIT_WEIGHT = 8;

type Proposal = Moments & { root: Float64Array };

/**
 * Calls `onDraw` for each draw after warm-up, with that chain's random numbers. Returns a few points of equal weight
 * that stand for all the draws.
 */
export async function sampleChains<Conditional>(
  run: Run,
  likelihood: MarginalLikelihood<Conditional>,
  start: Moments,
  { chains, draws, warmup, seed, onProgress }: Schedule,
  onDraw: (chain: number, index: number, state: Evaluation<Conditional>, random: Random) => void,
): Promise<Evaluation<Conditional>[]> {
  const size = start.mean.length;
  const step = new AdaptiveStep(2.4 / Math.sqrt(size), 0.3);
  let proposal = proposalOf(start);

  // Chains start apart, so that R-hat can tell when they have not met.
  const randoms = Array.from({ length: chains }, (_, chain) => new Random(run, seed, chain));
  const states: Evaluation<Conditional>[] = [];
  for (const random of randoms) {
    const first = await likelihood.evaluate(shifted(start.mean, proposal.root, random.normals(size), 2));
    states.push(first.logDensity > -Infinity ? first : await likelihood.evaluate(start.mean));
  }

  let visited: Float64Array[] = [];
  for (let iteration = 0; iteration < warmup + draws; iteration++) {
    for (const [chain, random] of randoms.entries()) {
      const current = states[chain];
      const isWalk = iteration % RANDOM_WALK_PERIOD === 0;
      const scale = isWalk ? step.size : Math.sqrt(PROPOSAL_DF / 2 / random.gamma(PROPOSAL_DF / 2));
      const next = await likelihood.evaluate(
        shifted(isWalk ? current.free : proposal.mean, proposal.root, random.normals(size), scale),
      );
      const correction = isWalk ? 0 : logProposal(proposal, current.free) - logProposal(proposal, next.free);
      const accepted = random.accepts(next.logDensity - current.logDensity + correction);
      if (accepted) states[chain] = next;

      visited.push(states[chain].free);
      if (iteration >= warmup) onDraw(chain, iteration - warmup, states[chain], random);
      else if (isWalk) step.tune(accepted);
    }
    if (ADAPTATION_POINTS.some((share) => iteration + 1 === Math.round(share * warmup)))
      [proposal, visited] = [adapt(proposal, visited), []];
    onProgress((iteration + 1) / (warmup + draws));
  }

  const points: Evaluation<Conditional>[] = [];
  for (const free of stratumMeans(visited.slice(-chains * draws), size))
    points.push(await likelihood.evaluate(free));
  return points;
}

function proposalOf({ mean, covariance }: Moments): Proposal {
  return { mean, covariance, root: cholesky(covariance, mean.length) };
}

function adapt(previous: Proposal, visited: Float64Array[]): Proposal {
  if (visited.length < 2) return previous;
  const series = Array.from(previous.mean, (_, axis) => Float64Array.from(visited, (free) => free[axis]));
  const blend = (now: number, before: number): number =>
    (visited.length * now + PREVIOUS_FIT_WEIGHT * before) / (visited.length + PREVIOUS_FIT_WEIGHT);
  return proposalOf({
    mean: previous.mean.map((value, axis) => blend(meanOf(series[axis]), value)),
    covariance: covarianceOf(series).map((value, at) => blend(value, previous.covariance[at])),
  });
}

/** from + scale · root · scores. */
function shifted(from: Float64Array, root: Float64Array, scores: Float64Array, scale: number): Float64Array {
  return from.map((value, i) => value + scale * dot(root.subarray(triangle(i), triangle(i + 1)), scores));
}

function logProposal({ mean, root }: Proposal, free: Float64Array): number {
  const scores = solveLower(
    root,
    free.map((value, axis) => value - mean[axis]),
  );
  return -0.5 * (PROPOSAL_DF + free.length) * Math.log1p(dot(scores, scores) / PROPOSAL_DF);
}

/** The means of cells of equal count, made by splitting the draws along each of the first few coordinates in turn. */
function stratumMeans(visited: Float64Array[], size: number): Float64Array[] {
  const parts = size === 2 ? 5 : size === 3 ? 3 : 2;
  let cells = [visited];
  for (let axis = Math.min(size, 5) - 1; axis >= 0; axis--) {
    cells = cells.flatMap((cell) => {
      const sorted = cell.sort((a, b) => a[axis] - b[axis]);
      const bound = (k: number): number => Math.round((k * cell.length) / parts);
      return Array.from({ length: parts }, (_, k) => sorted.slice(bound(k), bound(k + 1)));
    });
  }
  return cells
    .filter((cell) => cell.length > 0)
    .map((cell) => cell[0].map((_, axis) => meanOf(Float64Array.from(cell, (free) => free[axis]))));
}
