// The paper's method: neighbours by line of sight, and one stationary covariance by straight-line distance.
import { CorrelationTable } from "../../covariance/table.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { MANY_SITES } from "../../inference/quadrature/grid.js";
import type { Run } from "../../kernels/run.js";
import { GaussianLikelihood } from "../../likelihood/gaussian.js";
import { statisticsInPasses } from "../../likelihood/passes.js";
import type { ResponsePosterior } from "../../likelihood/posterior.js";
import type { CovarianceSpace } from "../../likelihood/space.js";
import { GraphStatistics } from "../../likelihood/statistics.js";
import { bytesPerSite, requireRoom } from "../../process/layout.js";
import { paperGraphWarnings } from "../checks/paper-graph.js";
import { estimate } from "../estimate/estimate.js";
import { fitSmoothness } from "../estimate/smoothness.js";
import { estimateFrom, warmStartOf } from "../estimate/warm-start.js";
import type { Sample } from "../input/observations.js";
import type { FitOptions } from "../types.js";
import {
  baseSpace,
  criterionOf,
  evaluationCounter,
  problemContext,
  type FitInput,
  type FitResult,
} from "./method.js";
import type { Plan } from "./plan.js";
import { neighborCount, referenceLayout, reporter } from "./region.js";

/** About how many evaluations a grid takes. */
const EXPECTED_EVALUATIONS = 90;
/** The search for the mode starts on a rough likelihood of about this many sites. */
const ROUGH_SITES = 4096;
/** In the tails of the log density. It moves estimates by less than the placing of the grid does. */
const INTERPOLATION_TOLERANCE = 0.05;

/** With more neighbours, so large a fit would take hours. */
const MAX_NEIGHBORS_IN_PASSES = 30;
/** Tiles that would take more bytes are built in passes. */
export const TILE_MEMORY = { bytes: 3.5 * 2 ** 30 };

/** Refuses at once a fit whose graph cannot fit in memory. */
export function checkPaperSize(
  run: Run,
  { selection, covariates }: Sample,
  plan: Plan,
  options: FitOptions,
): void {
  if (options.graph) return;
  const [count, columns] = [selection.rows.length, covariates.length];
  const m = Math.min(count, neighborCount(options, count));
  // Without tiles, the peak is in the search or in predicting: the sets, the sites and their indexes, and the data.
  const inPasses = plan.model === "response" && m <= MAX_NEIGHBORS_IN_PASSES;
  requireRoom(run, count, m, columns, inPasses ? 4 * m + 8 * columns + 200 : undefined);
}

/** The likelihood of the response model on a graph of the observations. */
export async function responseLikelihood(
  run: Run,
  { region, regression, plan }: FitInput,
  referenceSet: ReferenceSet,
  space: CovarianceSpace,
  onEvaluation?: (share: number) => void,
): Promise<GaussianLikelihood> {
  const { columns, noise } = dataOf(regression);
  const { size, setSize, sites } = referenceSet;
  const inPasses =
    plan.model === "response" && size * bytesPerSite(setSize, columns.length) > TILE_MEMORY.bytes;
  const data = {
    source: inPasses
      ? await statisticsInPasses(run, await referenceSet.graph(run), sites.points, { columns, noise })
      : new GraphStatistics(run, await referenceLayout(run, region.store, referenceSet), columns, noise),
    table: new CorrelationTable(run, plan.covariance),
    regressorCount: columns.length - 1,
    siteCount: referenceSet.size,
    thinning: Math.max(1, Math.floor(referenceSet.size / ROUGH_SITES)),
    criterion: criterionOf(plan),
    tolerance: referenceSet.size >= MANY_SITES ? INTERPOLATION_TOLERANCE : undefined,
    onEvaluation,
  };
  return new GaussianLikelihood(data, space);
}

function dataOf({
  regressors,
  residual,
  errorVariances,
}: FitInput["regression"]): Pick<ResponsePosterior, "columns" | "noise"> {
  const noise = errorVariances && { nuggetWeights: errorVariances.map(() => 1), errorVariances };
  return { columns: [...regressors, residual], noise };
}

export async function fitPaper(run: Run, input: FitInput): Promise<FitResult> {
  const { region, placement, regression, plan, options, fold } = input;
  const { selection } = input.sample;
  const { referenceSet, warnings } = await region.link(selection, placement, { fold });
  const graphWarnings = [
    ...warnings,
    ...paperGraphWarnings(await referenceSet.graph(run), referenceSet.sites.points),
  ];
  input.onLinked();
  const space = await baseSpace(run, input);
  const report = reporter(options, "fit");
  report(0);

  const onEvaluation =
    plan.inference === "mcmc" ? undefined : evaluationCounter(report, EXPECTED_EVALUATIONS);
  const likelihood = await responseLikelihood(run, input, referenceSet, space, onEvaluation);
  let estimation = fold?.whole.start && (await estimateFrom(fold.whole.start, likelihood, fold.rows));
  if (!estimation) {
    const fits = await fitSmoothness(likelihood, plan.nu);
    const problem = { ...fits.best, ...problemContext(input) };
    estimation = await estimate(run, problem, plan.inference, options, report);
    if (fold && plan.inference === "grid") fold.whole.start = warmStartOf(fits, estimation, fold.rows);
  }
  const { nodes, weights, ...estimates } = estimation;
  report(1);
  const posterior = { kind: "response", nodes, weights, ...dataOf(regression) } as const;
  return { referenceSet, selection, graphWarnings, ...estimates, posterior };
}
