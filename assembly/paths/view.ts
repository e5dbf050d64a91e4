// What is in view from a point, by passing cones from triangle to triangle (Bungiu et al. 2014). A cone splits at each
// vertex inside it and ends at a wall. One of no width is dropped, so that nothing is seen between barriers that touch.
import { minusProduct } from "../memory";
import { clearance, sphere } from "../search/edges";
import { EARTH_RADIUS, squaredDistance, squaredDistanceNoInline, xOf, yOf, zOf } from "../search/points";
import { lookAtVertex } from "./corners";
import { next, previous, startOf, triangleOf, turn, twin } from "./mesh";
import { bound, overflow, pushStep } from "./queue";
import { firstAlias, noteVertex } from "./sight";
import { lookInTriangle } from "./sightings";
import { isWorthCrossing, REVERSED, sideOfRay, viewer, viewpoint } from "./viewer";
import { capacity, CONE_BYTES, cones } from "./workspace";

/** Cones go on until paths through them would be this long. The rest of each waits in the queue. */
let horizon: f64 = 0;

/** Views run this far ahead of the shortest path in the queue. */
const HORIZON_GROWTH: f64 = 1.25;

export function setHorizon(radius: f64): void {
  horizon = HORIZON_GROWTH * radius;
}

/** The horizon moves in stages, so that the cones of shorter paths get to a place first. */
export function advanceHorizon(key: f64): void {
  if (key >= horizon) setHorizon(key);
}

