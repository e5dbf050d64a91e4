// Readings that are so close that the field hardly differs between them, such as those of a drifting mooring or along a
// track, are as good as repeats. Averaging them lets a set of m neighbours use them all.
import type { Family } from "../../covariance/families.js";
import { CorrelationTable } from "../../covariance/table.js";
import type { MultiscaleSearch } from "../../graph/multiscale/search.js";
import type { Run } from "../../kernels/run.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";

/** Within the radius, the field's semivariance is at most this share of the error variance, and of the sill. */
const [MAX_SHARE_OF_NOISE, MAX_SHARE_OF_SILL] = [0.05, 0.01];
/** Pooling is worth a second fit when it leaves no more than this share of the sites. */
const MAX_SHARE_LEFT = 0.6;
/** The radii tried are 1 / phi and this many halvings of it. */
const HALVINGS = 24;

/** The radius within which sites can be averaged at no loss; 0 when that would merge too few. */
export async function poolingRadius(
  run: Run,
  search: MultiscaleSearch,
  family: Family,
  { nu, phi: ownPhi, alpha, errorScale = 0, lastingPhi = 0 }: PosteriorNode,
  errorVariances: Float64Array | undefined,
): Promise<number> {
  const phi = Math.max(ownPhi, lastingPhi);
  const smallestError = errorVariances?.reduce((a, b) => Math.min(a, b)) ?? 0;
  const limit = Math.min(MAX_SHARE_OF_SILL, MAX_SHARE_OF_NOISE * (alpha + errorScale * smallestError));
  const radii = Array.from({ length: 2 * HALVINGS }, (_, k) => 2 ** (-k / 2) / phi);
  const correlations = await new CorrelationTable(run, family).correlations(nu, phi, radii);
  const radius = radii.find((_, k) => 1 - correlations[k] <= limit) ?? 0;
  return search.prefixLength(radius) <= MAX_SHARE_LEFT * search.rank.length ? radius : 0;
}
