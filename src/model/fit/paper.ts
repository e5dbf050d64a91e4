// The paper's method: neighbours by line of sight, and one stationary covariance by straight-line distance.
import { CorrelationTable } from "../../covariance/table.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { MANY_SITES } from "../../inference/quadrature/grid.js";
import type { Run } from "../../kernels/run.js";
import { GaussianLikelihood } from "../../likelihood/gaussian.js";
import type { ResponsePosterior } from "../../likelihood/posterior.js";
import type { CovarianceSpace } from "../../likelihood/space.js";
import { GraphStatistics } from "../../likelihood/statistics.js";
import { requireRoom } from "../../process/layout.js";
import { paperGraphWarnings } from "../checks/paper-graph.js";
import { estimate } from "../estimate/estimate.js";
import { fitSmoothness } from "../estimate/smoothness.js";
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
import { neighborCount, referenceLayout, reporter } from "./region.js";

/** About how many evaluations a grid takes. */
const EXPECTED_EVALUATIONS = 90;
/** The search for the mode starts on a rough likelihood of about this many sites. */
const ROUGH_SITES = 4096;
/** In the tails of the log density. It moves estimates by less than the placing of the grid does. */
const INTERPOLATION_TOLERANCE = 0.01;

/** Refuses at once a fit whose graph cannot fit in memory. */
export function checkPaperSize(run: Run, { selection, covariates }: Sample, options: FitOptions): void {
  const count = selection.rows.length;
  if (!options.graph)
    requireRoom(run, count, Math.min(count, neighborCount(options, count)), covariates.length);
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
  const data = {
    source: new GraphStatistics(run, await referenceLayout(run, region.store, referenceSet), columns, noise),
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
  const { region, placement, regression, plan, options } = input;
  const { selection } = input.sample;
  const { referenceSet, warnings } = await region.link(selection, placement);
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
  const { best } = await fitSmoothness(
    await responseLikelihood(run, input, referenceSet, space, onEvaluation),
    plan.nu,
  );
  const problem = { ...best, ...problemContext(input) };
  const { nodes, weights, ...estimates } = await estimate(run, problem, plan.inference, options, report);
  report(1);
  const posterior = { kind: "response", nodes, weights, ...dataOf(regression) } as const;
  return { referenceSet, selection, graphWarnings, ...estimates, posterior };
}
