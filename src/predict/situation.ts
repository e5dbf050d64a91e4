// What is known of a target before its value is: where its neighbours lie, and how well the model fits them.
import { distance } from "../geometry/surface.js";
import type { NeighborSets } from "../graph/sets.js";

/** The numbers that describe one target, by their places in a row. */
export const DISTANCE = 0;
const ONE_SIDEDNESS = 1;
const FAR_ONE_SIDEDNESS = 2;
const REACHABLE = 3;
export const GEOMETRY_LENGTH = 4;

/**
 * For each set: the length of the way to its nearest member, in space and time if it has times; the one-sidedness of its members, counted alike and then
 * weighted by their distances; and how many members a path leads to. With `onlyDistance`, the rest is left at 0.
 */
export function describeGeometry(
  { m, members, detours, indirect, timing }: NeighborSets,
  sitePoints: Float64Array,
  points: Float64Array,
  onlyDistance = false,
): Float64Array {
  const geometry = new Float64Array((GEOMETRY_LENGTH * members.length) / m);
  const [directions, distances, ones] = [3 * m, m, m].map((length) => new Float64Array(length).fill(1));
  for (let i = 0; i * m < members.length; i++) {
    let nearest = Infinity;
    let count = 0;
    const lengths = indirect.get(i)?.lengths;
    for (let at = i * m; at < (i + 1) * m && members[at] >= 0; at++) {
      const site = members[at];
      const straight = distance(points, i, sitePoints, site);
      const length = lengths?.[at - i * m] ?? straight + (detours?.lengths[at] ?? 0);
      if (length === Infinity) continue;
      const lag = timing ? timing.speed * (timing.siteTimes[site] - timing.ownTimes[i]) : 0;
      nearest = Math.min(nearest, lag ? Math.sqrt(length * length + lag * lag) : length);
      if (onlyDistance) continue;
      for (let axis = 0; axis < 3; axis++)
        directions[3 * count + axis] = (sitePoints[3 * site + axis] - points[3 * i + axis]) / (straight || 1);
      distances[count++] = straight;
    }
    geometry[GEOMETRY_LENGTH * i + DISTANCE] = nearest;
    if (onlyDistance) continue;
    geometry[GEOMETRY_LENGTH * i + ONE_SIDEDNESS] = oneSidedness(directions, ones, count);
    geometry[GEOMETRY_LENGTH * i + FAR_ONE_SIDEDNESS] = oneSidedness(directions, distances, count);
    geometry[GEOMETRY_LENGTH * i + REACHABLE] = count;
  }
  return geometry;
}

/** The length of the weighted mean of some unit vectors: near 0 amid the data, and near 1 beyond their edge. */
function oneSidedness(directions: Float64Array, weights: Float64Array, count: number): number {
  let x = 0;
  let y = 0;
  let z = 0;
  let total = 0;
  for (let k = 0; k < count; k++) {
    x += weights[k] * directions[3 * k];
    y += weights[k] * directions[3 * k + 1];
    z += weights[k] * directions[3 * k + 2];
    total += weights[k];
  }
  return total > 0 ? Math.sqrt(x * x + y * y + z * z) / total : 1;
}

export interface Situation {
  /** The length of the way to the nearest site. */
  distance: number;
  oneSidedness: number;
  farOneSidedness: number;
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
  readGeometry(geometry, target, out);
  out.nearMisfit = meanMisfit(misfits, first + 1, first + half, sill);
  out.farMisfit = meanMisfit(misfits, first + half, first + count, sill);
  return out;
}

export function readGeometry(geometry: Float64Array, target: number, out: Situation): Situation {
  out.distance = geometry[GEOMETRY_LENGTH * target + DISTANCE];
  out.oneSidedness = geometry[GEOMETRY_LENGTH * target + ONE_SIDEDNESS];
  out.farOneSidedness = geometry[GEOMETRY_LENGTH * target + FAR_ONE_SIDEDNESS];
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
  farOneSidedness: 0,
  nearMisfit: 1,
  farMisfit: 1,
});
