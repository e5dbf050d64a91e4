// Whether a line of sight from the eye is clear. Touching a barrier counts as crossing it, and the answer is exact.
import { after, boxOf, endEdge, firstEdge, nodeCount, sphere, vertexAt } from "./edges";
import { runCount, runEnd, runFirst, runsAlong } from "./focus";
import { exactSide, report } from "./host";
import { areApart, EARTH_RADIUS, enclose, sag, sumOf, xOf, yOf, zOf } from "./points";
import { EYE, POINT, RAY_BOX, scratch } from "./scratch";

/** A bound on the relative rounding error of a side test. */
const ROUNDING: f64 = 1e-14;

let target: usize = 0;
/** The normal of the line or great circle from the eye to the target, and the rounding error of that. */
let normalX: f64 = 0;
let normalY: f64 = 0;
let normalZ: f64 = 0;
let doubt: f64 = 0;
/** Edges from this one on are reported when they are met; with −1, none is, and the first ends the test. */
let reportFrom: i32 = -1;
let hasReported: bool = false;
/** The leaf of the tree that last blocked a line of sight. It is tried first, as the next line is usually close by. */
let lastBlocker: i32 = 0;

export function sees(point: usize): bool {
  reportFrom = -1;
  return !isStopped(point);
}

/**
 * Reports five numbers for each edge, from `firstListed` on, that the line of sight meets: the edge; whether it is
 * crossed, and not grazed; whether the point is on it; and roughly how far along the edge and the line they meet.
 * Returns whether there were any.
 */
export function reportContacts(point: usize, firstListed: i32): bool {
  reportFrom = firstListed;
  hasReported = false;
  isStopped(point);
  return hasReported;
}

function isStopped(point: usize): bool {
  if (!runCount) return false;
  const eye = scratch + EYE;
  const dx = xOf(point) - xOf(eye);
  const dy = yOf(point) - yOf(eye);
  const dz = zOf(point) - zOf(eye);
  target = point;
  doubt = ROUNDING * (abs(dx) + abs(dy) + abs(dz));
  if (sphere) {
    normalX = yOf(eye) * dz - zOf(eye) * dy;
    normalY = zOf(eye) * dx - xOf(eye) * dz;
    normalZ = xOf(eye) * dy - yOf(eye) * dx;
    doubt *= EARTH_RADIUS;
  } else {
    normalX = -dy;
    normalY = dx;
    normalZ = 0;
  }
  if (runCount < 0) {
    enclose(scratch + RAY_BOX, eye, point, sphere ? sag(dx * dx + dy * dy + dz * dz) : 0.0);
    return stopsInTree();
  }
  const unit = ROUNDING / doubt;
  let runs = runsAlong(point, <f32>(unit * normalX), <f32>(unit * normalY), <f32>(unit * normalZ));
  for (; runs; runs &= runs - 1) if (stopsIn(runFirst(<i32>ctz(runs)), runEnd(<i32>ctz(runs)))) return true;
  return false;
}

function stopsInTree(): bool {
  // The guess may be left from other barriers. Any leaf will do.
  if (reportFrom < 0 && lastBlocker < nodeCount && stopsIn(firstEdge(lastBlocker), endEdge(lastBlocker))) return true;
  const eye = scratch + EYE;
  const ray = scratch + RAY_BOX;
  for (let node = 0, count = nodeCount; node < count; node++) {
    const box = boxOf(node);
    if (areApart(box, ray) || isAside(box, eye)) node = after(node) - 1;
    else if (endEdge(node) && stopsIn(firstEdge(node), endEdge(node))) {
      lastBlocker = node;
      return true;
    }
  }
  return false;
}

/** An edge needs a closer look unless its ends are surely on one side. A run has at most 8. */
function stopsIn(first: i32, end: i32): bool {
  if (end <= reportFrom) return false;
  let sides = 0;
  for (let vertex = end; vertex >= first; vertex--) sides = (sides << 2) | quickSide(vertexAt(vertex));
  const shared = sides & (sides >> 2);
  let doubtful = ~(shared | (shared >> 1)) & 0x5555 & ((1 << (2 * (end - first))) - 1);
  for (; doubtful; doubtful &= doubtful - 1) if (stopsAt(first + (ctz(doubtful) >> 1))) return true;
  return false;
}

