// The two length scales of a set of sites: their spacing and their extent.
import { squaredDistance } from "../geometry/surface.js";

const PROBES = 25;
/** A probe's nearest locations are sought among this many sites on each side of it in the list. */
const WINDOW = 256;
const NTH = 4;

/**
 * The spacing of points that are in spatial order: the median distance from one to the fourth nearest other location.
 * On a grid that is about the longer step. A repeated location counts once, and a single location gives 0.
 */
export function spacing(points: Float64Array): number {
  const count = points.length / 3;
  const probes = Math.min(count, PROBES);
  const steps: number[] = [];
  for (let k = 0; k < probes; k++) {
    const step = nthNearest(points, Math.floor(((k + 0.5) * count) / probes));
    if (step > 0) steps.push(step);
  }
  return steps.sort((a, b) => a - b)[steps.length >> 1] ?? 0;
}

function nthNearest(points: Float64Array, probe: number): number {
  const [start, end] = [Math.max(0, probe - WINDOW), Math.min(points.length / 3, probe + WINDOW)];
  // The nearest locations so far, in order, after the probe's own.
  const taken = [probe];
  const squares = [0];
  for (let site = start; site < end; site++) {
    const squared = squaredDistance(points, probe, points, site);
    if (taken.length > NTH && squared >= squares[NTH]) continue;
    let at = 0;
    while (
      at < taken.length &&
      squares[at] <= squared &&
      squaredDistance(points, taken[at], points, site) > 0
    )
      at++;
    if (squares[at] <= squared) continue;
    taken.splice(at, 0, site);
    squares.splice(at, 0, squared);
    taken.length = squares.length = Math.min(taken.length, NTH + 1);
  }
  return Math.sqrt(squares[squares.length - 1]);
}

/** The diagonal of an evenly filled box that has the spread of the points. Rotating them does not change it. */
export function extent(points: Float64Array): number {
  const count = points.length / 3;
  let variance = 0;
  for (let axis = 0; axis < 3; axis++) {
    let [sum, squares] = [0, 0];
    for (let at = axis; at < points.length; at += 3) {
      sum += points[at] - points[axis];
      squares += (points[at] - points[axis]) ** 2;
    }
    variance += squares / count - (sum / count) ** 2;
  }
  return Math.sqrt(12 * variance);
}
