// Maximum likelihood, plain or restricted: the mode, with Wald intervals on an unbounded scale.
import type { ReportedQuantity } from "../../covariance/terms.js";
import type { Evaluation } from "../../likelihood/marginal.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import { exactly, TAIL, type Estimate } from "../../numerics/mixture.js";
import { normal } from "../../numerics/student.js";
import type { Estimation, Problem } from "./problem.js";
import { linkOf, summarizeBeta, summarizeEach } from "./summary.js";

/** A step along an axis, in standard deviations, for the derivatives of the delta method. */
const DERIVATIVE_STEP = 0.05;
/** Below this share of the sill, an estimated nugget is as good as none. */
const NEGLIGIBLE_ALPHA = 1e-7;

export async function estimateByMaximum<Conditional extends PosteriorNode>(
  problem: Problem<Conditional>,
): Promise<Estimation<Conditional>> {
  const { likelihood, mode, regression, observationCount } = problem;
  const { peak, axes } = mode;
  const probes: Evaluation<PosteriorNode>[] = [];
  for (const axis of axes)
    probes.push(await likelihood.evaluate(peak.free.map((value, i) => value + DERIVATIVE_STEP * axis[i])));
  const z = -normal().quantile(TAIL);

  const wald = (
    kind: ReportedQuantity["kind"],
    of: (at: Evaluation<PosteriorNode>) => number,
    ownVariance: number,
  ): Estimate => {
    const mean = of(peak);
    if (mean === 0) return exactly(0);
    const { to, from } = linkOf(kind, mean);
    const sd = Math.sqrt(
      probes.reduce((sum, probe) => sum + ((to(of(probe)) - to(mean)) / DERIVATIVE_STEP) ** 2, ownVariance),
    );
    const slope = kind === "positive" ? mean : kind === "share" ? mean * (1 - mean) : 1;
    return { mean, sd: slope * sd, lower: from(to(mean) - z * sd), upper: from(to(mean) + z * sd) };
  };

  const { prior } = likelihood.space;
  const df = observationCount - (likelihood.criterion === "ml" ? 0 : regression.names.length);
  const logSillVariance = peak.conditional.errorScale === undefined ? 2 / df : 0;
  const [nodes, weights] = [[peak.conditional], Float64Array.of(1)];
  const summary = {
    ...summarizeEach(problem, logSillVariance, wald),
    beta: summarizeBeta(nodes, weights, regression),
  };

  const onBound = {
    phi: prior.phi === undefined && Math.abs(peak.free[0]) > 3,
    "tau2 / sigma2":
      prior.alpha === undefined && Math.abs(Math.log(peak.conditional.alpha)) > -Math.log(NEGLIGIBLE_ALPHA),
  };
  const warnings = Object.entries(onBound)
    .filter(([, isOnBound]) => isOnBound)
    .map(
      ([name]) =>
        `The estimate of ${name} is at the end of its range, where its standard error and interval cannot be trusted.`,
    );
  return { nodes, weights, summary, warnings };
}