/** Whether a box is wholly to one side of the line. */
@inline
function isAside(box: usize, eye: usize): bool {
  // Twice the box's centre from the eye, and twice its half sides.
  const low = f64x2.sub(v128.load(box), v128.load(eye));
  const high = f64x2.sub(v128.load(box, POINT), v128.load(eye));
  const xy = f64x2.add(low, high);
  const sides = f64x2.sub(high, low);
  const z = zOf(box) - zOf(eye) + (zOf(box + POINT) - zOf(eye));
  const dz = zOf(box + POINT) - zOf(box);
  const normal = f64x2(normalX, normalY);
  const errors = f64x2.mul(f64x2.splat(doubt), f64x2.add(f64x2.abs(xy), sides));
  const spread = sumOf(f64x2.add(f64x2.mul(f64x2.abs(normal), sides), errors)) + abs(normalZ) * dz + doubt * (abs(z) + dz);
  return abs(sumOf(f64x2.mul(normal, xy)) + normalZ * z) > spread;
}

/** 1 or 2 for the side of the line of sight that a vertex is on, or 0 when rounding leaves that in doubt. */
@inline
function quickSide(vertex: usize): i32 {
  const eye = scratch + EYE;
  const xy = f64x2.sub(v128.load(vertex), v128.load(eye));
  const z = zOf(vertex) - zOf(eye);
  const side = sumOf(f64x2.mul(f64x2(normalX, normalY), xy)) + normalZ * z;
  const error = doubt * (sumOf(f64x2.abs(xy)) + abs(z));
  return <i32>(side > error) + 2 * <i32>(side < -error);
}

@inline
function haveOneSign(a: f64, b: f64): bool {
  return <bool>((<i32>(a > 0) & <i32>(b > 0)) | (<i32>(a < 0) & <i32>(b < 0)));
}

function stopsAt(edge: i32): bool {
  if (edge < reportFrom) return false;
  const eye = scratch + EYE;
  const start = vertexAt(edge);
  const end = start + POINT;
  const near = side(start, end, eye);
  const far = side(start, end, target);
  if (haveOneSign(near, far)) return false;
  const a = side(eye, target, start);
  const b = side(eye, target, end);
  if (haveOneSign(a, b)) return false;

  if (a != 0 || b != 0) {
    // Two great circles meet twice, and the arcs may each hold a different one of the two points.
    if (b > a != near > far) return false;
  } else if (near == 0 && far == 0) {
    if (!isBetween(eye, target, start) && !isBetween(eye, target, end) && !isBetween(start, end, eye)) return false;
  }
  if (reportFrom < 0) return true;
  hasReported = true;
  report(edge);
  // A vertex on the line counts as lying to one fixed side of it, so parities add up.
  report(<f64>(a > 0 != b > 0));
  report(<f64>(far == 0 && isBetween(start, end, target)));
  report(a == b ? 0.0 : a / (a - b));
  report(near == far ? 0.0 : near / (near - far));
  return false;
}

/** A number whose sign tells exactly which side of the line through a and b the point c is on. */
function side(a: usize, b: usize, c: usize): f64 {
  const ax = xOf(a) - xOf(c);
  const ay = yOf(a) - yOf(c);
  const bx = xOf(b) - xOf(c);
  const by = yOf(b) - yOf(c);
  let value = ay * bx - ax * by;
  let size = abs(ay * bx) + abs(ax * by);
  if (sphere) {
    const az = zOf(a) - zOf(c);
    const bz = zOf(b) - zOf(c);
    value = zOf(c) * value + yOf(c) * (ax * bz - az * bx) + xOf(c) * (az * by - ay * bz);
    size = EARTH_RADIUS * (abs(ax) + abs(ay) + abs(az)) * (abs(bx) + abs(by) + abs(bz));
  }
  return abs(value) >= ROUNDING * size ? value : exactSide(sphere, a, b, c);
}

/** For a point on the line through a and b: whether it is between them. */
function isBetween(a: usize, b: usize, point: usize): bool {
  let product = 0.0;
  for (let at: usize = 0; at < POINT; at += 8) {
    product += (load<f64>(a + at) - load<f64>(point + at)) * (load<f64>(b + at) - load<f64>(point + at));
  }
  return product <= 0;
}
