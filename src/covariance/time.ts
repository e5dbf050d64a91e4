// The covariance in time. A pair is √(distance² + (speed · lag)²) apart, and a share of the variance lasts.
import { logistic } from "../numerics/special.js";
import { FAMILY_SPECS, type Family } from "./families.js";
import type { CovarianceParameters } from "./parameters.js";
import { normalLogPrior, type Coordinate, type CovarianceTerm } from "./terms.js";

export const TIME_PARAMETERS = ["timeRange", "lastingShare", "lastingRange"] as const;

/** The prior sds of the log of the speed, the logit of the lasting share, and the log of the ratio of the two decays. */
const [SPEED_SD, SHARE_SD, RATIO_SD] = [2, 1.5, 1];

const coordinate = (name: string, initialStep: number, scan = [0]): Coordinate[] => [
  { name, scan, initialStep, maxStep: 1.5 },
];

/** The prior of the speed is centred on `typicalSpeed`. A parameter that is fixed has no coordinate. */
export function timeTerms(
  family: Family,
  typicalSpeed: number,
  minPhi: number,
  fixed: Partial<Record<(typeof TIME_PARAMETERS)[number], number>> = {},
): CovarianceTerm[] {
  const { timeRange, lastingShare, lastingRange } = fixed;
  const reach = ({ nu }: CovarianceParameters): number => FAMILY_SPECS[family].rangeTimesPhi(nu);
  const terms: CovarianceTerm[] = [
    {
      coordinates: timeRange ? [] : coordinate("speed", 0.05),
      apply([free], at) {
        at.speed = timeRange ? reach(at) / (at.phi * timeRange) : typicalSpeed * Math.exp(free);
      },
      logPrior: (free) => normalLogPrior(free, SPEED_SD),
      reports: { timeRange: { kind: "positive", value: (at) => reach(at) / (at.phi * (at.speed ?? 0)) } },
    },
    {
      coordinates: lastingShare === undefined ? coordinate("lastingShare", 0.2) : [],
      apply: ([free], at) => void (at.lastingShare = lastingShare ?? logistic(free - 1)),
      logPrior: (free) => normalLogPrior(free, SHARE_SD),
      reports: { lastingShare: { kind: "share", value: (at) => at.lastingShare ?? 0 } },
    },
    {
      coordinates: lastingRange ? [] : coordinate("lastingPhi", 0.15),
      apply([free], at) {
        const lowest = Math.min(minPhi, at.phi) / 2;
        at.lastingPhi = lastingRange ? reach(at) / lastingRange : lowest + (at.phi - lowest) * Math.exp(free);
      },
      logPrior: (free) => normalLogPrior(free, RATIO_SD),
      reports: { lastingRange: { kind: "positive", value: (at) => reach(at) / (at.lastingPhi ?? 0) } },
    },
  ];
  return lastingShare === 0 ? terms.slice(0, 2) : terms;
}
