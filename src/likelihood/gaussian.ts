// The Gaussian likelihood with the coefficients and sigma2 integrated out, which leaves a density in the rest.
import { PACKED_LENGTH, packParameters, type CovarianceParameters } from "../covariance/parameters.js";
import type { CorrelationTable } from "../covariance/table.js";
import { InputError, optionName } from "../errors.js";
import { MIN_PIVOT } from "../kernels/generated/constants.js";
import { addTo, cholesky, logDeterminant, solveUpper, triangle } from "../numerics/dense.js";
import type { Evaluation, Interpolation, MarginalLikelihood, NormalTerms, Scoring } from "./marginal.js";
import type { PosteriorNode } from "./posterior.js";
import type { CovarianceLikelihood, CovarianceSpace } from "./space.js";
import type { SiteResiduals, StatisticsSource, SufficientStatistics } from "./statistics.js";

const MAX_CACHED_STATISTICS = 64;

export interface GaussianData {
  /** Its columns are the regressors, then the response. */
  source: StatisticsSource;
  table: CorrelationTable;
  regressorCount: number;
  siteCount: number;
  thinning: number;
  criterion: MarginalLikelihood<unknown>["criterion"];
  /** Set when the source keeps its sites' residuals, so that the mode can be found by scoring. */
  isScored?: boolean;
  /** That of `Interpolation`. Default: statistics are never interpolated. */
  tolerance?: number;
  /** Called after each evaluation, with the share of the sites that it used. */
  onEvaluation?: (share: number) => void;
}

/** Computes statistics, and spares the work that the last few calls have done already. */
class StatisticsCache {
  private readonly recent = new Map<string, SufficientStatistics>();
  private lastCorrelations: Float64Array | undefined;

  constructor(private readonly data: GaussianData) {}

  /** `mayRecur` is set when a coordinate is inert, since moving along it asks for the same statistics again. */
  async at(
    parameters: CovarianceParameters,
    thinning: number,
    mayRecur: boolean,
  ): Promise<SufficientStatistics> {
    const { source, table, onEvaluation } = this.data;
    const { alpha, errorScale } = parameters;
    const correlations = packParameters(
      { ...parameters, alpha: 0, errorScale: 0 },
      new Float64Array(PACKED_LENGTH + 1),
    );
    correlations[PACKED_LENGTH] = thinning;
    const key = mayRecur ? `${correlations.join()} ${alpha} ${errorScale}` : "";
    const known = this.recent.get(key);
    if (known) return known;
    const onlyNoiseChanged = correlations.every((value, k) => value === this.lastCorrelations?.[k]);
    this.lastCorrelations = correlations;
    const statistics = await source.compute(table.bind(parameters), thinning, onlyNoiseChanged);
    if (this.recent.size >= MAX_CACHED_STATISTICS) this.recent.clear();
    if (mayRecur) this.recent.set(key, statistics);
    onEvaluation?.(1 / thinning);
    return statistics;
  }
}

export class GaussianLikelihood implements CovarianceLikelihood {
  readonly siteCount: number;
  readonly thinning: number;
  readonly criterion: GaussianData["criterion"];
  readonly scoring: Scoring<PosteriorNode> | undefined;
  readonly interpolation: Interpolation<PosteriorNode> | undefined;
  private readonly hasInertCoordinate: boolean;

  constructor(
    private readonly data: GaussianData,
    readonly space: CovarianceSpace,
    private readonly cache = new StatisticsCache(data),
  ) {
    this.siteCount = data.siteCount;
    this.thinning = data.thinning;
    this.criterion = data.criterion;
    this.hasInertCoordinate = space.coordinates.some(({ isInert }) => isInert);
    if (data.tolerance && !this.hasInertCoordinate)
      this.interpolation = {
        tolerance: data.tolerance,
        statisticsAt: async (free) =>
          toSmooth(await cache.at(space.constrain(free), 1, false), data.regressorCount + 1),
        evaluate: (free, values) =>
          this.evaluationOf(free, space.constrain(free), fromSmooth(values, data.regressorCount + 1)),
      };
    if (data.isScored)
      this.scoring = {
        evaluate: (free) => this.evaluateTerms(free),
        logPrior: (free) => space.logPrior(free, data.criterion),
      };
  }

  over(space: CovarianceSpace): GaussianLikelihood {
    return new GaussianLikelihood(this.data, space, this.cache);
  }

  async expect(points: Float64Array[]): Promise<void> {
    const { source, table } = this.data;
    await source.prepare?.(points.map((free) => table.bind(this.space.constrain(free))));
  }

  async evaluate(free: Float64Array, thinning = 1): Promise<Evaluation<PosteriorNode>> {
    const parameters = this.space.constrain(free);
    const statistics = await this.cache.at(parameters, thinning, this.hasInertCoordinate);
    return this.evaluationOf(free, parameters, statistics);
  }

