// What is in view from a point, by passing cones from triangle to triangle (Bungiu et al. 2014). A cone splits at each
// vertex inside it and ends at a wall. One of no width is dropped, so that nothing is seen between barriers that touch.
import { sphere } from "../search/edges";
import { EARTH_RADIUS, squaredDistance, squaredDistanceNoInline } from "../search/points";
import { next, previous, startOf, triangleOf, turn, twin } from "./mesh";
import { bound, overflow, pushStep } from "./queue";
import { isWorthCrossing, lookAtVertex, lookInTriangle, REVERSED, sideOfRay, viewer, viewpoint } from "./sightings";
import { capacity, CONE_BYTES, cones } from "./workspace";

/** Cones go on until paths through them would be this long. The rest of each waits in the queue. */
let horizon: f64 = 0;

export function setHorizon(length: f64): void {
  horizon = length;
}

/** At most the squared distance from the viewpoint to the edge from a to b, given those to its ends. */
function squaredToEdge(a: usize, b: usize, toA: f64, toB: f64): f64 {
  const squared = squaredDistanceNoInline(a, b);
  // The margin keeps rounding from deciding, when one end is on the plane's distant frame.
  if (abs(toA - toB) > squared * (1 + 1e-9)) return min(toA, toB);
  const area = turn(viewpoint, a, b) / (sphere ? EARTH_RADIUS : 1.0);
  const toLine = (area / squared) * area;
  if (squared < 1e8 * min(toA, toB)) return toLine;
  // So long an edge needs the angle at its near end, which squared distances are too coarse to give.
  return isBehind(toA < toB ? a : b, toA < toB ? b : a) ? min(toA, toB) : toLine;
}

function isBehind(near: usize, far: usize): bool {
  let product = 0.0;
  for (let at: usize = 0; at < 24; at += 8)
    product += (load<f64>(viewpoint + at) - load<f64>(near + at)) * (load<f64>(far + at) - load<f64>(near + at));
  return product < 0;
}

/** Follows a cone out of a triangle through one of its half-edges, which starts on the cone's right. */
export function followCone(edge: i32, right: usize, left: usize): void {
  const lastCone = cones + CONE_BYTES * <usize>(capacity - 1);
  let work = 0;
  for (let stack = cones; ;) {
    while (isWorthCrossing(edge)) {
      const entry = twin(edge);
      const rightExit = next(entry);
      const leftExit = previous(entry);
      const a = startOf(edge);
      const b = startOf(entry);
      const reach = min(horizon, bound) - viewer.length;
      const toA = squaredDistance(viewpoint, a);
      if (toA > reach * reach) {
        const toB = squaredDistance(viewpoint, b);
        const squared = toB > reach * reach ? squaredToEdge(a, b, toA, toB) : 0.0;
        if (squared > reach * reach) {
          if (horizon < bound) pushStep(viewer.length + Math.sqrt(squared), viewer, edge, right, left);
          break;
        }
      }

      work++;
      lookInTriangle(triangleOf(entry), right, left);
      const apex = startOf(leftExit);
      const fromRight = sideOfRay(right, apex);
      const fromLeft = sideOfRay(left, apex);
      if (fromRight >= 0 && fromLeft <= 0) lookAtVertex(leftExit);
      // All rays meet again at the antipode, and end there. No triangle reaches from it to the near hemisphere.
      if (sphere && toA > 2 * EARTH_RADIUS * EARTH_RADIUS) {
        if (turn(viewpoint, a, apex) <= 0 && turn(viewpoint, apex, b) <= 0) break;
      }

      edge = fromRight > 0 ? rightExit : leftExit;
      if (fromRight > 0 && fromLeft < 0) {
        if (stack == lastCone) return overflow();
        store<i32>(stack, leftExit);
        store<usize>(stack, apex, 4);
        store<usize>(stack, left, 8);
        if (isWorthCrossing(leftExit)) stack += CONE_BYTES;
        left = apex;
      }
    }
    if (stack == cones) break;
    stack -= CONE_BYTES;
    edge = load<i32>(stack);
    right = load<usize>(stack, 4);
    left = load<usize>(stack, 8);
  }
  viewer.work += work;
}

/** Looks all round from a point in a triangle. */
export function lookFromPoint(triangle: i32): void {
  lookInTriangle(triangle, 0, 0);
  for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
    lookAtVertex(edge);
    followCone(edge, startOf(edge), startOf(next(edge)));
  }
}

/**
 * Looks from a corner, turning left or right through its triangles from that of `edge` up to a wall. If a path has come
 * from the point `behind`, the view starts straight ahead: a path that turned less far would not be taut.
 */
export function lookFromCorner(edge: i32, isLeftward: bool, behind: usize): void {
  if (!behind) lookAtVertex(next(edge));
  for (let isLit = !behind, isFirst = true; ; isFirst = false) {
    viewer.work++;
    const farEdge = isLeftward ? previous(edge) : next(edge);
    const far = startOf(farEdge);
    let near = startOf(isLeftward ? next(edge) : previous(edge));
    let width = 1.0;
    if (!isLit && !isFirst) {
      near = behind + REVERSED;
      width = isLeftward ? sideOfRay(near, far) : -sideOfRay(near, far);
      isLit = width >= 0;
    }
    if (isLit) {
      const right = isLeftward ? near : far;
      const left = isLeftward ? far : near;
      lookInTriangle(triangleOf(edge), right, left);
      lookAtVertex(farEdge);
      if (width > 0) followCone(next(edge), right, left);
    }
    const spoke = isLeftward ? previous(edge) : edge;
    if (!isWorthCrossing(spoke)) return;
    edge = isLeftward ? twin(spoke) : next(twin(spoke));
  }
}
