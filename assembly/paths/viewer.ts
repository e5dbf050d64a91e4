// The point that a search is looking from, and the cones of its view.
//
// A cone lies between two rays from the viewpoint, both included. A ray is the address of a point that it passes
// through, or that address plus `REVERSED` for the opposite direction.
import { sphere } from "../search/edges";
import { xOf, yOf, zOf } from "../search/points";
import { POINT_BYTES } from "../search/scratch";
import { turn } from "./mesh";
import { earliestBeyondEdge } from "./places";
import { Arrival } from "./queue";

export const REVERSED: usize = 1;

/** The path whose end is the viewpoint, and that point. */
export let viewer: Arrival = changetype<Arrival>(0);
export let viewpoint: usize = 0;
export let rankLimit: i32 = 0;

/** Whether paths must be straight, and so end at the first corner. */
export let isBySight: bool = false;

export function setBySight(is: bool): void {
  isBySight = is;
}

export function setViewer(arrival: Arrival): void {
  viewer = arrival;
  viewpoint = arrival.point;
}

export function setRankLimit(limit: i32): void {
  rankLimit = limit;
}

/** False for a wall, and for the mouth of a dead end that holds no site of use. */
@inline
export function isWorthCrossing(edge: i32): bool {
  return earliestBeyondEdge(edge) < rankLimit;
}

/** Positive if a point is left of a ray, negative if it is right. */
@inline
export function sideOfRay(ray: usize, point: usize): f64 {
  return ray & REVERSED ? turn(viewpoint, point, ray - REVERSED) : turn(viewpoint, ray, point);
}

/** With `right` 0, the cone is the whole turn. */
export function isInCone(point: usize, right: usize, left: usize): bool {
  return !right || (sideOfRay(right, point) >= 0 && sideOfRay(left, point) <= 0);
}

/** Whether a box is surely all on the left of a ray (`sign` 1) or all on its right (−1). */
function isBeside(box: usize, ray: usize, sign: f64): bool {
  const through = ray & ~REVERSED;
  if (ray & REVERSED) sign = -sign;
  const dx = sign * (xOf(through) - xOf(viewpoint));
  const dy = sign * (yOf(through) - yOf(viewpoint));
  const dz = sign * (zOf(through) - zOf(viewpoint));
  const nx = sphere ? yOf(viewpoint) * dz - zOf(viewpoint) * dy : -dy;
  const ny = sphere ? zOf(viewpoint) * dx - xOf(viewpoint) * dz : dx;
  const nz = sphere ? xOf(viewpoint) * dy - yOf(viewpoint) * dx : 0.0;
  // The corner of the box that is least far along that normal.
  const x = xOf(nx > 0 ? box : box + POINT_BYTES) - xOf(viewpoint);
  const y = yOf(ny > 0 ? box : box + POINT_BYTES) - yOf(viewpoint);
  const z = zOf(nz > 0 ? box : box + POINT_BYTES) - zOf(viewpoint);
  return nx * x + ny * y + nz * z > 1e-9 * (abs(nx) + abs(ny) + abs(nz)) * (abs(x) + abs(y) + abs(z));
}

/** Whether a box is surely outside a cone. */
export function missesBox(box: usize, right: usize, left: usize): bool {
  return right != 0 && (isBeside(box, right, -1) || isBeside(box, left, 1));
}
