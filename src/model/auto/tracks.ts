// Readings along a ship's or a satellite's track are taken minutes apart, and agree better than the field allows between
// tracks. Nearly every cell of a map is off the tracks, so a check that leaned on its own track would be too kind.
import { distance } from "../../geometry/surface.js";
import type { Exclusion } from "../../graph/multiscale/builder.js";
import type { NeighborSets } from "../../graph/sets.js";

/** A site is midway between two others when its distance from their midpoint is under this share of theirs from it. */
const MIDWAY_TOLERANCE = 0.05;
/** Its track is sought among this many of its nearest neighbours. */
const TRACK_NEIGHBORS = 6;
/** A neighbour is on the track within about 10° of its direction. */
const ON_TRACK_COSINE = 0.985;

type Direction = [number, number, number];

/** The direction of each line of evenly spaced sites that runs through a site, among the first `count` of its set. */
function linesThrough(
  points: Float64Array,
  site: number,
  { m, members }: NeighborSets,
  query: number,
  count: number,
): Direction[] {
  const set = Array.from(members.subarray(query * m, query * m + Math.min(m, count))).filter(
    (member) => member >= 0,
  );
  const lines: Direction[] = [];
  for (const [k, a] of set.entries()) {
    for (const b of set.slice(0, k)) {
      const span = distance(points, a, points, b);
      const offset = (axis: number): number =>
        points[3 * a + axis] + points[3 * b + axis] - 2 * points[3 * site + axis];
      if (offset(0) ** 2 + offset(1) ** 2 + offset(2) ** 2 >= (MIDWAY_TOLERANCE * span) ** 2) continue;
      lines.push([0, 1, 2].map((axis) => (points[3 * a + axis] - points[3 * b + axis]) / span) as Direction);
    }
  }
  return lines;
}

const isAlong = ([x, y, z]: Direction, [u, v, w]: Direction): boolean =>
  Math.abs(x * u + y * v + z * w) > ON_TRACK_COSINE;

/** The direction of a site's track. A site of a grid, which has lines in several directions, is on none. */
function trackOf(
  points: Float64Array,
  site: number,
  sets: NeighborSets,
  query: number,
): Direction | undefined {
  const [track] = linesThrough(points, site, sets, query, TRACK_NEIGHBORS);
  if (!track) return undefined;
  return linesThrough(points, site, sets, query, sets.m >> 1).every((line) => isAlong(line, track))
    ? track
    : undefined;
}

/** Whether most of these sites, whose sets leave out only themselves, lie on tracks. */
export function areOnTracks(points: Float64Array, sites: Int32Array, sets: NeighborSets): boolean {
  const step = Math.ceil(sites.length / 100);
  const probes = Array.from({ length: Math.ceil(sites.length / step) }, (_, k) => k * step);
  return probes.filter((query) => trackOf(points, sites[query], sets, query)).length > probes.length / 2;
}

/** Keeps each of these sites, and the others on its track, out of its set. `sets` are as for `areOnTracks`. */
export function ownTrack(points: Float64Array, sites: Int32Array, sets: NeighborSets): Exclusion {
  const tracks = Array.from(sites, (site, query) => trackOf(points, site, sets, query));
  return (query, other) => {
    const [site, track] = [sites[query], tracks[query]];
    if (other === site || !track) return other === site;
    const span = distance(points, other, points, site);
    return isAlong(
      [0, 1, 2].map((axis) => (points[3 * other + axis] - points[3 * site + axis]) / span) as Direction,
      track,
    );
  };
}
