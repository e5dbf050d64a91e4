// The likelihood on a multiscale graph. For a large data set it takes a sample of the sites' conditionals, with more of
// the coarse ones: that is quicker, and keeps the closest pairs from ruling the fit.
import { CorrelationTable } from "../../covariance/table.js";
import type { MultiscaleReferenceSet } from "../../graph/multiscale/reference-set.js";
import { FEW_SITES } from "../../inference/quadrature/grid.js";
import type { Run } from "../../kernels/run.js";
import { GaussianLikelihood, generalizedLeastSquares } from "../../likelihood/gaussian.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import { addStatistics, withRepeats, type RepeatedSites } from "../../likelihood/repeats.js";
import type { CovarianceSpace } from "../../likelihood/space.js";
import { GraphStatistics, type StatisticsSource } from "../../likelihood/statistics.js";
import { triangle } from "../../numerics/dense.js";
import { buildLayout } from "../../process/layout.js";
import { shareData, type PointData } from "../../process/tile.js";
import { criterionOf } from "../fit/method.js";
import type { Plan } from "../fit/plan.js";

export const MAX_SAMPLED_SITES = 6000;
/** A sample may lack a rare level of a covariate. This share of the regressors' own products keeps them independent. */
const SAMPLE_RIDGE = 1e-8;
/** In the tails of the log density. */
const INTERPOLATION_TOLERANCE = 0.05;
/** With fewer sites, scoring gives only a rough curvature, and evaluations cost next to nothing. */
const MIN_SCORED_SITES = 100;
const SITES_PER_PASS = 2 ** 16;

export interface TrainingData {
  referenceSet: MultiscaleReferenceSet;
  repeats: RepeatedSites;
  plan: Plan;
}

/** Every site, or a systematic sample in which the site of rank r has a chance proportional to 1 / √r. */
function sampledSites(order: Int32Array): Int32Array {
  const n = order.length;
  if (n <= MAX_SAMPLED_SITES) return order.map((_, site) => site);
  const c = Math.sqrt(n) - Math.sqrt(n - MAX_SAMPLED_SITES);
  const rankOf = (k: number): number => (k <= c * c ? k : Math.floor(((k + c * c) / (2 * c)) ** 2));
  return new Int32Array(MAX_SAMPLED_SITES).map((_, k) => order[rankOf(k)]).sort();
}

async function statisticsOf(
  run: Run,
  { referenceSet, repeats }: TrainingData,
  owners: Int32Array,
  shared?: { points: Float64Array; data: PointData },
): Promise<GraphStatistics> {
  const { size, sites, anisotropic } = referenceSet;
  const sets = await (owners.length === size ? referenceSet.graph(run) : referenceSet.linkSites(run, owners));
  const { columns, noise } = repeats.at({ alpha: 1 });
  return new GraphStatistics(
    run,
    await buildLayout(run, sets, shared?.points ?? sites.points, { owners, anisotropic }),
    columns,
    noise,
    shared?.data,
  );
}

export async function trainingLikelihood(
  run: Run,
  data: TrainingData,
  space: CovarianceSpace,
  onEvaluation: () => void,
): Promise<GaussianLikelihood> {
  const { referenceSet, repeats, plan } = data;
  const owners = sampledSites(referenceSet.order);
  const exact = withRepeats((await statisticsOf(run, data, owners)).keepingSites(), repeats);
  const regressorCount = repeats.columnCount - 1;
  const withRidge: StatisticsSource = {
    async compute(covariance, thinning, onlyNoiseChanged) {
      const statistics = await exact.compute(covariance, thinning, onlyNoiseChanged);
      const { products } = statistics;
      const largest = products.reduce((a, b) => Math.max(a, b));
      for (let j = 1; j < regressorCount; j++) products[triangle(j, j)] += SAMPLE_RIDGE * largest;
      return statistics;
    },
  };
  return new GaussianLikelihood(
    {
      source: owners.length < referenceSet.size ? withRidge : exact,
      table: new CorrelationTable(run, plan.covariance),
      regressorCount,
      siteCount: owners.length,
      thinning: 1,
      isScored: owners.length >= MIN_SCORED_SITES,
      tolerance: owners.length >= FEW_SITES ? INTERPOLATION_TOLERANCE : undefined,
      criterion: criterionOf(plan),
      onEvaluation,
    },
    space,
  );
}

/**
 * The nodes with the coefficients of their covariates estimated from every site, where the likelihood took a sample.
 * An intercept alone needs no more: it is set by the coarsest sites, which the sample has.
 */
export async function withAllSites(
  outer: Run,
  data: TrainingData,
  nodes: PosteriorNode[],
): Promise<PosteriorNode[]> {
  const { referenceSet, repeats, plan } = data;
  const regressorCount = repeats.columnCount - 1;
  if (referenceSet.size <= MAX_SAMPLED_SITES || regressorCount === 1) return nodes;

  const totals = nodes.map((node) => repeats.at(node).within);
  await outer.scope(async (whole) => {
    const { columns, noise } = repeats.at({ alpha: 1 });
    const shared = {
      points: await whole.copyIn(referenceSet.sites.points),
      data: shareData(whole, columns, referenceSet.size, noise),
    };
    for (let start = 0; start < referenceSet.size; start += SITES_PER_PASS) {
      await whole.scope(async (run) => {
        const owners = new Int32Array(Math.min(SITES_PER_PASS, referenceSet.size - start)).map(
          (_, i) => start + i,
        );
        const source = withRepeats(await statisticsOf(run, data, owners, shared), repeats, {
          meansOnly: true,
        });
        const table = new CorrelationTable(run, plan.covariance);
        for (const [k, node] of nodes.entries())
          totals[k] = addStatistics(totals[k], await source.compute(table.bind(node)));
      });
    }
  });
  return nodes.map((node, k) => {
    const { coefficients, root } = generalizedLeastSquares(totals[k], regressorCount);
    return { ...node, coefficients, root };
  });
}
