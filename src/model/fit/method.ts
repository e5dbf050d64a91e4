// What a method of fitting is given and returns, and the steps that the methods share.
import { FREE_SILL } from "../../covariance/terms.js";
import type { LocatedSites } from "../../graph/placement.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { extent, spacing } from "../../graph/spacing.js";
import type { Run } from "../../kernels/run.js";
import type { GaussianData } from "../../likelihood/gaussian.js";
import type { LaplacePosterior } from "../../likelihood/laplace/refine.js";
import type { Posterior } from "../../likelihood/posterior.js";
import { Prior, type DataScales } from "../../likelihood/priors.js";
import { CovarianceSpace } from "../../likelihood/space.js";
import type { Calibration } from "../../predict/calibration.js";
import { timeTermsOf, type TimeScales } from "../auto/time.js";
import { variogramPriors } from "../blocks/variogram.js";
import type { Estimation, Problem } from "../estimate/problem.js";
import { rangeOf } from "../estimate/summary.js";
import type { Selection } from "../input/columns.js";
import type { NamedRegression, Sample } from "../input/observations.js";
import type { Choice, FitOptions } from "../types.js";
import type { Fold } from "./folds.js";
import type { Plan } from "./plan.js";
import type { Region } from "./region.js";

export interface FitInput {
  sample: Sample;
  region: Region;
  /** The usable observations, one to a site, and their regression in that order. */
  placement: LocatedSites;
  regression: NamedRegression;
  timeScales: TimeScales;
  plan: Plan;
  options: FitOptions;
  fold?: Fold;
  /** To be called when the neighbour search is over. */
  onLinked(): void;
}

export interface FitResult extends Pick<Estimation, "summary" | "chains" | "warnings"> {
  referenceSet: ReferenceSet;
  /** The rows that the reference set was drawn from. */
  selection: Selection;
  posterior: Posterior | LaplacePosterior;
  logLikelihood?: number;
  graphWarnings: string[];
  calibration?: Calibration;
  choice?: Choice;
}

/** phi and alpha under the caller's priors, and sigma2 too when known errors keep it from being integrated out. */
export async function baseSpace(
  run: Run,
  input: FitInput,
  scales: Partial<DataScales> = {},
): Promise<CovarianceSpace> {
  const { placement, regression, plan, options } = input;
  const { fixed = {}, priors = {} } = options;
  const prior = new Prior(
    {
      fixed,
      priors:
        priors === "variogram"
          ? await variogramPriors(run, placement.points, regression, plan, options)
          : priors,
    },
    {
      extent: scales.extent ?? extent(placement.points),
      spacing: scales.spacing ?? spacing(placement.points),
      residualSd: regression.scale,
      degreesOfFreedom: placement.rows.length - regression.names.length,
      minPhiTimesExtent: scales.minPhiTimesExtent,
      maxSill: scales.maxSill,
    },
  );
  return new CovarianceSpace(prior, { nu: 1 }, [
    ...(regression.errorVariances && !prior.isSillKnown ? [FREE_SILL] : []),
    ...timeTermsOf(input, prior),
  ]);
}

export const criterionOf = ({ inference }: Plan): GaussianData["criterion"] =>
  inference === "ml" || inference === "reml" ? inference : "posterior";

/** Reports progress from the number of evaluations so far, of which there are usually about `expected`. */
export function evaluationCounter(
  report: (fraction: number) => void,
  expected: number,
): (share: number) => void {
  let evaluations = 0;
  return (share) => report(1 - Math.exp(-(evaluations += share) / expected));
}

/** What estimation needs to know of a fit, beside a likelihood and its mode. */
export function problemContext({
  regression,
  placement,
  plan,
}: FitInput): Omit<Problem, "likelihood" | "mode"> {
  return { regression, observationCount: placement.rows.length, range: rangeOf(plan.covariance) };
}
