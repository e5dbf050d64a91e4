// Repeated observations at a site reduce exactly to their precision-weighted mean, which takes part in the graph, and
// their deviations from it, which are independent of the field.
import type { Covariance, CovarianceParameters } from "../covariance/parameters.js";
import { addTo, triangle } from "../numerics/dense.js";
import { writeData, type Noise } from "../process/tile.js";
import type { GraphStatistics, StatisticsSource, SufficientStatistics } from "./statistics.js";

type NoiseParameters = Pick<CovarianceParameters, "alpha" | "errorScale">;

export interface SiteMeans {
  columns: Float64Array[];
  /** Undefined when each site has one observation, with just the nugget. */
  noise: Noise | undefined;
  /** The statistics of the deviations from the means. */
  within: SufficientStatistics;
}

export class RepeatedSites {
  /** Whether the weights of the means depend on the parameters. */
  readonly hasVaryingMeans: boolean;
  private readonly counts: Int32Array;
  /** The means at alpha = 1, where they serve for every alpha. */
  private readonly constant: SiteMeans | undefined;

  /** The columns and known error variances run along the observations, as does `siteOf`. */
  constructor(
    private readonly siteOf: Int32Array,
    siteCount: number,
    private readonly columns: Float64Array[],
    private readonly errorVariances: Float64Array | undefined,
  ) {
    this.counts = new Int32Array(siteCount);
    for (const site of siteOf) this.counts[site]++;
    this.hasVaryingMeans = errorVariances !== undefined && siteCount < siteOf.length;
    this.constant = this.hasVaryingMeans ? undefined : this.reduce({ alpha: 1 });
  }

  get columnCount(): number {
    return this.columns.length;
  }

  at(parameters: NoiseParameters): SiteMeans {
    if (!this.constant) return this.reduce(parameters);
    const { count, logDeterminant, products } = this.constant.within;
    if (count === 0) return this.constant;
    const { alpha } = parameters;
    const within = {
      count,
      logDeterminant: logDeterminant + count * Math.log(alpha),
      smallestVariance: alpha,
      products: products.map((product) => product / alpha),
    };
    return { ...this.constant, within };
  }

  private reduce({ alpha, errorScale = 0 }: NoiseParameters): SiteMeans {
    const { siteOf, counts, columns, errorVariances } = this;
    const products = new Float64Array(triangle(columns.length));
    const within = {
      count: siteOf.length - counts.length,
      logDeterminant: 0,
      smallestVariance: Infinity,
      products,
    };
    if (within.count === 0 && !errorVariances)
      return { columns: columns.map((column) => inSiteOrder(column, siteOf)), noise: undefined, within };
    const varianceOf = (i: number): number =>
      counts[siteOf[i]] > 1 ? alpha + errorScale * (errorVariances?.[i] ?? 0) : 1;
    const precisions = new Float64Array(counts.length);
    for (let i = 0; i < siteOf.length; i++) precisions[siteOf[i]] += 1 / varianceOf(i);

    const means = columns.map(() => new Float64Array(counts.length));
    const noise = {
      nuggetWeights: new Float64Array(counts.length),
      errorVariances: new Float64Array(counts.length),
    };
    for (let i = 0; i < siteOf.length; i++) {
      const site = siteOf[i];
      const weight = 1 / (varianceOf(i) * precisions[site]);
      for (let c = 0; c < columns.length; c++) means[c][site] += weight * columns[c][i];
      noise.nuggetWeights[site] += weight * weight;
      noise.errorVariances[site] += weight * weight * (errorVariances?.[i] ?? 0);
    }

    const deviations = new Float64Array(columns.length);
    for (let i = 0; within.count > 0 && i < siteOf.length; i++) {
      const site = siteOf[i];
      if (counts[site] === 1) continue;
      const variance = varianceOf(i);
      within.logDeterminant += Math.log(variance) + Math.log(precisions[site]) / counts[site];
      within.smallestVariance = Math.min(within.smallestVariance, variance);
      for (let c = 0, at = 0; c < columns.length; c++) {
        deviations[c] = columns[c][i] - means[c][site];
        for (let other = 0; other <= c; other++)
          products[at++] += (deviations[c] * deviations[other]) / variance;
      }
    }
    return { columns: means, noise, within };
  }
}

function inSiteOrder(column: Float64Array, siteOf: Int32Array): Float64Array {
  const values = new Float64Array(column.length);
  for (let i = 0; i < column.length; i++) values[siteOf[i]] = column[i];
  return values;
}

/** The statistics of two independent parts of the data. */
export function addStatistics(a: SufficientStatistics, b: SufficientStatistics): SufficientStatistics {
  const products = a.products.slice();
  addTo(products, b.products, 1);
  return {
    count: a.count + b.count,
    logDeterminant: a.logDeterminant + b.logDeterminant,
    smallestVariance: Math.min(a.smallestVariance, b.smallestVariance),
    products,
  };
}

/** The statistics of all the observations, from a graph on the sites' means; or those of the means alone. */
export function withRepeats(
  graph: GraphStatistics,
  repeats: RepeatedSites,
  { meansOnly = false } = {},
): StatisticsSource {
  return {
    async compute(covariance: Covariance, thinning, onlyNoiseChanged) {
      const { columns, noise, within } = repeats.at(covariance);
      if (repeats.hasVaryingMeans) writeData(graph.space.data, columns, noise);
      const between = await graph.compute(covariance, thinning, onlyNoiseChanged);
      if (meansOnly) return between;
      return {
        ...addStatistics(between, within),
        sites: between.sites && { ...between.sites, rest: within },
      };
    },
  };
}
