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

const TYPICAL_SPEEDS = new WeakMap<LocatedSites, number>();

/** The speed at which the sites are about as dense in time as in space. It is 0 when they have one time, or none. */
export function typicalSpeed(sites: LocatedSites): number {
  let speed = TYPICAL_SPEEDS.get(sites);
  if (!sites.times || speed !== undefined) return speed ?? 0;
  const [times, points, count] = [distinctTimes(sites.times), pointsInSpace(sites), sites.times.length];
  const slices = Math.min(times.length, Math.max(2, Math.cbrt(count), (3 * count) / points.length));
  const step = (times[times.length - 1] - times[0]) / (slices - 1);
  speed = times.length > 1 ? extent(points) / Math.sqrt(count / slices) / step : 0;
  TYPICAL_SPEEDS.set(sites, speed);
  return speed;
}

/** Refuses sites that cannot be fitted in space and time, and warns of those that say nothing of time. */
export function checkTimes({ count }: NonNullable<Settings["time"]>, sites: LocatedSites): string[] {
  if (count === 1)
    return [
      "All the observations are at one time, so the model is that in space alone, and says nothing of change.",
    ];
  if (typicalSpeed(sites) > 0) return [];
  throw new InputError("All the observations are at one place, so they say nothing of the field in space.");
}

export function timeTermsOf({ placement, plan, options }: FitInput, prior: Prior): CovarianceTerm[] {
  const speed = typicalSpeed(placement);
  return speed > 0 ? timeTerms(plan.covariance, speed, prior.phiRange[0], options.fixed) : [];
}

/** Fits again until the neighbours suit the fitted speed. `relink` gives the likelihood on those of a speed. */
export async function settleSpeed<Node extends PosteriorNode>(
  { placement }: FitInput,
  first: Candidate<Node>,
  relink: (speed: number) => Promise<CovarianceLikelihood<Node>>,
): Promise<Candidate<Node>> {
  let [best, linked] = [first, typicalSpeed(placement)];
  for (let round = 0; round < MAX_RELINKS; round++) {
    const { peak, axes } = best.mode;
    const { speed } = peak.conditional;
    if (!speed || Math.abs(Math.log(speed / linked)) < Math.log(MAX_SPEED_RATIO)) break;
    const likelihood = (await relink((linked = speed))).over(best.likelihood.space);
    const next = await tryCandidate(likelihood, { start: peak.free, axes });
    if (!next) throw singularCovariance();
    best = next;
  }
  return best;
}
