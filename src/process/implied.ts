// The process on a graph, at a sill of 1: its conditionals, and its covariance (equation 3 of the paper).
import type { Covariance } from "../covariance/parameters.js";
import { joinPoints, squaredDistance } from "../geometry/surface.js";
import type { ReferenceSet } from "../graph/reference-set.js";
import type { NeighborSets } from "../graph/sets.js";
import type { Run } from "../kernels/run.js";
import { Conditionals } from "./conditionals.js";
import { buildLayout, type Layout } from "./layout.js";
import { stabilize } from "./stability.js";
import { workspace, type PointData } from "./tile.js";

/** Points outside the reference set, with their neighbours in it. */
export interface LinkedPoints {
  points: Float64Array;
  sets: NeighborSets;
}

/** The layout of the reference set itself, or of points linked to it. */
export async function layoutOf(run: Run, referenceSet: ReferenceSet, linked?: LinkedPoints): Promise<Layout> {
  const { sites, size, anisotropic } = referenceSet;
  if (!linked) return buildLayout(run, await referenceSet.graph(run), sites.points, { anisotropic });
  return buildLayout(run, linked.sets, joinPoints(sites.points, linked.points), {
    owners: size,
    anisotropic,
  });
}

export async function conditionalsOf(
  run: Run,
  referenceSet: ReferenceSet,
  linked?: LinkedPoints,
  data?: PointData,
): Promise<Conditionals> {
  const { members } = linked?.sets ?? (await referenceSet.graph(run));
  return new Conditionals(
    run,
    workspace(run, await layoutOf(run, referenceSet, linked), data),
    run.share(members),
  );
}

/**
 * The covariance between the one point `from` and each of `to`, and its variance. A point of the reference set is its
 * own nearest neighbour, with weight 1 and variance 0, so the last case of equation 3 covers the other two.
 */
export async function impliedCovariance(
  run: Run,
  referenceSet: ReferenceSet,
  given: Covariance,
  { from, to }: { from: LinkedPoints; to: LinkedPoints },
): Promise<{ values: Float64Array; variance: number }> {
  const source = await conditionalsOf(run, referenceSet, from);
  const column = run.zeros(referenceSet.size);

  // The covariance of the reference set is (I − M)⁻¹ V (I − M)⁻ᵀ: two sparse solves.
  const covariance = await run.scope(async (scope) => {
    const reference = await conditionalsOf(scope, referenceSet);
    const order = scope.share(referenceSet.order);
    const stable = { ...given, alpha: await stabilize(scope, reference, order, given) };
    await source.update(stable);
    source.sets.forEach((site, k) => site >= 0 && (column[site] = source.weights[k]));
    reference.solveBackward(order, column);
    for (let site = 0; site < column.length; site++) column[site] *= reference.variances[site];
    reference.solveForward(order, column);
    return stable;
  });

  const targets = await (await conditionalsOf(run, referenceSet, to)).update(covariance);
  const minusKriged = run.zeros(to.points.length / 3);
  targets.innovations(minusKriged, column, minusKriged);
  const values = minusKriged.map(
    (value, i) =>
      (squaredDistance(to.points, i, from.points, 0) === 0 &&
      to.sets.timing?.ownTimes[i] === from.sets.timing?.ownTimes[0]
        ? source.variances[0]
        : 0) - value,
  );
  let [variance] = source.variances;
  for (let k = 0; k < from.sets.m && source.sets[k] >= 0; k++)
    variance += source.weights[k] * column[source.sets[k]];
  return { values, variance };
}
