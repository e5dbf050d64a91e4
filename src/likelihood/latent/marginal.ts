// The Gaussian latent model with w integrated out: the statistics that the response model's likelihood takes, and
// draws of w given the parameters.
import type { Covariance } from "../../covariance/parameters.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { addTo } from "../../numerics/dense.js";
import type { Random } from "../../numerics/random.js";
import { LATENT_NUGGET, type ParameterDraw } from "../posterior.js";
import type { SufficientStatistics } from "../statistics.js";
import { solverFor } from "./choose-solver.js";
import { LeastSquares } from "./least-squares.js";
import type { LatentSolver } from "./solver.js";
import { LatentSystem, type ObservationLinks } from "./system.js";

const TOLERANCE = 1e-7;
/** How many deviations are solved for at once. */
const DRAWS_PER_BATCH = 16;

export class LatentMarginal {
  private constructor(
    private readonly run: Run,
    private readonly leastSquares: LeastSquares,
    private readonly errorVariances: Float64Array | undefined,
  ) {}

  /** `columns` are the regressors and the response. */
  static async of(
    run: Run,
    referenceSet: ReferenceSet,
    links: ObservationLinks,
    columns: Float64Array[],
    errorVariances?: Float64Array,
  ): Promise<LatentMarginal> {
    const system = await LatentSystem.build(run, referenceSet, links);
    const leastSquares = new LeastSquares(run, system, await solverFor(run, system), columns);
    return new LatentMarginal(run, leastSquares, errorVariances);
  }

  get sites(): number {
    return this.leastSquares.system.sites;
  }

  get solver(): LatentSolver {
    return this.leastSquares.solver;
  }

  async compute(covariance: Covariance): Promise<SufficientStatistics> {
    const { system, solver } = this.leastSquares;
    await this.weigh(covariance);
    const logDeterminant = (await solver.logDeterminant(TOLERANCE)) - system.logPrecision();
    const products = await this.leastSquares.solve(TOLERANCE);
    return { count: system.rows - system.sites, logDeterminant, smallestVariance: LATENT_NUGGET, products };
  }

  /** Writes a draw of w for each of some draws that share a covariance, one after another. */
  async drawFields(
    covariance: Covariance,
    draws: ParameterDraw[],
    random: Random,
    out: Float64Array,
  ): Promise<void> {
    const { leastSquares, sites } = this;
    const { solver } = leastSquares;
    await this.weigh(covariance);
    await leastSquares.solve(TOLERANCE);
    for (let first = 0; first < draws.length; first += DRAWS_PER_BATCH) {
      await this.run.scope(async (run) => {
        const batch = draws.slice(first, first + DRAWS_PER_BATCH);
        const noises = batch.map(() => random.fillNormal(run.zeros(solver.noiseKeys.length)));
        await solver.deviate(noises);
        batch.forEach(({ coefficients, sigma2 }, k) => {
          const field = out.subarray((first + k) * sites, (first + k + 1) * sites);
          addTo(leastSquares.detrendedField(coefficients, field), noises[k], Math.sqrt(sigma2));
        });
      });
    }
  }

  /** Sets the system at a sill of 1. */
  private async weigh(covariance: Covariance): Promise<void> {
    const { system } = this.leastSquares;
    const { alpha, errorScale = 0 } = covariance;
    const { observationPrecisions, observationConditionals } = system;
    await system.setPrior({ ...covariance, alpha: LATENT_NUGGET }, 1);
    for (let i = 0; i < observationPrecisions.length; i++) {
      const noise = alpha + errorScale * (this.errorVariances?.[i] ?? 0);
      observationPrecisions[i] = 1 / (noise + (observationConditionals?.variances[i] ?? 0));
    }
    system.observationsChanged();
  }
}
