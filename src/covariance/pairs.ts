// From pairs of points to their correlations: how a pair is measured, and how the parts of the covariance add up.
import { distance, ISOTROPIC, pickIntegers } from "../geometry/surface.js";
import { hiddenEntries, type NeighborSets } from "../graph/sets.js";
import { addressOf, type Address } from "../kernels/address.js";
import {
  HIDDEN_BRANCH,
  HIDDEN_DETOUR,
  HIDDEN_DISTANCE,
  HIDDEN_LENGTH,
  HIDDEN_WEIGHTED_DETOUR,
} from "../kernels/generated/constants.js";
import type { Kernels } from "../kernels/instance.js";
import type { Covariance } from "./parameters.js";

/** The distinct pairs of each tile. Every array is in the arena. */
export interface Pairs {
  /** Tile t has `counts[t]` pairs from `start[t]` on. The tiles are in no order. */
  start: Int32Array;
  counts: Int32Array;
  /** Eight bytes a pair: its distance; or with `geometry`, its two point numbers. */
  values: Float64Array;
  /** Present when distance depends on the parameters. Hidden neighbours are numbered after the points. */
  geometry: PairGeometry | undefined;
  /** In space and time: the square of the time between each pair. */
  lags?: Float64Array;
}

export type PairGeometry = Record<"points" | "hidden" | "distances" | "measuredAt", Float64Array>;

/** `measuredAt` has, for each tile, the strength and the metric at which its `distances` were last computed. */
export const MEASURE_LENGTH = 1 + ISOTROPIC.length;

/** Stands for an infinite detour, so that a strength of 0 can still cancel it. Its square is finite. */
const NO_PATH = 1e140;

/** The sets with each hidden member renumbered as a new point, and those points' sites and records (see assembly/distances.ts). */
export function hiddenNeighbors(
  { m, members, detours }: Pick<NeighborSets, "m" | "members" | "detours">,
  points: Float64Array,
  ownerOf: (set: number) => number,
): { members: Int32Array; records: Float64Array; sites: Int32Array } | undefined {
  if (!detours) return undefined;
  const { lengths, weighted, branches } = detours;
  const hidden = hiddenEntries(members, lengths, weighted);
  if (hidden.length === 0) return undefined;

  const renumbered = members.slice();
  const records = new Float64Array(HIDDEN_LENGTH * hidden.length);
  for (let k = 0, record = 0; k < hidden.length; k++, record += HIDDEN_LENGTH) {
    const at = hidden[k];
    for (let axis = 0; axis < 3; axis++) records[record + axis] = points[3 * members[at] + axis];
    records[record + HIDDEN_DISTANCE] = distance(points, members[at], points, ownerOf(Math.floor(at / m)));
    records[record + HIDDEN_DETOUR] = Math.min(NO_PATH, lengths[at]);
    records[record + HIDDEN_WEIGHTED_DETOUR] = Math.min(NO_PATH, weighted?.[at] ?? 0);
    records[record + HIDDEN_BRANCH] = branches[at];
    renumbered[at] = points.length / 3 + k;
  }
  return { members: renumbered, records, sites: pickIntegers(members, hidden) };
}

/** Writes the correlation of each of a tile's pairs to `out`. `spare` has room for as many numbers. */
export function fillTile(
  kernels: Kernels,
  { start, counts, values, geometry, lags }: Pairs,
  tile: number,
  covariance: Covariance,
  out: Address,
  spare: Address,
): void {
  const {
    table,
    phi,
    longTable,
    longShare = 0,
    longPhi = 0,
    speed = 0,
    lastingShare = 0,
    lastingPhi = 0,
  } = covariance;
  const count = counts[tile];
  const distances = addressOf(geometry?.distances ?? values, start[tile]);
  const measure = [covariance.barrierStrength ?? 1, ...(covariance.metric ?? ISOTROPIC)];
  if (geometry && measure.some((value, k) => value !== geometry.measuredAt[MEASURE_LENGTH * tile + k])) {
    geometry.measuredAt.set(measure, MEASURE_LENGTH * tile);
    const [strength, xx, yy, zz, xy, xz, yz] = measure;
    kernels.measureEffective({
      endpoints: addressOf(values, start[tile]),
      count,
      points: addressOf(geometry.points),
      hidden: addressOf(geometry.hidden),
      firstHidden: geometry.points.length / 3,
      strength,
      xx,
      yy,
      zz,
      xy,
      xz,
      yz,
      out: distances,
    });
  }
  const mix = (other: Float64Array, decay: number, from: Address, share: number): void => {
    kernels.correlate({ table: addressOf(other), phi: decay, distances: from, count, out: spare });
    kernels.mixCorrelations({ correlations: out, others: spare, share, count });
  };
  if (lags) kernels.addLags({ distances, lags: addressOf(lags, start[tile]), speed, count, out: spare });
  const apart = lags ? spare : distances;
  kernels.correlate({ table: addressOf(table), phi, distances: apart, count, out });
  if (longTable) mix(longTable, longPhi, apart, longShare);
  if (lastingShare) mix(table, lastingPhi, distances, lastingShare);
}
