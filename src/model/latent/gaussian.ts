// Fits the Gaussian latent model, with w integrated out.
import { CorrelationTable } from "../../covariance/table.js";
import { MANY_SITES } from "../../inference/quadrature/grid.js";
import type { Run } from "../../kernels/run.js";
import { GaussianLikelihood } from "../../likelihood/gaussian.js";
import { solverWarnings } from "../../likelihood/latent/choose-solver.js";
import { LatentMarginal } from "../../likelihood/latent/marginal.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { Candidate } from "../estimate/problem.js";
import { fitSmoothness, tryCandidate } from "../estimate/smoothness.js";
import {
  baseSpace,
  criterionOf,
  evaluationCounter,
  problemContext,
  type FitInput,
  type FitResult,
} from "../fit/method.js";
import { responseLikelihood } from "../fit/paper.js";
import { reporter } from "../fit/region.js";
import { latentGraph, type LatentGraph } from "./graphs.js";
import { sampleLatent } from "./sample.js";
import { chooseStructure, explainStructure, scalesOf, type LatentField } from "./structure.js";

const EXPECTED_EVALUATIONS = 90;
const LARGE_FIELD = 1500;

interface GaussianField extends LatentField<PosteriorNode> {
  marginal: LatentMarginal;
  likelihood: GaussianLikelihood;
}

export async function fitLatent(run: Run, input: FitInput): Promise<FitResult> {
  const { regression, plan, options } = input;
  const first = await latentGraph(run, input);
  input.onLinked();
  const isAuto = plan.method === "auto";
  const space = await baseSpace(run, input, isAuto ? scalesOf(input, first.referenceSet) : {});
  const report = reporter(options, "fit");
  report(0);

  const { regressors, residual, errorVariances } = regression;
  const table = new CorrelationTable(run, plan.covariance);
  const onEvaluation =
    plan.inference === "mcmc" ? undefined : evaluationCounter(report, EXPECTED_EVALUATIONS);
  const fieldOn = async ({ links, ...graph }: LatentGraph): Promise<GaussianField> => {
    const marginal = await LatentMarginal.of(
      run,
      graph.referenceSet,
      links,
      [...regressors, residual],
      errorVariances,
    );
    const data = {
      source: marginal,
      table,
      regressorCount: regressors.length,
      // An evaluation of a large field costs as much as that of a response model with many sites, and gets as coarse a grid.
      siteCount: Math.max(residual.length, marginal.sites < LARGE_FIELD ? 0 : MANY_SITES),
      thinning: 1,
      criterion: criterionOf(plan),
      onEvaluation,
    };
    return { graph, marginal, likelihood: new GaussianLikelihood(data, space) };
  };
  const plain = await fieldOn(first);
  const [best, { graph, marginal }] = isAuto
    ? await chooseStructure(run, input, plain, fieldOn)
    : [await fitPaperField(run, input, plain), plain];

  const estimates = await sampleLatent(
    run,
    { ...best, ...problemContext(input) },
    { marginal, table },
    input,
    report,
  );
  estimates.warnings.push(...solverWarnings(marginal.solver));
  report(1);
  return { ...graph, ...estimates, choice: explainStructure(input, best, estimates.summary) };
}

async function fitPaperField(
  run: Run,
  input: FitInput,
  { marginal, likelihood }: GaussianField,
): Promise<Candidate> {
  const started = marginal.solver.isSmall ? undefined : await fromResponseModel(run, input, likelihood);
  return started ?? (await fitSmoothness(likelihood, input.plan.nu)).best;
}

/** The response model is many times cheaper, and near enough to choose nu and to start the search for the mode. */
async function fromResponseModel(
  run: Run,
  input: FitInput,
  likelihood: GaussianLikelihood,
): Promise<Candidate | undefined> {
  const { region, sample, placement, plan } = input;
  const { mode, likelihood: response } = await run.scope(async (scope) => {
    const { referenceSet } = await region.link(sample.selection, placement, { search: true });
    return (
      await fitSmoothness(await responseLikelihood(scope, input, referenceSet, likelihood.space), plan.nu)
    ).best;
  });
  return tryCandidate(likelihood.over(response.space), { start: mode.peak.free, axes: mode.axes });
}
