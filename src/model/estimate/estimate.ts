// From a mode to estimates and the nodes of prediction, by the inference that the fit has planned.
import { TIME_PARAMETERS } from "../../covariance/time.js";
import { optionName, rounded } from "../../errors.js";
import type { Run } from "../../kernels/run.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import { exactly } from "../../numerics/mixture.js";
import type { FitOptions, Settings } from "../types.js";
import { estimateByChains } from "./by-chains.js";
import { estimateByDesign } from "./by-design.js";
import { estimateByGrid } from "./by-grid.js";
import { estimateByMaximum } from "./by-maximum.js";
import type { Estimation, Problem } from "./problem.js";

/** An interval is against a bound of its prior when it ends within this share of its width from it. */
const BOUND_MARGIN = 0.02;

export async function estimate<Conditional extends PosteriorNode>(
  run: Run,
  problem: Problem<Conditional>,
  inference: Settings["inference"],
  options: FitOptions,
  onProgress: (fraction: number) => void,
): Promise<Estimation<Conditional>> {
  const byQuadrature = problem.mode.axes.length > 2 ? estimateByDesign : estimateByGrid;
  const estimation =
    inference === "mcmc"
      ? await estimateByChains(run, problem, options, onProgress)
      : await (inference === "grid" ? byQuadrature : estimateByMaximum)(problem);
  return finish(problem, estimation, options);
}

/** Reports fixed parameters as they were given, without rounding, and adds the warnings that every inference shares. */
export function finish<Result extends Pick<Estimation, "summary" | "warnings">>(
  problem: Problem,
  result: Result,
  { fixed = {}, priors }: FitOptions,
): Result {
  const { summary, warnings } = result;
  const { criterion } = problem.likelihood;
  for (const name of ["sigma2", "tau2", "phi"] as const) {
    const value = fixed[name];
    if (value !== undefined) summary[name] = exactly(value);
  }
  for (const name of TIME_PARAMETERS) {
    const value = fixed[name];
    if (value !== undefined && name in problem.likelihood.space.reports())
      summary.derived[name] = exactly(value);
  }
  if (!problem.mode.converged)
    warnings.push(
      "The search for the best covariance parameters did not converge, so the estimates and intervals may be wrong. " +
        `Check the data for outliers, or fix a parameter with ${optionName("fixed")}.`,
    );
  if (criterion === "posterior") warnings.push(...priorBoundWarnings(problem, summary.phi));
  else if (typeof priors === "object" && (priors.sigma2 || priors.tau2))
    warnings.push(`The priors of sigma2 and tau2 play no part in ${criterion}.`);
  return result;
}

function priorBoundWarnings(
  { likelihood, mode, range }: Problem,
  { lower, upper }: { lower: number; upper: number },
): string[] {
  const { phi, phiRange, isPhiUniform } = likelihood.space.prior;
  const margin = BOUND_MARGIN * Math.log(upper / lower);
  const isAtLower = Math.log(lower / phiRange[0]) <= margin;
  if (phi !== undefined || !(isAtLower || Math.log(phiRange[1] / upper) <= margin)) return [];

  const bound = phiRange[isAtLower ? 0 : 1];
  const limit = rounded(range.value({ ...mode.peak.conditional, phi: bound }, mode.peak.free));
  const [than, most, side, cause] = isAtLower
    ? ["longer", "longest", "lower", "They may have a trend that a covariate would explain"]
    : ["shorter", "shortest", "upper", "They may have outliers, or little spatial correlation"];
  const advice = isPhiUniform ? ` Widen ${optionName("priors.phi")}, or leave it out.` : "";
  return [
    `The data suggest a range ${than} than ${limit}, the ${most} that the ${side} bound of phi's prior ` +
      `(${rounded(bound)}) allows. ${cause}.${advice}`,
  ];
}
