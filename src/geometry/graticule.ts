// Paths in longitude and latitude, made ready for the sphere. GeoJSON's edges are straight in those coordinates,
// while the predicates see arcs of great circles.
import type { Run } from "../kernels/run.js";
import type { Path } from "./shapes.js";
import { wrapLongitude } from "./surface.js";

/** Arcs of this many degrees stay within 30 m of the edge that they stand for. */
const MAX_ARC_DEGREES = 0.5;
/** An edge that spans more degrees of longitude than this is a jump across the antimeridian. */
const MAX_EDGE_DEGREES = 270;

/**
 * The path with multiples of 360° added, so that it no longer jumps. A ring round a pole then ends 360° from its
 * start.
 */
export function unwrap(path: Path): Path {
  const out = path.slice();
  const last = path.length - 2;
  const closed = path[0] === path[last] && path[1] === path[last + 1];
  let turns = 0;
  for (let at = 2; at <= last; at += 2) {
    const step = path[at] - path[at - 2];
    if (Math.abs(step) > MAX_EDGE_DEGREES) {
      // The side of a box round the whole globe is not a jump: meridians join it at both ends. Nor is a lone edge.
      const before = at > 2 ? path[at - 4] : closed ? path[last - 2] : path[at - 2];
      const after = at < last ? path[at + 2] : closed ? path[2] : path[at];
      const boxSide = Math.abs(step) === 360 && before === path[at - 2] && after === path[at];
      if (!boxSide) turns -= Math.round(step / 360);
    }
    out[at] += 360 * turns;
  }
  return out;
}

/** Unwrapped rings, with those that go round a pole closed through it: the pole nearer to the first such ring. */
export function closeAtPole(rings: Path[]): Path[] {
  let pole = 0;
  return rings.map((ring) => {
    const turn = ring[ring.length - 2] - ring[0];
    if (Math.abs(turn) < 180) return ring;
    let area = 0;
    for (let at = 2; at < ring.length; at += 2)
      area += (ring[at] - ring[at - 2]) * (ring[at + 1] + ring[at - 1]);
    pole ||= area / turn > 0 ? 90 : -90;
    const closed = new Float64Array(ring.length + 6);
    closed.set(ring);
    closed.set([ring[ring.length - 2], pole, ring[0], pole, ring[0], ring[1]], ring.length);
    return closed;
  });
}

/** Whether a polygon from `closeAtPole` contains a point: whether an odd number of its edges lie due north. */
export function holds(rings: Path[], lon: number, lat: number): boolean {
  let inside = false;
  for (const ring of rings) {
    for (let at = 2; at < ring.length; at += 2) {
      const west = Math.min(ring[at - 2], ring[at]);
      const meridian = lon + 360 * Math.ceil((west - lon) / 360);
      if (meridian >= Math.max(ring[at - 2], ring[at])) continue;
      const fraction = (meridian - ring[at - 2]) / (ring[at] - ring[at - 2]);
      if (ring[at - 1] + fraction * (ring[at + 1] - ring[at - 1]) > lat) inside = !inside;
    }
  }
  return inside;
}

/**
 * The rings of a domain as open paths, without the seam: where the domain is cut along a meridian and lies on both
 * sides of the cut, that cut does not block.
 */
export function withoutSeam(rings: Path[]): Path[] {
  let [west, east] = [Infinity, -Infinity];
  for (const ring of rings) {
    for (let at = 0; at < ring.length; at += 2)
      [west, east] = [Math.min(west, ring[at]), Math.max(east, ring[at])];
  }
  if (Math.abs(east - west - 360) > 1e-9) return rings;

  const paths: Path[] = [];
  const ends: number[] = [];
  for (const ring of rings) {
    let start = 0;
    for (let at = 2; at < ring.length; at += 2) {
      if (ring[at] !== ring[at - 2] || (ring[at] !== west && ring[at] !== east)) continue;
      paths.push(ring.subarray(start, at));
      ends.push(ring[at - 1], ring[at + 1]);
      start = at;
    }
    paths.push(ring.subarray(start));
  }
  // What is left of the seam is where an odd number of its edges lie.
  ends.sort((a, b) => a - b);
  for (let i = 0; i < ends.length; i += 2) paths.push(Float64Array.of(west, ends[i], west, ends[i + 1]));
  return paths;
}

/**
 * The paths with long edges cut into short ones. An edge along a parallel is also cut wherever a vertex lies on it,
 * or else the curvature of its arcs would open a gap beside a wall that ends there.
 */
export async function densify(run: Run, paths: Path[]): Promise<Path[]> {
  const onParallel = new Map<number, Set<number>>();
  for (const path of paths) noteParallels(path, onParallel);
  for (const path of paths) noteLongitudes(path, onParallel);
  const sorted = new Map([...onParallel].map(([lat, lons]) => [lat, Float64Array.from(lons).sort()]));
  const dense: Path[] = [];
  for (const path of paths) {
    if (run.shouldYield) await run.yield();
    dense.push(cut(path, sorted));
  }
  return dense;
}

function noteParallels(path: Path, onParallel: Map<number, Set<number>>): void {
  for (let at = 2; at < path.length; at += 2)
    if (path[at + 1] === path[at - 1] && path[at] !== path[at - 2]) onParallel.set(path[at + 1], new Set());
}

function noteLongitudes(path: Path, onParallel: Map<number, Set<number>>): void {
  for (let at = 0; at < path.length; at += 2) onParallel.get(path[at + 1])?.add(wrapLongitude(path[at]));
}

function cut(path: Path, stopsAt: Map<number, Float64Array>): Path {
  const out = [path[0], path[1]];
  for (let at = 2; at < path.length; at += 2) {
    const stops = path[at + 1] === path[at - 1] ? stopsAt.get(path[at + 1]) : undefined;
    if (stops) for (const lon of between(stops, path[at - 2], path[at])) lineTo(out, lon, path[at + 1]);
    lineTo(out, path[at], path[at + 1]);
  }
  return out.length === path.length ? path : new Float64Array(out);
}

function lineTo(out: number[], lon: number, lat: number): void {
  const fromLon = out[out.length - 2];
  const fromLat = out[out.length - 1];
  const parts = Math.ceil(Math.max(Math.abs(lon - fromLon), Math.abs(lat - fromLat)) / MAX_ARC_DEGREES);
  // Written so that an edge and its reverse are cut at the very same points.
  for (let k = 1; k < parts; k++)
    out.push((fromLon * (parts - k) + lon * k) / parts, (fromLat * (parts - k) + lat * k) / parts);
  out.push(lon, lat);
}

/** The sorted, wrapped longitudes `stops` that an edge passes, unwrapped and in the order that it passes them. */
function between(stops: Float64Array, from: number, to: number): number[] {
  const [west, east] = [Math.min(from, to), Math.max(from, to)];
  const passed: number[] = [];
  for (let shift = 360 * Math.floor((west + 180) / 360); shift - 180 < east; shift += 360) {
    let [low, high] = [0, stops.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (stops[middle] + shift > west + 1e-10) high = middle;
      else low = middle + 1;
    }
    for (; stops[low] + shift < east - 1e-10; low++) passed.push(stops[low] + shift);
  }
  return from < to ? passed : passed.reverse();
}
