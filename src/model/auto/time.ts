// What a fit in space and time adds: its covariance terms, and the speed at which its neighbours are chosen.
import type { CovarianceTerm } from "../../covariance/terms.js";
import { timeTerms } from "../../covariance/time.js";
import { InputError } from "../../errors.js";
import type { LocatedSites } from "../../graph/placement.js";
import { extent } from "../../graph/spacing.js";
import { pointsInSpace } from "../../graph/time/places.js";
import { singularCovariance } from "../../likelihood/gaussian.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { Prior } from "../../likelihood/priors.js";
import type { CovarianceLikelihood } from "../../likelihood/space.js";
import type { Candidate } from "../estimate/problem.js";
import { tryCandidate } from "../estimate/smoothness.js";
import type { FitInput } from "../fit/method.js";
import { distinctTimes } from "../input/times.js";
import type { Settings } from "../types.js";

/** Neighbours are chosen again when the fitted speed is this many times more or less than theirs, and this often at most. */
const [MAX_SPEED_RATIO, MAX_RELINKS] = [2, 2];

/** The share of a set that goes to the part that lasts: as a rule, and when that has more of the variance than the latter. */
const LASTING_SHARES = [0.25, 0.5];

/** What the neighbours of a fit in space and time are chosen for. */
export interface TimeScales {
  /** 0 when the sites have one time, or none. */
  speed: number;
  lastingShare: number;
}

/** Those by which neighbours are first chosen. The speed makes the sites about as dense in time as in space. */
export function typicalScales(sites: LocatedSites): TimeScales {
  const scales = { speed: 0, lastingShare: LASTING_SHARES[0] };
  const times = sites.times && distinctTimes(sites.times);
  if (!times || times.length < 2) return scales;
  const [points, count] = [pointsInSpace(sites), sites.rows.length];
  const slices = Math.min(times.length, Math.max(2, Math.cbrt(count), (3 * count) / points.length));
  const step = (times[times.length - 1] - times[0]) / (slices - 1);
  return { ...scales, speed: extent(points) / Math.sqrt(count / slices) / step };
}

/** Refuses sites that cannot be fitted in space and time, and warns of those that say nothing of time. */
export function checkTimes({ count }: NonNullable<Settings["time"]>, { speed }: TimeScales): string[] {
  if (count === 1)
    return [
      "All the observations are at one time, so the model is that in space alone, and says nothing of change.",
    ];
  if (speed > 0) return [];
  throw new InputError("All the observations are at one place, so they say nothing of the field in space.");
}

export function timeTermsOf(
  { timeScales: { speed }, plan, options }: FitInput,
  prior: Prior,
): CovarianceTerm[] {
  return speed > 0 ? timeTerms(plan.covariance, speed, prior.phiRange[0], options.fixed) : [];
}

/** Fits again until the neighbours suit the fit. `relink` gives the likelihood on those chosen for some scales. */
export async function settleNeighbors<Node extends PosteriorNode>(
  { timeScales }: FitInput,
  first: Candidate<Node>,
  relink: (scales: TimeScales) => Promise<CovarianceLikelihood<Node>>,
): Promise<Candidate<Node>> {
  let [best, linked] = [first, timeScales];
  for (let round = 0; round < MAX_RELINKS; round++) {
    const { peak, axes } = best.mode;
    const { speed, lastingShare: share = 0 } = peak.conditional;
    if (!speed) break;
    const lastingShare = LASTING_SHARES[Number(share > LASTING_SHARES[1])];
    const isNear = Math.abs(Math.log(speed / linked.speed)) < Math.log(MAX_SPEED_RATIO);
    if (isNear && lastingShare <= linked.lastingShare) break;
    const likelihood = (await relink((linked = { speed, lastingShare }))).over(best.likelihood.space);
    const next = await tryCandidate(likelihood, { start: peak.free, axes });
    if (!next) throw singularCovariance();
    best = next;
  }
  return best;
}
