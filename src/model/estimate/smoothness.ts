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

export interface SmoothnessFits<Conditional extends PosteriorNode = PosteriorNode> {
  best: Candidate<Conditional>;
  /** Every candidate, in the order tried. */
  tried: Candidate<Conditional>[];
}

/** With "auto", the search starts at nu = 1. */
export async function fitSmoothness<Conditional extends PosteriorNode>(
  likelihood: CovarianceLikelihood<Conditional>,
  nu: number | "auto",
): Promise<SmoothnessFits<Conditional>> {
  const first = await tryCandidate(likelihood.over(likelihood.space.holding({ nu: nu === "auto" ? 1 : nu })));
  if (!first) throw singularCovariance();
  return nu === "auto" ? climbSmoothness(first) : { best: first, tried: [first] };
}

/** Moves nu along the list, from that of `first`, while the evidence rises. */
export async function climbSmoothness<Conditional extends PosteriorNode>(
  first: Candidate<Conditional>,
): Promise<SmoothnessFits<Conditional>> {
  const { likelihood } = first;
  let best = first;
  const tried = [first];
  for (const direction of [1, -1]) {
    for (
      let k = NU_CHOICES.indexOf(likelihood.space.held.nu) + direction;
      NU_CHOICES[k] !== undefined;
      k += direction
    ) {
      const { free, logDensity } = best.mode.peak;
      const next = await tryCandidate(likelihood.over(likelihood.space.holding({ nu: NU_CHOICES[k] })), {
        start: free,
        rival: logDensity,
      });
      if (next) tried.push(next);
      if (!next || !(evidenceOf(next) > evidenceOf(best))) break;
      best = next;
    }
    if (best !== first) break;
  }
  return { best, tried };
}
