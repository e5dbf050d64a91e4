// What is known of a target before its value is: where its neighbours lie, and how well the model fits them.
import type { NeighborSets } from "../graph/sets.js";

/** The numbers that describe one target, by their places in a row. */
export const DISTANCE = 0;
const ONE_SIDEDNESS = 1;
const FAR_ONE_SIDEDNESS = 2;
const REACHABLE = 3;
export const GEOMETRY_LENGTH = 4;

/**
 * For each set: the length of the way to its nearest member, in space and time if it has times; the one-sidedness of its members, counted alike and then
 * weighted by their distances; and how many members a path leads to.
 */
export function describeGeometry(
  { m, members, detours, indirect, timing }: NeighborSets,
  sitePoints: Float64Array,
  points: Float64Array,
): Float64Array {
  const geometry = new Float64Array((GEOMETRY_LENGTH * members.length) / m);
  for (let i = 0; i * m < members.length; i++) {
    let nearest = Infinity;
    let [count, total] = [0, 0];
    // The sum of the vectors to the members, and of the unit vectors.
    let [x, y, z, unitX, unitY, unitZ] = [0, 0, 0, 0, 0, 0];
    const lengths = indirect.get(i)?.lengths;
    for (let at = i * m; at < (i + 1) * m && members[at] >= 0; at++) {
      const site = members[at];
      const dx = sitePoints[3 * site] - points[3 * i];
      const dy = sitePoints[3 * site + 1] - points[3 * i + 1];
      const dz = sitePoints[3 * site + 2] - points[3 * i + 2];
      const straight = Math.sqrt(dx * dx + dy * dy + dz * dz);
      const length = lengths?.[at - i * m] ?? straight + (detours?.lengths[at] ?? 0);
      if (length === Infinity) continue;
      const lag = timing ? timing.speed * (timing.siteTimes[site] - timing.ownTimes[i]) : 0;
      const apart = lag ? Math.sqrt(length * length + lag * lag) : length;
      if (apart < nearest) nearest = apart;
      const inverse = 1 / (straight || 1);
      x += dx;
      y += dy;
      z += dz;
      unitX += dx * inverse;
      unitY += dy * inverse;
      unitZ += dz * inverse;
      total += straight;
      count++;
    }
    geometry[GEOMETRY_LENGTH * i + DISTANCE] = nearest;
    geometry[GEOMETRY_LENGTH * i + ONE_SIDEDNESS] = oneSidedness(unitX, unitY, unitZ, count);
    geometry[GEOMETRY_LENGTH * i + FAR_ONE_SIDEDNESS] = oneSidedness(x, y, z, total);
    geometry[GEOMETRY_LENGTH * i + REACHABLE] = count;
  }
  return geometry;
}

/** The length of the weighted mean of some unit vectors, from their sum and total weight: near 0 amid the data, and near 1 beyond their edge. */
function oneSidedness(x: number, y: number, z: number, total: number): number {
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