function postponeCone(length: f64, edge: i32, right: usize, left: usize): void {
  if (horizon < bound && length <= bound)
    pushStep(max(horizon + 1e-12 * viewer.length, length / HORIZON_GROWTH), viewer, edge, right, left);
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

/**
 * For a cone that splits at the apex of the triangle (a, apex, b), where a shorter path arrives from the point `rival`.
 * Rays that cross that path are not shortest beyond it (Chen and Han 1990). Returns 1 if all to the left of the apex do
 * so before they leave the triangle, −1 if all to the right do, and otherwise 0.
 */
function beatenSide(rival: usize, a: usize, apex: usize, b: usize, right: usize, left: usize): i32 {
  if (rival == viewpoint) return 0;
  if (turn(viewpoint, apex, rival) > 0) return <i32>(sideOfRay(left, rival) >= 0 && turn(apex, b, rival) >= 0);
  return -(<i32>(sideOfRay(right, rival) < 0 && turn(apex, rival, a) >= 0));
}

@inline
function dotLanes(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return f64x2.add(f64x2.add(f64x2.mul(ax, bx), f64x2.mul(ay, by)), f64x2.mul(az, bz));
}

/** Follows a cone out of a triangle through one of its half-edges, which starts on the cone's right. */
export function followCone(edge: i32, right: usize, left: usize): void {
  if (!isWorthCrossing(edge)) return;
  const lastCone = cones + CONE_BYTES * <usize>(capacity - 1);
  const onSphere = sphere;
  const eyeX = f64x2.splat(xOf(viewpoint));
  const eyeY = f64x2.splat(yOf(viewpoint));
  const eyeZ = f64x2.splat(zOf(viewpoint));
  const rounding = onSphere ? 1e-28 * EARTH_RADIUS * EARTH_RADIUS : 1e-28;
  let work = 0;
  for (let stack = cones; ;) {
    const reach = (horizon < bound ? horizon : bound) - viewer.length;
    let a = startOf(edge);
    let b = startOf(next(edge));
    let toA = squaredDistance(viewpoint, a);
    let toB = squaredDistance(viewpoint, b);
    // The normals of the two rays, pointing left, and the squares of their rounding errors. Lanes: right, left.
    const p = right & ~REVERSED;
    const q = left & ~REVERSED;
    const sign = f64x2(1 - 2 * <f64>(right & REVERSED), 1 - 2 * <f64>(left & REVERSED));
    const dx = f64x2.mul(sign, f64x2.sub(f64x2(xOf(p), xOf(q)), eyeX));
    const dy = f64x2.mul(sign, f64x2.sub(f64x2(yOf(p), yOf(q)), eyeY));
    const dz = f64x2.mul(sign, f64x2.sub(f64x2(zOf(p), zOf(q)), eyeZ));
    let nx = onSphere ? minusProduct(f64x2.mul(eyeY, dz), eyeZ, dy) : f64x2.neg(dy);
    let ny = onSphere ? minusProduct(f64x2.mul(eyeZ, dx), eyeX, dz) : dx;
    let nz = onSphere ? minusProduct(f64x2.mul(eyeX, dy), eyeY, dx) : dz;
    let errors = f64x2.mul(f64x2.splat(rounding), dotLanes(dx, dy, dz, dx, dy, dz));

    do {
      if (toA > reach * reach && toB > reach * reach) {
        const squared = squaredToEdge(a, b, toA, toB);
        if (squared > reach * reach) {
          postponeCone(viewer.length + Math.sqrt(squared), edge, right, left);
          break;
        }
      }
      work++;
      const entry = twin(edge);
      const leftExit = previous(entry);
      lookInTriangle(triangleOf(entry), right, left);

      const apex = startOf(leftExit);
      const x = f64x2.sub(v128.load64_splat(apex), eyeX);
      const y = f64x2.sub(v128.load64_splat(apex, 8), eyeY);
      const z = f64x2.sub(v128.load64_splat(apex, 16), eyeZ);
      const squared = dotLanes(x, y, z, x, y, z);
      const toApex = f64x2.extract_lane(squared, 0);
      let sides = dotLanes(nx, ny, nz, x, y, z);
      if (!i64x2.all_true(f64x2.gt(f64x2.mul(sides, sides), f64x2.mul(errors, squared))))
        sides = f64x2(sideOfRay(right, apex), sideOfRay(left, apex));
      const fromRight = f64x2.extract_lane(sides, 0);
      const fromLeft = f64x2.extract_lane(sides, 1);
      if (firstAlias) {
        // A path passes a vertex at a distance, so one that is just outside the cone may serve.
        const isNear = f64x2.lt(f64x2.mul(sides, sides), f64x2.mul(errors, f64x2.splat(4e28 * clearance * clearance)));
        if (i64x2.all_true(v128.or(isNear, f64x2.ge(f64x2(fromRight, -fromLeft), f64x2.splat(0))))) noteVertex(leftExit);
      }
      const rival = fromRight >= 0 && fromLeft <= 0 ? lookAtVertex(leftExit) : 0;
      // All rays meet again at the antipode, and end there. No triangle reaches from it to the near hemisphere.
      if (onSphere && toA > 2 * EARTH_RADIUS * EARTH_RADIUS) {
        if (turn(viewpoint, a, apex) <= 0 && turn(viewpoint, apex, b) <= 0) break;
      }

      let goesRight = fromRight > 0;
      if (goesRight && fromLeft < 0) {
        const beaten = rival ? beatenSide(rival, a, apex, b, right, left) : 0;
        goesRight = beaten >= 0 && isWorthCrossing(next(entry));
        if (beaten > 0 && !goesRight) break;
        if (goesRight && beaten == 0 && isWorthCrossing(leftExit)) {
          if (stack == lastCone) return overflow();
          store<i32>(stack, leftExit);
          store<usize>(stack, apex, 4);
          store<usize>(stack, left, 8);
          stack += CONE_BYTES;
        }
        // The ray through the apex replaces one of the two.
        const lane = goesRight ? i64x2(0, -1) : i64x2(-1, 0);
        nx = v128.bitselect(onSphere ? minusProduct(f64x2.mul(eyeY, z), eyeZ, y) : f64x2.neg(y), nx, lane);
        ny = v128.bitselect(onSphere ? minusProduct(f64x2.mul(eyeZ, x), eyeX, z) : x, ny, lane);
        nz = v128.bitselect(onSphere ? minusProduct(f64x2.mul(eyeX, y), eyeY, x) : z, nz, lane);
        errors = v128.bitselect(f64x2.mul(f64x2.splat(rounding), squared), errors, lane);
        if (goesRight) left = apex;
        else right = apex;
      }
      if (goesRight) {
        edge = next(entry);
        b = apex;
        toB = toApex;
      } else {
        edge = leftExit;
        a = apex;
        toA = toApex;
      }
    } while (isWorthCrossing(edge));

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
    if (firstAlias) noteVertex(edge);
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
