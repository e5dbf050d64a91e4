// The distinct places of sites that recur in time.
import { pickPoints, squaredDistance } from "../../geometry/surface.js";
import { spacing } from "../spacing.js";

export interface Places {
  /** In the order in which they first appear, with the first site at each. */
  points: Float64Array;
  firstSites: Int32Array;
  placeOf: Int32Array;
}

export function placesOf(points: Float64Array): Places {
  const count = points.length / 3;
  const words = new Int32Array(points.buffer, points.byteOffset, 6 * count);
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * count + 1))).fill(-1);
  const placeOf = new Int32Array(count);
  const firstSites: number[] = [];
  for (let site = 0; site < count; site++) {
    let slot = 0;
    for (let at = 6 * site; at < 6 * site + 6; at++) {
      // Without the sign, so that −0 is 0.
      slot = Math.imul(slot ^ (words[at] & 0x7fffffff), 0x9e3779b1);
      slot ^= slot >>> 15;
    }
    while (slots[(slot &= slots.length - 1)] >= 0 && squaredDistance(points, site, points, slots[slot]) > 0)
      slot++;
    if (slots[slot] >= 0) placeOf[site] = placeOf[slots[slot]];
    else placeOf[site] = firstSites.push((slots[slot] = site)) - 1;
  }
  return { points: pickPoints(points, firstSites), firstSites: new Int32Array(firstSites), placeOf };
}

/** The points of some sites, with a place that recurs in time counted once. */
export const pointsInSpace = ({
  points,
  times,
}: {
  points: Float64Array;
  times?: Float64Array;
}): Float64Array => (times ? placesOf(points).points : points);

export const spacingInSpace = (sites: Parameters<typeof pointsInSpace>[0]): number =>
  spacing(pointsInSpace(sites));
