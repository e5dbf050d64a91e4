// What the automatic method chose: in words, and as the options that ask for the same.
import { counted, percent, rounded } from "../../errors.js";
import type { TimeKind } from "../../geometry/dates.js";
import type { Calibration } from "../../predict/calibration.js";
import type { Summary } from "../estimate/summary.js";
import type { Choice } from "../types.js";
import type { AutoPlan } from "./plan.js";
import { nodeOf, type Structure } from "./structure.js";

export interface Outcome {
  plan: AutoPlan;
  structure: Structure;
  summary: Summary;
  calibration: Calibration | undefined;
  poolRadius: number;
  hasBarriers: boolean;
  counts: { observations: number; sites: number };
  /** " km", or nothing. */
  unit: string;
  timeKind: TimeKind | undefined;
}

/** For strengths below each limit. */
const STRENGTH_WORDS: [number, string][] = [
  [0.1, "make little or no difference"],
  [0.6, "block weakly"],
  [2, "block about as the shortest path round them implies"],
  [Infinity, "block strongly"],
];

export function explain(outcome: Outcome): Choice {
  const { plan, structure, summary, calibration, poolRadius, hasBarriers } = outcome;
  const lead = nodeOf(structure.members[0].candidate);
  const strengths = structure.members
    .map(({ candidate }) => nodeOf(candidate).barrierStrength ?? 1)
    .sort((a, b) => a - b);
  const reasons = [
    covarianceReason(outcome),
    timeReason(summary, outcome.unit, outcome.timeKind),
    calibrationReason(calibration),
  ];
  if (hasBarriers) reasons.push(barrierReason(outcome, summary.derived.barrierStrength.mean));
  return {
    reasons: [...reasons, poolingReason(outcome)].filter((reason) => reason !== undefined),
    options: {
      method: "auto",
      ...(plan.covariance === "matern" && { nu: lead.nu }),
      ...(hasBarriers && { barrierStrength: strengths.length === 1 ? strengths[0] : strengths }),
      longScale: lead.longShare !== undefined,
      anisotropy: lead.metric !== undefined,
      calibrate: calibration !== undefined,
      poolRadius,
    },
  };
}

function covarianceReason({ plan, structure: { gains }, summary: { derived, nu }, unit }: Outcome): string {
  const why = (gain: number | undefined): string =>
    gain === undefined
      ? ""
      : gain >= 0.005
        ? ` (held-out error ${percent(gain)} lower)`
        : " (a higher likelihood, and no worse on held-out data)";
  const { range, longRange, longShare, anisotropyRatio, anisotropyAngle } = derived;
  const family =
    plan.covariance === "matern" ? `Matérn with nu ${rounded(nu.mean)}${why(gains.nu)}` : plan.covariance;
  const parts = [`The covariance is ${family}, of range ${rounded(range.mean)}${unit}`];
  if (longRange)
    parts.push(
      `${percent(longShare.mean)} of its variance has a longer range, ${rounded(longRange.mean)}${unit}${why(gains.longScale)}`,
    );
  if (anisotropyRatio)
    parts.push(
      `ranges are ${anisotropyRatio.mean.toFixed(1)} times as long at ${Math.round(anisotropyAngle.mean)}° from ` +
        `${unit ? "east" : "the x axis"} as across that${why(gains.anisotropy)}`,
    );
  const rejected = [
    ...(plan.longScale === "auto" && !longRange ? ["a second scale"] : []),
    ...(plan.anisotropy === "auto" && !anisotropyRatio ? ["anisotropy"] : []),
  ];
  if (rejected.length > 0) parts.push(`the data do not support ${rejected.join(" or ")}`);
  return `${parts.join("; ")}.`;
}

export function timeReason(
  { derived }: Summary,
  unit: string,
  kind: TimeKind | undefined,
): string | undefined {
  const { timeRange, lastingShare, lastingRange } = derived;
  if (!timeRange) return undefined;
  const lasting = lastingRange
    ? `; ${percent(lastingShare.mean)} of the variance lasts, with a range of ${rounded(lastingRange.mean)}${unit}`
    : "";
  return `The range in time is ${rounded(timeRange.mean)}${kind === "date" ? " days" : ""}${lasting}.`;
}

function barrierReason({ plan, structure }: Outcome, strength: number): string {
  const [, words] = STRENGTH_WORDS.find(([limit]) => strength < limit) ?? STRENGTH_WORDS[0];
  const source = structure.isStrengthLearnt
    ? "learnt from held-out data"
    : plan.barrierStrength === "auto"
      ? "assumed, as too few sites are near them to tell"
      : "as given";
  return `The barriers ${words}: their strength is ${Number(strength.toPrecision(2))}, ${source}.`;
}

function calibrationReason(calibration: Calibration | undefined): string | undefined {
  if (!calibration) return undefined;
  const fallback = calibration.fallback
    ? ", and means lean on an exponential covariance across gaps and near abrupt changes"
    : "";
  return `Held-out errors vary more than one stationary model allows, so intervals are calibrated locally${fallback}.`;
}

function poolingReason({ poolRadius, counts, unit }: Outcome): string | undefined {
  if (counts.sites === counts.observations) return undefined;
  const which =
    poolRadius > 0 ? `Observations within ${rounded(poolRadius)}${unit} of each other` : "Repeats at a site";
  return `${which} are averaged, with a smaller error to match: ${counted(counts.observations, "observation")} make ${counted(counts.sites, "site")}.`;
}
