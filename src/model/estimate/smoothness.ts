// The mode of a likelihood, at a given smoothness or at the best of a list.
import { logEvidence } from "../../inference/optimize/mode.js";
import { findMode, type SearchHints } from "../../inference/optimize/newton.js";
import { singularCovariance } from "../../likelihood/gaussian.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { CovarianceLikelihood } from "../../likelihood/space.js";
import type { Candidate } from "./problem.js";

/** The values that `nu: "auto"` chooses among. */
const NU_CHOICES = [0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3.5, 5];

export const evidenceOf = ({ likelihood, mode }: Candidate): number => logEvidence(likelihood, mode);

/** Undefined when the covariance is singular at every start. */
export async function tryCandidate<Conditional extends PosteriorNode>(
  likelihood: CovarianceLikelihood<Conditional>,
  hints?: SearchHints,
): Promise<Candidate<Conditional> | undefined> {
  const mode = await findMode(likelihood, hints);
  return mode && { likelihood, mode };
}

/** With "auto", nu moves from 1 along the list while the evidence rises. `tried` lists every candidate, in turn. */
export async function fitSmoothness<Conditional extends PosteriorNode>(
  likelihood: CovarianceLikelihood<Conditional>,
  nu: number | "auto",
): Promise<{ best: Candidate<Conditional>; tried: Candidate<Conditional>[] }> {
  const at = (value: number): CovarianceLikelihood<Conditional> =>
    likelihood.over(likelihood.space.holding({ nu: value }));
  const first = await tryCandidate(at(nu === "auto" ? 1 : nu));
  if (!first) throw singularCovariance();
  let best = first;
  const tried = [first];
  for (const direction of nu === "auto" ? [1, -1] : []) {
    for (let k = NU_CHOICES.indexOf(1) + direction; NU_CHOICES[k] !== undefined; k += direction) {
      const { free, logDensity } = best.mode.peak;
      const next = await tryCandidate(at(NU_CHOICES[k]), { start: free, rival: logDensity });
      if (next) tried.push(next);
      if (!next || !(evidenceOf(next) > evidenceOf(best))) break;
      best = next;
    }
    if (best !== first) break;
  }
  return { best, tried };
}
