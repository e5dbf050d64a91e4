// The process on a graph, at a sill of 1: its draws, and its covariance (equation 3 of the paper).
import { joinPoints, squaredDistance } from "../geometry/surface.js";
import type { ReferenceSet } from "../graph/reference-set.js";
import type { NeighborSets } from "../graph/sets.js";
import type { Run } from "../kernels/run.js";
import { Conditionals } from "./conditionals.js";
import { buildLayout } from "./layout.js";
import type { Random } from "../numerics/random.js";
import { workspace, type Correlation, type Workspace } from "./tile.js";

/** Points outside the reference set, with their neighbours in it. */
export interface Linked {
  points: Float64Array;
  sets: NeighborSets;
}

/** The workspace of the reference set itself, or of points linked to it. */
export async function spaceFor(
  run: Run,
  { sites, graph }: ReferenceSet,
  linked?: Linked,
): Promise<Workspace> {
  if (!linked) return workspace(run, await buildLayout(run, graph, sites.points));
  const points = joinPoints(sites.points, linked.points);
  return workspace(run, await buildLayout(run, linked.sets, points, sites.rows.length));
}

export async function conditionalsFor(
  run: Run,
  referenceSet: ReferenceSet,
  linked?: Linked,
): Promise<Conditionals> {
  const { members } = linked?.sets ?? referenceSet.graph;
  return new Conditionals(run, await spaceFor(run, referenceSet, linked), run.share(members));
}

/** Writes one draw, (I − M)⁻¹ V^½ z, to `field`. `order` and `field` are in the arena. */
export function drawField(
  conditionals: Conditionals,
  order: Int32Array,
  random: Random,
  field: Float64Array,
): void {
  random.fillNormal(field);
  for (let site = 0; site < field.length; site++) field[site] *= Math.sqrt(conditionals.variances[site]);
  conditionals.solveForward(order, field);
}

/**
 * The covariance between the one point `from` and each of `to`, and its variance. A point of the reference set is its
 * own nearest neighbour, with weight 1 and variance 0, so the last case of equation 3 covers the other two.
 */
export async function impliedCovariance(
  run: Run,
  referenceSet: ReferenceSet,
  correlation: Correlation,
  { from, to }: { from: Linked; to: Linked },
): Promise<{ values: Float64Array; variance: number }> {
  const source = await (await conditionalsFor(run, referenceSet, from)).update(correlation);
  const column = run.zeros(referenceSet.size);
  source.sets.forEach((site, k) => site >= 0 && (column[site] = source.weights[k]));

  // The covariance of the reference set is (I − M)⁻¹ V (I − M)⁻ᵀ: two sparse solves.
  await run.scope(async (scope) => {
    const reference = await (await conditionalsFor(scope, referenceSet)).update(correlation);
    const order = scope.share(referenceSet.order);
    reference.solveBackward(order, column);
    for (let site = 0; site < column.length; site++) column[site] *= reference.variances[site];
    reference.solveForward(order, column);
  });

  const targets = await (await conditionalsFor(run, referenceSet, to)).update(correlation);
  const negated = run.zeros(to.points.length / 3);
  targets.innovations(negated, column, negated);
  const values = negated.map(
    (value, i) => (squaredDistance(to.points, i, from.points, 0) === 0 ? source.variances[0] : 0) - value,
  );
  let [variance] = source.variances;
  for (let k = 0; k < from.sets.m && source.sets[k] >= 0; k++)
    variance += source.weights[k] * column[source.sets[k]];
  return { values, variance };
}
