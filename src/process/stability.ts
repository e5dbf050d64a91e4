// A very smooth field nearly determines a site from its neighbours, by large weights of both signs. Along the order
// those weights can amplify each small error of the approximation, until the variance that the graph implies is many
// times the sill. A tiny nugget damps them.
import type { Family } from "../covariance/families.js";
import type { Covariance } from "../covariance/parameters.js";
import { InputError, optionName } from "../errors.js";
import type { Run } from "../kernels/run.js";
import { Random } from "../numerics/random.js";
import type { Conditionals } from "./conditionals.js";
import { NEGATIVE_PIVOT } from "./tile.js";

/** The nuggets to try, as shares of the sill, after the one given. */
const STABILIZING_NUGGETS = [1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2];
/** Weights whose absolute values sum to no more than this in every set have not been seen to amplify. */
const SAFE_WEIGHT_SUM = 2;
/** The implied variance is computed exactly at this many sites, and a few draws look for a blow-up at the others. */
const [CHECKED_SITES, PROBE_DRAWS] = [24, 4];
/** No draw of a field with variance 1 gets this far from 0. */
const MAX_DRAWN_VALUE = 8;
/** A variance is good enough within this factor of 1, or of the best that any nugget gives. */
const VARIANCE_TOLERANCE = 1.1;
const MAX_VARIANCE = 2;

/** In maxmin order, no rougher field has been seen to need a nugget. */
export const MAX_STABLE_NU = 1.5;

/** Only these covariances have been seen to blow up. */
export const isVerySmooth = (family: Family, nu: number): boolean => family === "gaussian" || nu > 2.5;

/** Whether the variance that the graph implies stays near the sill with no added nugget. */
export async function isStable(
  run: Run,
  conditionals: Conditionals,
  order: Int32Array,
  covariance: Covariance,
): Promise<boolean> {
  await conditionals.update(covariance);
  return (await largestVariance(run, conditionals, order)) <= MAX_VARIANCE;
}

/** Updates the conditionals of a reference set with the smallest nugget that keeps them stable, and returns it. */
export async function stabilize(
  run: Run,
  conditionals: Conditionals,
  order: Int32Array,
  covariance: Covariance,
): Promise<number> {
  const nuggets = [covariance.alpha, ...STABILIZING_NUGGETS];
  const variances: number[] = [];
  for (const alpha of nuggets) {
    await conditionals.update({ ...covariance, alpha });
    const variance = await run.scope((scope) => largestVariance(scope, conditionals, order));
    if (variance <= VARIANCE_TOLERANCE) return alpha;
    variances.push(variance);
  }
  const best = Math.min(...variances);
  if (best <= MAX_VARIANCE) {
    const alpha = nuggets[variances.findIndex((variance) => variance <= VARIANCE_TOLERANCE * best)];
    await conditionals.update({ ...covariance, alpha });
    return alpha;
  }
  throw new InputError(
    "The covariance is too smooth for this graph: the variance grows far past the sill along the order of the sites. " +
      `Use ${optionName("order", "maxmin")}, more ${optionName("neighbors")} or a smaller ${optionName("nu")}.`,
    { option: "order" },
  );
}

function largestWeightSum({ weights, variances, sets }: Conditionals): number {
  const m = sets.length / variances.length;
  let largest = 0;
  for (let site = 0; site < variances.length; site++) {
    let sum = 0;
    for (let at = site * m; at < (site + 1) * m; at++) sum += Math.abs(weights[at]);
    if (!(sum <= largest)) largest = sum;
  }
  return largest;
}

/** The largest variance that the graph implies at the sites checked; Infinity for a clear failure. */
async function largestVariance(run: Run, conditionals: Conditionals, order: Int32Array): Promise<number> {
  if (conditionals.smallestPivot < NEGATIVE_PIVOT) return Infinity;
  if (largestWeightSum(conditionals) <= SAFE_WEIGHT_SUM) return 1;
  const [random, vector] = [new Random(run, 1), run.zeros(order.length)];
  for (let draw = 0; draw < PROBE_DRAWS; draw++) {
    conditionals.draw(order, random, vector);
    if (!vector.every((value) => Math.abs(value) < MAX_DRAWN_VALUE)) return Infinity;
  }
  let largest = 0;
  for (let k = 1; k <= CHECKED_SITES; k++) {
    vector.fill(0)[order[Math.ceil((k * order.length) / CHECKED_SITES) - 1]] = 1;
    conditionals.solveBackward(order, vector);
    largest = Math.max(
      largest,
      vector.reduce((sum, value, site) => sum + value * value * conditionals.variances[site], 0),
    );
    if (run.shouldYield) await run.yield();
  }
  return largest;
}
