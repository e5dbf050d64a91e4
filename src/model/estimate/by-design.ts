// The posterior of more than two free parameters, from a central composite design.
import type { ReportedQuantity } from "../../covariance/terms.js";
import { polish } from "../../inference/optimize/newton.js";
import { compositeDesign } from "../../inference/quadrature/design.js";
import { MANY_SITES } from "../../inference/quadrature/grid.js";
import type { Evaluation } from "../../likelihood/marginal.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import { exactly, TAIL, type Estimate } from "../../numerics/mixture.js";
import { normal } from "../../numerics/student.js";
import { usableNodes, type Estimation, type Problem } from "./problem.js";
import { linkOf, summarizeBeta, summarizeEach, weightedMoments } from "./summary.js";

/** The normal scores at which moments are summed, and their weights. */
const SCORES = Array.from({ length: 33 }, (_, k) => k / 4 - 4);
const SCORE_WEIGHTS = Float64Array.from(SCORES, (z) => Math.exp(-0.5 * z * z)).map(
  (density, _, all) => density / all.reduce((a, b) => a + b),
);

export async function estimateByDesign<Conditional extends PosteriorNode>(
  problem: Problem<Conditional>,
): Promise<Estimation<Conditional>> {
  const { likelihood, regression } = problem;
  // The design cannot mend axes that are askew, and with few sites those of scoring can be.
  const mayBeAskew = likelihood.scoring && likelihood.siteCount < MANY_SITES;
  const mode = mayBeAskew ? await polish(likelihood, problem.mode) : problem.mode;
  const { probes, points, weights } = await compositeDesign(likelihood, mode);
  const usable = usableNodes(points, weights, mode);

  // On its unbounded scale a quantity is taken as normal, with a standard deviation for each side of its median.
  const splitNormal = (
    kind: ReportedQuantity["kind"],
    of: (at: Evaluation<PosteriorNode>) => number,
    ownVariance: number,
  ): Estimate => {
    const atMode = of(mode.peak);
    if (atMode === 0) return exactly(0);
    const { to, from } = linkOf(kind, atMode);
    let [below, above, shift] = [ownVariance, ownVariance, 0];
    for (const pair of probes) {
      // One standard deviation each way, on the parabola through the mode and the probes.
      const [first, second] = pair.map(({ point, score }) =>
        point.logDensity > -Infinity ? (to(of(point)) - to(atMode)) / score : 0,
      );
      const bend = (second - first) / (pair[1].score - pair[0].score);
      const changes = pair.map(({ score, scale }) => {
        const at = Math.sign(score) * scale;
        return at * (first + bend * (at - pair[0].score));
      });
      below += Math.min(0, ...changes) ** 2;
      above += Math.max(0, ...changes) ** 2;
      shift += (changes[0] + changes[1]) / 4;
    }
    const at = (z: number): number => from(to(atMode) + shift + z * Math.sqrt(z < 0 ? below : above));
    const z = normal().quantile(TAIL);
    return { ...weightedMoments(SCORES.map(at), SCORE_WEIGHTS), lower: at(z), upper: at(-z) };
  };
  const summary = summarizeEach(problem, 2 / mode.peak.conditional.df, splitNormal);
  return {
    ...usable,
    summary: { ...summary, beta: summarizeBeta(usable.nodes, usable.weights, regression) },
  };
}
