// The mode of a likelihood, at a given smoothness or at the best of a list.
import { logEvidence } from "../../inference/optimize/mode.js";
import { findMode, type SearchHints } from "../../inference/optimize/newton.js";
import { singularCovariance } from "../../likelihood/gaussian.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { CovarianceLikelihood } from "../../likelihood/space.js";
import type { Candidate } from "./problem.js";

/** The values that `nu: "auto"` chooses among. */
const NU_CHOICES = [0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3.5, 5];

/** At a mode, phi grows about as nu to this power. */
const SAME_RANGE_POWER = 1.2;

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

/** With "auto", the search starts at nu = 1. `settle` may replace the first fit before any other smoothness is tried. */
export async function fitSmoothness<Conditional extends PosteriorNode>(
  likelihood: CovarianceLikelihood<Conditional>,
  nu: number | "auto",
  settle?: (first: Candidate<Conditional>) => Promise<Candidate<Conditional>>,
): Promise<SmoothnessFits<Conditional>> {
  let first = await tryCandidate(likelihood.over(likelihood.space.holding({ nu: nu === "auto" ? 1 : nu })));
  if (!first) throw singularCovariance();
  if (settle) first = await settle(first);
  return nu === "auto" ? climbSmoothness(first) : { best: first, tried: [first] };
}

/** The values of nu to climb along, the gain in log evidence that a step needs, and where its search starts. */
export interface SmoothnessLadder {
  choices: number[];
  minGain: number;
  hintsFor(nu: number, best: Candidate, tried: Candidate[]): SearchHints;
}

const FULL_LADDER: SmoothnessLadder = {
  choices: NU_CHOICES,
  minGain: 0,
  // Without scoring the start is the last mode itself, on which the paper method's last digits depend.
  hintsFor: (nu, best, tried) =>
    best.likelihood.scoring ? startFor(nu, best, tried) : { start: best.mode.peak.free },
};

/** Moves nu from that of `first` towards the end of the list, or else towards its start, while the evidence rises. */
export async function climbSmoothness<Conditional extends PosteriorNode>(
  first: Candidate<Conditional>,
  { choices, minGain, hintsFor } = FULL_LADDER,
): Promise<SmoothnessFits<Conditional>> {
  const { likelihood } = first;
  let best = first;
  const tried = [first];
  for (const direction of [1, -1]) {
    for (let k = choices.indexOf(likelihood.space.held.nu) + direction; k in choices; k += direction) {
      const next = await tryCandidate(likelihood.over(likelihood.space.holding({ nu: choices[k] })), {
        ...hintsFor(choices[k], best, tried),
        rival: best.mode.peak.logDensity,
      });
      if (next) tried.push(next);
      if (!next || !(evidenceOf(next) - evidenceOf(best) > minGain)) break;
      best = next;
    }
    if (best !== first) break;
  }
  return { best, tried };
}

/** The likely mode at another smoothness: in line with the nearest two fits, or else at about the same range. */
export function startFor(nu: number, nearest: Candidate, tried: Candidate[] = []): SearchHints {
  const { space } = nearest.likelihood;
  const { peak, axes } = nearest.mode;
  // A mode moves about evenly in this function of nu.
  const gap = (other: number): number => 1 / Math.sqrt(space.held.nu) - 1 / Math.sqrt(other);
  const gapOf = ({ likelihood }: Candidate): number => gap(likelihood.space.held.nu);
  const [second] = tried
    .filter((other) => other !== nearest && !other.mode.isAbandoned)
    .sort((a, b) => Math.abs(gapOf(a)) - Math.abs(gapOf(b)));
  const start = peak.free.map((value, j) => {
    const { maxStep, isInert } = space.coordinates[j];
    const shift = second
      ? ((second.mode.peak.free[j] - value) * gap(nu)) / gapOf(second)
      : j === 0
        ? (SAME_RANGE_POWER * Math.log(nu / space.held.nu)) / space.ridgeScaleSlope(value)
        : 0;
    return isInert ? value : value + Math.max(-maxStep, Math.min(maxStep, shift));
  });
  return { start, axes };
}
