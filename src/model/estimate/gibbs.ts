// Gibbs sampling of the latent model, for fields too large for latent-marginal.ts: starts the chains, sets their pace
// and keeps their draws.
import type { Run } from "../../kernels/run.js";
import { Random } from "../../numerics/random.js";
import type { Schedule, Trace } from "./trace.js";
import { LatentChain, type LatentModel } from "./gibbs-chain.js";
import type { LatentSystem } from "../../likelihood/latent/system.js";
import type { Mode } from "../../inference/optimize/newton.js";
import type { LatentPosterior } from "../../likelihood/posterior.js";

/** An iteration has from `least` to `most` sweeps, and fewer when those would visit more than this many sites. */
const SWEEPS = { least: 4, most: 24, sites: 2 ** 16 };
const SWEEPS_PER_PHI = 3;
/** How many iterations' worth of sweeps w gets before anything else moves. */
const SETTLING = 100;

/** `mode` is the response model's, which is near enough to start from. */
export async function sampleByGibbs(
  run: Run,
  given: Omit<LatentModel, "siteRegressors" | "nu">,
  { point, axes }: Mode,
  { schedule, trace }: { schedule: Schedule; trace: Trace },
): Promise<LatentPosterior> {
  const { system, prior, regressors } = given;
  const { chains, draws, warmup, seed } = schedule;
  const model = {
    ...given,
    nu: point.nu,
    siteRegressors: regressors.map((column) => run.share(carry(system, column))),
  };
  const fields = new Float64Array(trace.keeps * system.sites);

  for (let c = 0; c < chains; c++) {
    await run.scope(async (scope) => {
      const random = new Random(scope, seed, c);
      const [a, b] = random.normals(2);
      const [t, v] = [0, 1].map((k) => a * axes[0][k] + b * axes[1][k]);
      const nuScore = prior.nuRange ? prior.nuScore(point.nu) : 0;
      const theta = {
        t: point.t + t,
        v: point.v + v,
        nuScore,
        sigma2: point.sill * Math.exp(prior.alpha === undefined ? -v : 0),
      };
      const chain = new LatentChain(scope, model, random, theta, point.coefficients.slice());
      await chain.begin();

      // w starts as rough as the data, and must settle before the variances may look at it.
      let pace = paceOf(chain, system);
      for (let sweep = 0; sweep < SETTLING * pace.sweeps; sweep++) {
        chain.sweep(sweep % 2 ? pace.reflection : 0);
        await scope.yield();
      }
      chain.learn();

      for (let iteration = 0, updates = 0; iteration < warmup + draws; iteration++) {
        if (iteration === warmup >> 1) pace = paceOf(chain, system);
        chain.tuning = iteration < warmup;
        for (let sweep = 0; sweep < pace.sweeps; sweep++) {
          chain.sweep(pace.reflection);
          chain.updateCoefficients();
          chain.updateVariances();
          if (chain.tuning) chain.learn();
          chain.stretch();
          if (sweep % SWEEPS_PER_PHI === 0) await chain.updateCorrelation(++updates % 3 === 0);
          if (scope.shouldYield) await scope.yield();
        }
        schedule.onProgress((c + (iteration + 1) / (warmup + draws)) / chains);
        if (iteration >= warmup && trace.record(c, iteration - warmup, chain.draw)) {
          fields.set(chain.field, (trace.kept.length - 1) * system.sites);
        }
      }
    });
  }
  return { kind: "latent", draws: trace.kept, fields };
}

/** Over-relaxed sweeps forget w in about 1 / √(the data's share) steps, where plain ones take the square of that. */
function paceOf(chain: LatentChain, { sites }: LatentSystem): { sweeps: number; reflection: number } {
  const rate = Math.sqrt(chain.dataShare);
  const sweeps = Math.max(
    SWEEPS.least,
    Math.min(Math.ceil(2 / rate), SWEEPS.most, Math.floor(SWEEPS.sites / sites)),
  );
  return { sweeps, reflection: Math.max(0, Math.min(0.95, 1 - 2 * rate)) };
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
