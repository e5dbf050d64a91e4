// Fits a latent field to a response that is not Gaussian.
import { CorrelationTable } from "../../covariance/table.js";
import { InputError, optionName } from "../../errors.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { FEW_SITES } from "../../inference/quadrature/grid.js";
import type { Run } from "../../kernels/run.js";
import type { ResponseFamilyName } from "../../likelihood/families/index.js";
import {
  LaplaceApproximation,
  LaplaceLikelihood,
  type LaplaceNode,
} from "../../likelihood/laplace/likelihood.js";
import { benchmark } from "../../likelihood/laplace/benchmark.js";
import { FieldSearch } from "../../likelihood/laplace/newton.js";
import { startingFit } from "../../likelihood/laplace/plain.js";
import { refine, type LaplacePosterior } from "../../likelihood/laplace/refine.js";
import { familyTerm, LaplaceSpace } from "../../likelihood/laplace/space.js";
import { solverFor, solverWarnings } from "../../likelihood/latent/choose-solver.js";
import { LatentSystem } from "../../likelihood/latent/system.js";
import { toBeta } from "../../process/regression.js";
import { MAX_STABLE_NU, stabilize } from "../../process/stability.js";
import { autoPlanOf } from "../auto/plan.js";
import { timeTermsOf } from "../auto/time.js";
import { estimateByDesign } from "../estimate/by-design.js";
import { estimate, finish } from "../estimate/estimate.js";
import type { Candidate, Estimation, Problem } from "../estimate/problem.js";
import { tryCandidate } from "../estimate/smoothness.js";
import { summarizeBeta } from "../estimate/summary.js";
import {
  baseSpace,
  criterionOf,
  evaluationCounter,
  problemContext,
  type FitInput,
  type FitResult,
} from "../fit/method.js";
import { callerRows, reporter } from "../fit/region.js";
import { responseData } from "../input/response.js";
import { graphAtObservations } from "./graphs.js";
import { chooseStructure, explainStructure, scalesOf, type LatentField } from "./structure.js";

const EXPECTED_EVALUATIONS = 45;
/** The field's nugget, as a share of the sill. A smaller one would leave too few digits of the data's weights. */
const NUGGET = 1e-8;
/** Below this sill the tail of the field adds too little to an expectation to be worth a check. */
const MIN_SILL_TO_CHECK = 1;
/** Below this an estimated sill is as good as none. */
const NEGLIGIBLE_SILL = 1e-4;

interface LaplaceField extends LatentField<LaplaceNode> {
  approximation: LaplaceApproximation;
}

export async function fitLaplace(run: Run, input: FitInput, name: ResponseFamilyName): Promise<FitResult> {
  const { sample, placement, regression, plan, options } = input;
  const first = await graphAtObservations(run, input);
  input.onLinked();
  const report = reporter(options, "fit");
  report(0);

  const criterion = criterionOf(plan);
  const response = responseData(sample, name, callerRows(sample.selection, placement), regression);
  const {
    coefficients: start,
    priorPrecision,
    isSeparated,
  } = startingFit(response, criterion === "posterior");
  const count = evaluationCounter(plan.inference === "mcmc" ? () => {} : report, EXPECTED_EVALUATIONS);
  const table = new CorrelationTable(run, plan.covariance);
  const space = await spaceOf(run, input, first.referenceSet, familyTerm(response, regression.scale));
  const fieldOn = async ({ links, ...graph }: typeof first): Promise<LaplaceField> => {
    const data = { ...response, ...links, table, criterion, start, onEvaluation: () => count(1) };
    const system = await LatentSystem.build(run, graph.referenceSet, links);
    const search = new FieldSearch(run, system, await solverFor(run, system), data, priorPrecision);
    const approximation = new LaplaceApproximation(data, search, NUGGET);
    return { graph, approximation, likelihood: new LaplaceLikelihood(approximation, space) };
  };
  const [chosen, field] = await chooseStructure(run, input, await fieldOn(first), fieldOn);
  let [best, { approximation }] = [chosen, field];
  const { data, search } = approximation;
  const { system } = search;

  const { conditional: peak, free } = best.mode.peak;
  if (peak.nu > MAX_STABLE_NU || plan.covariance === "gaussian") {
    const order = run.share(field.graph.referenceSet.order);
    const nugget = await stabilize(
      run,
      system.releaseConditionals(),
      order,
      table.bind({ ...peak, alpha: NUGGET }),
    );
    if (nugget > NUGGET) {
      approximation = new LaplaceApproximation(data, search, nugget);
      const stable = await tryCandidate(new LaplaceLikelihood(approximation, best.likelihood.space), {
        start: free,
      });
      if (!stable)
        throw new InputError(`The field is too smooth to fit. Lower ${optionName("nu")}.`, { option: "nu" });
      best = stable;
    }
  }

  const problem = { ...best, ...problemContext(input) };
  const estimation =
    plan.inference === "grid" && system.sites >= FEW_SITES
      ? finish(problem, await estimateByDesign(problem), options)
      : await estimate(run, problem, plan.inference, options, report);
  const { nodes, weights } = modeFirst(best, estimation);
  const posterior: LaplacePosterior = {
    kind: "laplace",
    likelihood: name,
    weights,
    ...(await refine(approximation, nodes)),
  };
  if (criterion === "posterior") moveCoefficients(problem, estimation, nodes, posterior);

  const { calibrate } = autoPlanOf(plan, options);
  const mayCalibrate =
    plan.method === "auto" &&
    response.family.link === "log" &&
    (calibrate === true ||
      (calibrate === "auto" && criterion === "posterior" && nodes[0].sill > MIN_SILL_TO_CHECK));
  const check = mayCalibrate ? await benchmark(run, approximation, nodes[0]) : undefined;
  const applied = calibrate === true || check?.isSupported ? check : undefined;
  if (applied) posterior.shift = applied.shift;

  const { summary, chains, warnings } = estimation;
  for (const { name: parameter, bounds } of response.family.parameters) {
    const found = summary.derived[parameter];
    for (const key of ["mean", "lower", "upper"] as const)
      if (bounds) found[key] = Math.max(bounds[0], Math.min(bounds[1], found[key]));
  }
  warnings.push(...solverWarnings(search.leastSquares.solver));
  if (isSeparated) warnings.push(separationWarning(name));
  if (criterion !== "posterior" && options.fixed?.sigma2 === undefined && nodes[0].sill < NEGLIGIBLE_SILL)
    warnings.push(
      "The estimate of sigma2 is all but 0: the data show no spatial field, and say nothing of its range.",
    );
  report(1);
  const logLikelihood =
    criterion === "ml"
      ? nodes[0].logLikelihood - placement.rows.length * Math.log(regression.scale)
      : undefined;
  return {
    ...field.graph,
    posterior,
    summary,
    chains,
    warnings,
    logLikelihood,
    choice: explainStructure(input, best, summary, applied?.ratio),
  };
}

