// The paper's method: neighbours by line of sight, and one stationary covariance by straight-line distance.
import { CorrelationTable } from "../../covariance/table.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { GaussianLikelihood } from "../../likelihood/gaussian.js";
import { LatentMarginal } from "../../likelihood/latent/marginal.js";
import { LatentSystem } from "../../likelihood/latent/system.js";
import { GraphStatistics } from "../../likelihood/statistics.js";
import { requireRoom } from "../../process/layout.js";
import { paperGraphWarnings } from "../checks/paper-graph.js";
import { estimate } from "../estimate/estimate.js";
import { fitSmoothness } from "../estimate/smoothness.js";
import type { Sample } from "../input/observations.js";
import { sampleLatent } from "../latent/sample.js";
import type { FitOptions } from "../types.js";
import { graphsOf } from "./graphs.js";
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

/** Refuses at once a fit whose graph cannot fit in memory. */
export function checkPaperSize(run: Run, { selection, covariates }: Sample, options: FitOptions): void {
  const count = selection.rows.length;
  if (!options.graph)
    requireRoom(run, count, Math.min(count, neighborCount(options, count)), covariates.length);
}

export async function fitPaper(run: Run, input: FitInput): Promise<FitResult> {
  const { region, regression, plan, options } = input;
  const { reference, observed, observationLinks, selection, warnings } = await graphsOf(run, input);
  const graphWarnings = [
    ...warnings,
    ...paperGraphWarnings(await reference.graph(run), reference.sites.points),
  ];
  input.onLinked();
  const space = await baseSpace(run, input);
  const report = reporter(options, "fit");
  report(0);

  const { regressors, residual, errorVariances } = regression;
  const columns = [...regressors, residual];
  const noise = errorVariances && { nuggetWeights: errorVariances.map(() => 1), errorVariances };
  const onGraph = async (referenceSet: ReferenceSet): Promise<GraphStatistics> =>
    new GraphStatistics(run, await referenceLayout(run, region.store, referenceSet), columns, noise);

  // A latent model that is too large to integrate starts from the response model's mode.
  const system =
    observationLinks && (await LatentSystem.build(run, reference, observationLinks, errorVariances));
  const marginal = system && LatentMarginal.of(run, system, reference.sites.points, columns);
  const table = new CorrelationTable(run, plan.covariance);
  const data = {
    source: marginal ?? (await onGraph(await observed())),
    table,
    regressorCount: regressors.length,
    siteCount: residual.length,
    thinning: marginal ? 1 : Math.max(1, Math.floor(residual.length / ROUGH_SITES)),
    criterion: criterionOf(plan),
    onEvaluation: plan.inference === "mcmc" ? undefined : evaluationCounter(report, EXPECTED_EVALUATIONS),
  };
  const { best } = await fitSmoothness(new GaussianLikelihood(data, space), plan.nu);
  const problem = { ...best, ...problemContext(input) };

  const context = { referenceSet: reference, selection, graphWarnings };
  if (system) {
    const latent = await sampleLatent(run, problem, { system, marginal, table, columns }, options, report);
    report(1);
    return { ...context, ...latent };
  }
  const { nodes, weights, ...estimates } = await estimate(run, problem, plan.inference, options, report);
  report(1);
  return { ...context, ...estimates, posterior: { kind: "response", nodes, weights, columns, noise } };
}
