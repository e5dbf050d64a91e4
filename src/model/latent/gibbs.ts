// Gibbs sampling of the latent model, for fields too large for likelihood/latent/marginal.ts: starts the chains,
// plans their sweeps and keeps their draws.
import type { Run } from "../../kernels/run.js";
import { Random } from "../../numerics/random.js";
import { sampledSmoothness } from "../../covariance/terms.js";
import type { Schedule } from "../../inference/mcmc/metropolis.js";
import type { Trace } from "../estimate/trace.js";
import { LatentChain, type LatentModel } from "./gibbs-chain.js";
import type { LatentSystem } from "../../likelihood/latent/system.js";
import type { Mode } from "../../inference/optimize/mode.js";
import type { LatentPosterior, PosteriorNode } from "../../likelihood/posterior.js";

/** An iteration has from `least` to `most` sweeps, and fewer when those would visit more than this many sites. */
const SWEEPS = { least: 4, most: 24, sites: 2 ** 16 };
const SWEEPS_PER_PHI = 3;
/** How many iterations' worth of sweeps w gets before anything else moves. */
const BURN_IN_ITERATIONS = 100;

/** `mode` is the response model's, which is near enough to start from. */
export async function sampleByGibbs(
  run: Run,
  given: Omit<LatentModel, "siteRegressors" | "nu">,
  { peak: { free, conditional: point }, axes }: Mode<PosteriorNode>,
  { schedule, trace }: { schedule: Schedule; trace: Trace },
): Promise<LatentPosterior> {
  const { system, prior, regressors } = given;
  const { chains, draws, warmup, seed } = schedule;
  const model = {
    ...given,
    nu: point.nu,
    siteRegressors: regressors.map((column) => run.share(carry(system, column))),
  };
  const fields = new Float64Array(trace.keptCount * system.sites);

  for (let c = 0; c < chains; c++) {
    await run.scope(async (scope) => {
      const random = new Random(scope, seed, c);
      const [a, b] = random.normals(2);
      const [freePhi, freeAlpha] = [0, 1].map((k) => a * axes[0][k] + b * axes[1][k]);
      const freeNu = prior.nuRange ? sampledSmoothness(prior.nuRange, point.nu).coordinates[0].scan[0] : 0;
      const state = {
        freePhi: free[0] + freePhi,
        freeAlpha: free[1] + freeAlpha,
        freeNu,
        sigma2: point.sill * Math.exp(prior.alpha === undefined ? -freeAlpha : 0),
      };
      const chain = new LatentChain(scope, model, random, state, point.coefficients.slice());
      await chain.begin();

      // w starts as rough as the data, and must settle before the variances may look at it.
      let sweepPlan = sweepPlanOf(chain, system);
      for (let sweep = 0; sweep < BURN_IN_ITERATIONS * sweepPlan.sweeps; sweep++) {
        chain.sweep(sweep % 2 ? sweepPlan.overRelaxation : 0);
        await scope.yield();
      }
      chain.updateFieldMean();

      for (let iteration = 0, updates = 0; iteration < warmup + draws; iteration++) {
        if (iteration === warmup >> 1) sweepPlan = sweepPlanOf(chain, system);
        chain.tuning = iteration < warmup;
        for (let sweep = 0; sweep < sweepPlan.sweeps; sweep++) {
          chain.sweep(sweepPlan.overRelaxation);
          chain.updateCoefficients();
          chain.updateVariances();
          if (chain.tuning) chain.updateFieldMean();
          chain.rescaleWithField();
          if (sweep % SWEEPS_PER_PHI === 0) await chain.updateCorrelation(++updates % 3 === 0);
          if (scope.shouldYield) await scope.yield();
        }
        schedule.onProgress((c + (iteration + 1) / (warmup + draws)) / chains);
        const { draw } = chain;
        const parameters = { ...draw, alpha: draw.tau2 / draw.sigma2 };
        if (iteration >= warmup && trace.record(c, iteration - warmup, draw, parameters, free)) {
          fields.set(chain.field, (trace.kept.length - 1) * system.sites);
        }
      }
    });
  }
  return { kind: "latent", draws: trace.kept, fields };
}

/** Over-relaxed sweeps forget w in about 1 / √(the data's share) steps, where plain ones take the square of that. */
function sweepPlanOf(
  chain: LatentChain,
  { sites }: LatentSystem,
): { sweeps: number; overRelaxation: number } {
  const rate = Math.sqrt(chain.dataShare);
  const sweeps = Math.max(
    SWEEPS.least,
    Math.min(Math.ceil(2 / rate), SWEEPS.most, Math.floor(SWEEPS.sites / sites)),
  );
  return { sweeps, overRelaxation: Math.max(0, Math.min(0.95, 1 - 2 * rate)) };
}

/** A regressor at the reference sites: its mean over the observations nearest each, or over all where there are none. */
function carry({ sites, nearest }: LatentSystem, column: Float64Array): Float64Array {
  const [sums, counts] = [new Float64Array(sites), new Float64Array(sites)];
  nearest.forEach((site, i) => {
    if (site < 0) return;
    sums[site] += column[i];
    counts[site]++;
  });
  const overall = column.reduce((a, b) => a + b) / column.length;
  return sums.map((sum, site) => (counts[site] > 0 ? sum / counts[site] : overall));
}
