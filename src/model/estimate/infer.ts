// Runs the inference that a fit has planned.
import { Trace, type ChainReport } from "./trace.js";
import { byChains, byGrid, byMarginal, byMaximum } from "./methods.js";
import { LatentMarginal } from "../../likelihood/latent/marginal.js";
import { sampleByGibbs } from "./gibbs.js";
import { LatentSystem } from "../../likelihood/latent/system.js";
import { exactly } from "../../numerics/mixture.js";
import { findMode } from "../../inference/optimize/newton.js";
import type { Posterior } from "../../likelihood/posterior.js";
import type { Prior } from "../../likelihood/priors.js";
import { Response } from "../../likelihood/gaussian.js";
import type { Summary } from "./summary.js";
import type { Run } from "../../kernels/run.js";
import { Table } from "../../covariance/table.js";
import { Likelihood } from "../../likelihood/statistics.js";
import type { Regression } from "../../process/regression.js";
import type { Store } from "../cache.js";
import type { Graphs } from "../fit/graphs.js";
import type { Plan } from "../fit/plan.js";
import { referenceLayout, reporter } from "../fit/prepare.js";
import type { FitOptions } from "../types.js";

interface Problem extends Graphs {
  plan: Plan;
  prior: Prior;
  regression: Regression & { names: string[] };
  store: Store | undefined;
}

interface Outcome {
  posterior: Posterior;
  summary: Summary;
  chains?: ChainReport;
  warnings: string[];
}

/** About how many likelihoods a grid takes, for the progress reports. */
const USUAL_EVALUATIONS = 90;

/** Draws of w kept for prediction: fewer for a large field, or when each needs its own table for nu. */
const KEPT = { most: 400, least: 100, numbers: 2 ** 23 };

export async function infer(run: Run, problem: Problem, options: FitOptions): Promise<Outcome> {
  const { plan, prior, regression, reference, ties } = problem;
  const { regressors, residual, names } = regression;
  const report = reporter(options, "fit");
  report(0);

  // The surface to climb: the latent model's own where it can be had, and otherwise the response model's.
  const columns = [...regressors, residual];
  const system = ties && (await LatentSystem.build(run, reference, ties));
  const marginal = system && LatentMarginal.of(run, system, reference.sites.points, columns);
  const likelihood =
    marginal ??
    new Likelihood(run, await referenceLayout(run, problem.store, await problem.observed()), columns);
  const table = new Table(run, plan.covariance);
  const criterion = plan.inference === "ml" || plan.inference === "reml" ? plan.inference : "posterior";
  const response = new Response(
    likelihood,
    table,
    prior,
    { n: residual.length, p: regressors.length, criterion },
    !marginal,
  );
  if (plan.inference !== "mcmc")
    response.onEvaluation = () => report(1 - Math.exp(-response.evaluations / USUAL_EVALUATIONS));
  const mode = await findMode(response, plan.nu);

  let outcome: Outcome;
  if (plan.inference === "mcmc") {
    const { chains = 4, draws = 1000, warmup = 250, seed = 1 } = options;
    const schedule = { chains, draws, warmup, seed, onProgress: report };
    const room = prior.nuRange ? KEPT.least : Math.max(KEPT.least, Math.floor(KEPT.numbers / reference.size));
    const sampling = {
      schedule,
      trace: new Trace(regression, schedule, system && Math.min(KEPT.most, room)),
    };
    let posterior: Posterior;
    if (marginal) posterior = await byMarginal(run, { response, marginal, table }, mode, sampling);
    else if (system)
      posterior = await sampleByGibbs(
        run,
        { system, table, prior, regressors, response: residual },
        mode,
        sampling,
      );
    else posterior = { kind: "response", ...(await byChains(run, response, mode, sampling)), columns };
    outcome = { posterior, ...sampling.trace.conclude(names, heldBy(prior, options)) };
  } else {
    const { nodes, weights, ...rest } = await (criterion === "posterior" ? byGrid : byMaximum)(
      response,
      mode,
      regression,
    );
    outcome = { warnings: [], ...rest, posterior: { kind: "response", nodes, weights, columns } };
  }

  // What was held fixed is reported as it was given, without the rounding of the standard form.
  for (const name of ["sigma2", "tau2", "phi"] as const) {
    const value = options.fixed?.[name];
    if (value !== undefined) outcome.summary[name] = exactly(value);
  }

  const priors = typeof options.priors === "object" ? options.priors : {};
  if (criterion === "posterior") outcome.warnings.push(...prior.edgeWarnings(outcome.summary.phi));
  else if (priors.sigma2 || priors.tau2)
    outcome.warnings.push(`The priors of sigma2 and tau2 play no part in ${criterion}.`);
  report(1);
  return outcome;
}

/** The parameters that a chain does not move. */
function heldBy(prior: Prior, { fixed = {} }: FitOptions): string[] {
  const alphaHeld = prior.alpha !== undefined;
  const held = {
    sigma2: fixed.sigma2 !== undefined || (alphaHeld && Boolean(fixed.tau2)),
    tau2: fixed.tau2 !== undefined || prior.alpha === 0 || (alphaHeld && fixed.sigma2 !== undefined),
    alpha: alphaHeld,
    phi: fixed.phi !== undefined,
    nu: !prior.nuRange,
  };
  return Object.entries(held).flatMap(([name, is]) => (is ? [name] : []));
}