async function spaceOf(
  run: Run,
  input: FitInput,
  referenceSet: ReferenceSet,
  term: ReturnType<typeof familyTerm>,
): Promise<LaplaceSpace> {
  const { fixed = {}, priors } = input.options;
  const { sigma2: given, ...others } = typeof priors === "object" ? priors : {};
  const options = { fixed: { phi: fixed.phi, tau2: 0 }, priors: others };
  const { prior, held } = await baseSpace(run, { ...input, options }, scalesOf(input, referenceSet));
  const unit = input.regression.scale ** 2;
  const sill = {
    fixed: fixed.sigma2 && fixed.sigma2 / unit,
    prior: given && ([given[0], given[1] / unit] as const),
  };
  return new LaplaceSpace(prior, held, [term, ...timeTermsOf(input, prior)], sill);
}

/** The mode stands for the model where only one node can. If it is not among the nodes, it is added with no weight. */
function modeFirst(
  { mode }: Candidate<LaplaceNode>,
  { nodes, weights }: Estimation<LaplaceNode>,
): Pick<LaplacePosterior, "nodes" | "weights"> {
  const peak = mode.peak.conditional;
  const own = weights.reduce((sum, weight, k) => sum + (nodes[k] === peak ? weight : 0), 0);
  return {
    nodes: [peak, ...nodes.filter((node) => node !== peak)],
    weights: Float64Array.of(own, ...weights.filter((_, k) => nodes[k] !== peak)),
  };
}

/** The summary and the chains were made at the modes of the coefficients. They are moved to the means. */
function moveCoefficients(
  { regression }: Problem,
  { summary, chains }: Estimation,
  modes: LaplaceNode[],
  { nodes, weights }: LaplacePosterior,
): void {
  if (!chains) return void (summary.beta = summarizeBeta(nodes, weights, regression));
  const [before, after] = [modes, nodes].map((all) =>
    all.map(({ coefficients }) => toBeta(regression, coefficients)),
  );
  regression.names.forEach((name, j) => {
    const shift = weights.reduce((sum, weight, k) => sum + weight * (after[k][j] - before[k][j]), 0);
    for (const key of ["mean", "lower", "upper"] as const) summary.beta[j][key] += shift;
    for (const chain of chains.draws[`beta.${name}`]) chain.set(chain.map((value) => value + shift));
  });
}

function separationWarning(name: ResponseFamilyName): string {
  const what =
    name === "binomial"
      ? "separate the successes from the failures perfectly"
      : "single out rows that are all 0";
  return (
    `The covariates ${what}, in all of the data or a part, so the best coefficients are infinite. ` +
    "A prior keeps them finite, and decides their size. Merge rare levels, or leave a covariate out."
  );
}
