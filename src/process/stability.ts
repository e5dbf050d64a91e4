// A very smooth field nearly determines a site from its neighbours, by large weights of both signs. Along the order
// those weights can amplify each small error of the approximation, until the variance that the graph implies is many
// times the sill. A tiny nugget damps them.
import type { Covariance } from "../covariance/parameters.js";
import { InputError, optionName } from "../errors.js";
import type { Run } from "../kernels/run.js";
import { Random } from "../numerics/random.js";
import type { Conditionals } from "./conditionals.js";
import { NEGATIVE_PIVOT } from "./tile.js";

/** The nuggets to try, as shares of the sill, after the one given. */
const STABILIZING_NUGGETS = [1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3];
/** Weights whose absolute values sum to no more than this in every set have not been seen to amplify. */
const SAFE_WEIGHT_SUM = 4;
/** The implied variances are estimated from this many draws. */
const PROBE_DRAWS = 64;
/** With a true variance of 1, the chance that an estimate is above this is under 1e-10. */
const MAX_ESTIMATED_VARIANCE = 2.6;
/** The limit for their mean over the sites, which even a single site passes 99 times in 100. */
const MAX_MEAN_VARIANCE = 1.5;

/** Updates the conditionals of a reference set with the smallest nugget that keeps them stable, and returns it. */
export async function stabilize(
  run: Run,
  conditionals: Conditionals,
  order: Int32Array,
  covariance: Covariance,
): Promise<number> {
  for (const alpha of [covariance.alpha, ...STABILIZING_NUGGETS]) {
    await conditionals.update({ ...covariance, alpha });
    if (conditionals.smallestPivot < NEGATIVE_PIVOT) continue;
    if (largestWeightSum(conditionals) <= SAFE_WEIGHT_SUM) return alpha;
    if (await run.scope((scope) => hasUnitVariance(scope, conditionals, order))) return alpha;
  }
  throw new InputError(
    "The covariance is too smooth for this graph: the variance grows without bound along the order of the sites. " +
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

async function hasUnitVariance(run: Run, conditionals: Conditionals, order: Int32Array): Promise<boolean> {
  const random = new Random(run, 1);
  const [field, variances] = [run.zeros(order.length), new Float64Array(order.length)];
  for (let draw = 0; draw < PROBE_DRAWS; draw++) {
    conditionals.draw(order, random, field);
    for (let site = 0; site < field.length; site++) variances[site] += field[site] ** 2 / PROBE_DRAWS;
    if (!variances.every((variance) => variance <= MAX_ESTIMATED_VARIANCE)) return false;
    if (run.shouldYield) await run.yield();
  }
  return variances.reduce((a, b) => a + b) <= MAX_MEAN_VARIANCE * variances.length;
}
