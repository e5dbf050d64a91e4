// What is known of a target before its value is: where its neighbours lie, and how well the model fits them.
import { distance } from "../geometry/surface.js";
import type { NeighborSets } from "../graph/sets.js";

/** The numbers that describe one target, by their places in a row. */
export const DISTANCE = 0;
export const ONE_SIDEDNESS = 1;
export const REACHABLE = 2;
export const GEOMETRY_LENGTH = 3;

/**
 * For each set: the length of the way to its nearest member; the length of the mean unit vector to its members, which
 * is near 0 amid the data and near 1 beyond their edge; and how many members a path leads to.
 */
export function describeGeometry(
  { m, members, detours, indirect }: NeighborSets,
  sitePoints: Float64Array,
  points: Float64Array,
): Float64Array {
  const geometry = new Float64Array((GEOMETRY_LENGTH * members.length) / m);
  for (let i = 0; i * m < members.length; i++) {
    let [nearest, x, y, z, count] = [Infinity, 0, 0, 0, 0];
    const lengths = indirect.get(i)?.lengths;
    for (let at = i * m; at < (i + 1) * m && members[at] >= 0; at++) {
      const site = members[at];
      const straight = distance(points, i, sitePoints, site);
      const length = lengths?.[at - i * m] ?? straight + (detours?.lengths[at] ?? 0);
      if (length === Infinity) continue;
      if (length < nearest) nearest = length;
      count++;
      if (straight === 0) continue;
      x += (sitePoints[3 * site] - points[3 * i]) / straight;
      y += (sitePoints[3 * site + 1] - points[3 * i + 1]) / straight;
      z += (sitePoints[3 * site + 2] - points[3 * i + 2]) / straight;
    }
    geometry[GEOMETRY_LENGTH * i + DISTANCE] = nearest;
    geometry[GEOMETRY_LENGTH * i + ONE_SIDEDNESS] = count > 0 ? Math.sqrt(x * x + y * y + z * z) / count : 1;
    geometry[GEOMETRY_LENGTH * i + REACHABLE] = count;
  }
  return geometry;
}

export interface Situation {
  /** The length of the way to the nearest site. */
  distance: number;
  oneSidedness: number;
  /** The mean squared standardised error of the model on the nearer half of the neighbours, and on the rest. Near 1 where it fits. */
  nearMisfit: number;
  farMisfit: number;
}

/** With fewer neighbours than this in a half, its misfit is drawn towards 1. */
const MIN_MISFIT_TERMS = 6;

/** `misfits` has m numbers for the target from `first` on. The first neighbour tells only of the level, and is skipped. */
export function readSituation(
  geometry: Float64Array,
  target: number,
  misfits: Float64Array,
  first: number,
  sill: number,
  out: Situation,
): Situation {
  const count = geometry[GEOMETRY_LENGTH * target + REACHABLE];
  const half = Math.max(1, (count - 1) >> 1);
  out.distance = geometry[GEOMETRY_LENGTH * target + DISTANCE];
  out.oneSidedness = geometry[GEOMETRY_LENGTH * target + ONE_SIDEDNESS];
  out.nearMisfit = meanMisfit(misfits, first + 1, first + half, sill);
  out.farMisfit = meanMisfit(misfits, first + half, first + count, sill);
  return out;
}

function meanMisfit(misfits: Float64Array, start: number, end: number, sill: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += misfits[at];
  const terms = Math.max(0, end - start);
  const missing = Math.max(0, MIN_MISFIT_TERMS - terms);
  return (sum / sill + missing) / (terms + missing);
}

export const emptySituation = (): Situation => ({
  distance: 0,
  oneSidedness: 0,
  nearMisfit: 1,
  farMisfit: 1,
});
