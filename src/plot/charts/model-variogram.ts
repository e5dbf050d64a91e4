// The variogram that a fitted model implies in open water, at its point estimates.
import { FAMILY_SPECS } from "../../covariance/families.js";
import { CorrelationTable } from "../../covariance/table.js";
import { Run } from "../../kernels/run.js";
import type { Model } from "../../model/types.js";
import { estimatesOf } from "../text/labels.js";

const DIRECTIONS = 16;

/**
 * The semivariance at each distance and no lag in time, on the scale of the model's transform. An anisotropic model's is averaged over
 * all directions, as the empirical variogram is.
 */
export function modelSemivariance(
  { parameters, settings }: Pick<Model, "parameters" | "settings">,
  distances: readonly number[],
): Promise<number[]> {
  const means = Object.fromEntries(estimatesOf(parameters).map(({ key, estimate }) => [key, estimate.mean]));
  const { sigma2, tau2, phi, nu = 0.5, longShare = 0, longRange = 1, anisotropyRatio: ratio = 1 } = means;
  const { lastingShare = 0, lastingRange } = means;
  const lastingPhi = FAMILY_SPECS[settings.covariance].rangeTimesPhi(nu) / lastingRange;
  // The stretch keeps areas, so it shortens one axis by √ratio and lengthens the other by as much.
  const stretches = Array.from({ length: DIRECTIONS }, (_, k) => {
    const angle = (Math.PI / 2) * ((k + 0.5) / DIRECTIONS);
    return Math.sqrt(Math.cos(angle) ** 2 / ratio + Math.sin(angle) ** 2 * ratio);
  });
  const lengths = distances.flatMap((distance) => stretches.map((stretch) => distance * stretch));
  return Run.of({ threads: 1 }, async (run) => {
    const table = new CorrelationTable(run, settings.covariance);
    const short = await table.correlations(nu, phi, lengths);
    const lasting = lastingShare > 0 ? await table.correlations(nu, lastingPhi, lengths) : short;
    return distances.map((_, i) => {
      let correlation = 0;
      for (let at = i * DIRECTIONS; at < (i + 1) * DIRECTIONS; at++) {
        const changing = (1 - longShare) * short[at] + longShare * Math.exp((-2 * lengths[at]) / longRange);
        correlation += (1 - lastingShare) * changing + lastingShare * lasting[at];
      }
      return tau2 + sigma2 * (1 - correlation / DIRECTIONS);
    });
  });
}