  private async evaluateTerms(free: Float64Array): Promise<Evaluation<PosteriorNode>> {
    const parameters = this.space.constrain(free);
    const statistics = await this.cache.at(parameters, 1, false);
    const evaluation = this.evaluationOf(free, parameters, statistics);
    const priorScale = this.criterion === "posterior" ? this.space.prior.sill(parameters.alpha).scale : 0;
    const terms = normalTerms(statistics.sites as SiteResiduals, evaluation.conditional, priorScale);
    return { ...evaluation, terms };
  }

  private evaluationOf(
    free: Float64Array,
    parameters: CovarianceParameters,
    statistics: SufficientStatistics,
  ): Evaluation<PosteriorNode> {
    const { space, criterion } = this;
    const p = this.data.regressorCount;
    const { coefficients, root, residualSquares } = generalizedLeastSquares(statistics, p);

    const isBayesian = criterion === "posterior";
    const sillPrior = isBayesian ? space.prior.sill(parameters.alpha) : { shape: 0, scale: 0 };
    const shape = (criterion === "ml" ? statistics.count : statistics.count - p) / 2 + sillPrior.shape;
    const scale = residualSquares / 2 + sillPrior.scale;
    const bestSill = isBayesian ? Math.min(scale / shape, space.prior.maxSill) : scale / shape;
    const sill = parameters.errorScale === undefined ? bestSill : 1 / parameters.errorScale;
    const df = isBayesian && parameters.errorScale === undefined ? 2 * shape : Infinity;

    const logDensity =
      -0.5 * statistics.logDeterminant -
      (criterion === "ml" ? 0 : logDeterminant(root, p)) -
      (shape * Math.log(sill) + scale / sill) +
      space.logPrior(free, criterion);
    const hasFailed = isSingular(statistics) || Number.isNaN(logDensity);
    return {
      free,
      logDensity: hasFailed ? -Infinity : logDensity,
      conditional: { ...parameters, sill, df, coefficients, root },
    };
  }
}

/** The Cholesky factor of the products with the logs of its diagonal, which any values keep valid; log |K|; the count. */
function toSmooth(statistics: SufficientStatistics, columns: number): Float64Array {
  const { products, logDeterminant, count } = statistics;
  const values = Float64Array.from([...cholesky(products, columns), logDeterminant, count]);
  for (let i = 0; i < columns; i++) values[triangle(i, i)] = Math.log(values[triangle(i, i)]);
  return isSingular(statistics) ? values.fill(NaN) : values;
}

function fromSmooth(values: Float64Array, columns: number): SufficientStatistics {
  const products = new Float64Array(triangle(columns));
  for (let i = 0; i < columns; i++) {
    values[triangle(i, i)] = Math.exp(values[triangle(i, i)]);
    for (let j = 0; j <= i; j++)
      for (let k = 0; k <= j; k++)
        products[triangle(i, j)] += values[triangle(i, k)] * values[triangle(j, k)];
  }
  const [logDeterminant, count] = values.subarray(products.length);
  return { products, logDeterminant, count, smallestVariance: 1 };
}

/** A term for each site, one for the sill's inverse gamma prior of scale `priorScale`, and one for all the rest. */
function normalTerms(
  { precisions: own, columns, rest }: SiteResiduals,
  { coefficients, sill }: PosteriorNode,
  priorScale: number,
): NormalTerms {
  const [count, p] = [own.length, coefficients.length];
  const [residuals, precisions] = [new Float64Array(count + 2), new Float64Array(count + 2)];
  residuals.set(columns[p]);
  for (let j = 0; j < p; j++) addTo(residuals.subarray(0, count), columns[j], -coefficients[j]);
  addTo(precisions.subarray(0, count), own, 1 / sill);

  // These two have a residual of 1, and all their change in the precision.
  residuals.fill(1, count);
  precisions[count] = (2 * priorScale) / sill;
  const combination = [...coefficients, -1];
  for (let i = 0, at = 0; rest && i <= p; i++)
    for (let j = 0; j <= i; j++)
      precisions[count + 1] +=
        ((i === j ? 1 : 2) * combination[i] * combination[j] * rest.products[at++]) / sill;
  return { residuals, precisions };
}

export const isSingular = ({ smallestVariance }: SufficientStatistics): boolean =>
  !(smallestVariance > MIN_PIVOT);

/** `root` is the Cholesky factor of the coefficients' precision. */
export function generalizedLeastSquares(
  { products }: SufficientStatistics,
  p: number,
): { coefficients: Float64Array; root: Float64Array; residualSquares: number } {
  const lower = cholesky(products, p + 1);
  return {
    coefficients: solveUpper(lower, lower.slice(triangle(p), triangle(p, p))),
    root: lower.slice(0, triangle(p)),
    residualSquares: lower[triangle(p, p)] ** 2,
  };
}

export function singularCovariance(): InputError {
  return new InputError(
    "The covariance matrix is singular: some sites repeat, or are too close for so smooth a field with so small a " +
      `nugget. Allow a nugget (tau2), or lower ${optionName("nu")}.`,
    { option: "nu" },
  );
}
