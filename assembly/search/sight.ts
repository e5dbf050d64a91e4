// Whether a line of sight from the viewpoint is clear. Touching a barrier counts as crossing it, and the answer is exact.
import { exactSide, reportContact } from "../host";
import { nextSubtree, boxOf, endEdge, firstEdge, nodeCount, sphere, vertexAt } from "./edges";
import { runCount, runEnd, runFirst, runsAlong } from "./focus";
import { areApart, EARTH_RADIUS, enclose, sagitta, sumOf, xOf, yOf, zOf } from "./points";
import { VIEWPOINT, POINT_BYTES, RAY_BOX, scratch } from "./scratch";

/** A bound on the relative rounding error of a side test. */
const ROUNDING: f64 = 1e-14;

let target: usize = 0;
/** The normal of the line or great circle from the viewpoint to the target, and a bound on its rounding error. */
let normalX: f64 = 0;
let normalY: f64 = 0;
let normalZ: f64 = 0;
let errorBound: f64 = 0;
/** Edges from this one on are reported when they are met; with −1, none is, and the first ends the test. */
let reportFrom: i32 = -1;
let contactCount: i32 = 0;
/** The leaf of the tree that last blocked a line of sight. It is tried first, as the next line is usually close by. */
let lastBlocker: i32 = 0;

export function sees(point: usize): bool {
  reportFrom = -1;
  return !isBlocked(point);
}

/** Reports each edge, from `firstListed` on, that the line of sight meets. Returns how many there were. */
export function reportContacts(point: usize, firstListed: i32): i32 {
  reportFrom = firstListed;
  contactCount = 0;
  isBlocked(point);
  return contactCount;
}

function isBlocked(point: usize): bool {
  if (!runCount) return false;
  const viewpoint = scratch + VIEWPOINT;
  const dx = xOf(point) - xOf(viewpoint);
  const dy = yOf(point) - yOf(viewpoint);
  const dz = zOf(point) - zOf(viewpoint);
  target = point;
  errorBound = ROUNDING * (abs(dx) + abs(dy) + abs(dz));
  if (sphere) {
    normalX = yOf(viewpoint) * dz - zOf(viewpoint) * dy;
    normalY = zOf(viewpoint) * dx - xOf(viewpoint) * dz;
    normalZ = xOf(viewpoint) * dy - yOf(viewpoint) * dx;
    errorBound *= EARTH_RADIUS;
  } else {
    normalX = -dy;
    normalY = dx;
    normalZ = 0;
  }
  if (runCount < 0) {
    enclose(scratch + RAY_BOX, viewpoint, point, sphere ? sagitta(dx * dx + dy * dy + dz * dz) : 0.0);
    return isBlockedInTree();
  }
  const unit = ROUNDING / errorBound;
  let runs = runsAlong(point, <f32>(unit * normalX), <f32>(unit * normalY), <f32>(unit * normalZ));
  for (; runs; runs &= runs - 1) if (isBlockedByRun(runFirst(<i32>ctz(runs)), runEnd(<i32>ctz(runs)))) return true;
  return false;
}

function isBlockedInTree(): bool {
  // The guess may be left from other barriers. Any leaf will do.
  if (reportFrom < 0 && lastBlocker < nodeCount && isBlockedByRun(firstEdge(lastBlocker), endEdge(lastBlocker)))
    return true;
  const viewpoint = scratch + VIEWPOINT;
  const ray = scratch + RAY_BOX;
  for (let node = 0, count = nodeCount; node < count; node++) {
    const box = boxOf(node);
    if (areApart(box, ray) || isToOneSide(box, viewpoint)) node = nextSubtree(node) - 1;
    else if (endEdge(node) && isBlockedByRun(firstEdge(node), endEdge(node))) {
      lastBlocker = node;
      return true;
    }
  }
  return false;
}

/** An edge needs a closer look unless its ends are surely on one side. A run has at most EDGES_PER_LEAF. */
function isBlockedByRun(first: i32, end: i32): bool {
  if (end <= reportFrom) return false;
  let sides = 0;
  for (let vertex = end; vertex >= first; vertex--) sides = (sides << 2) | quickSide(vertexAt(vertex));
  const shared = sides & (sides >> 2);
  let doubtful = ~(shared | (shared >> 1)) & 0x5555 & ((1 << (2 * (end - first))) - 1);
  for (; doubtful; doubtful &= doubtful - 1) if (isBlockedByEdge(first + (ctz(doubtful) >> 1))) return true;
  return false;
}

/** Whether a box is wholly to one side of the line. */
@inline
function isToOneSide(box: usize, viewpoint: usize): bool {
  // Twice the box's centre from the viewpoint, and twice its half sides.
  const low = f64x2.sub(v128.load(box), v128.load(viewpoint));
  const high = f64x2.sub(v128.load(box, POINT_BYTES), v128.load(viewpoint));
  const xy = f64x2.add(low, high);
  const sides = f64x2.sub(high, low);
  const z = zOf(box) - zOf(viewpoint) + (zOf(box + POINT_BYTES) - zOf(viewpoint));
  const dz = zOf(box + POINT_BYTES) - zOf(box);
  const normal = f64x2(normalX, normalY);
  const errors = f64x2.mul(f64x2.splat(errorBound), f64x2.add(f64x2.abs(xy), sides));
  const spread =
    sumOf(f64x2.add(f64x2.mul(f64x2.abs(normal), sides), errors)) + abs(normalZ) * dz + errorBound * (abs(z) + dz);
  return abs(sumOf(f64x2.mul(normal, xy)) + normalZ * z) > spread;
}

/** 1 or 2 for the side of the line of sight that a vertex is on, or 0 when rounding leaves that in doubt. */
@inline
function quickSide(vertex: usize): i32 {
  const viewpoint = scratch + VIEWPOINT;
  const xy = f64x2.sub(v128.load(vertex), v128.load(viewpoint));
  const z = zOf(vertex) - zOf(viewpoint);
  const side = sumOf(f64x2.mul(f64x2(normalX, normalY), xy)) + normalZ * z;
  const error = errorBound * (sumOf(f64x2.abs(xy)) + abs(z));
  return <i32>(side > error) + 2 * <i32>(side < -error);
}

@inline
function haveOneSign(a: f64, b: f64): bool {
  return <bool>(((<i32>(a > 0)) & (<i32>(b > 0))) | ((<i32>(a < 0)) & (<i32>(b < 0))));
}

function isBlockedByEdge(edge: i32): bool {
  if (edge < reportFrom) return false;
  const viewpoint = scratch + VIEWPOINT;
  const start = vertexAt(edge);
  const end = start + POINT_BYTES;
  const near = side(start, end, viewpoint);
  const far = side(start, end, target);
  if (haveOneSign(near, far)) return false;
  const a = side(viewpoint, target, start);
  const b = side(viewpoint, target, end);
  if (haveOneSign(a, b)) return false;

  if (a != 0 || b != 0) {
    // Two great circles meet twice, and the arcs may each hold a different one of the two points.
    if (b > a != near > far) return false;
  } else if (near == 0 && far == 0) {
    if (!isBetween(viewpoint, target, start) && !isBetween(viewpoint, target, end) && !isBetween(start, end, viewpoint))
      return false;
  }
  if (reportFrom < 0) return true;
  contactCount++;
  const endsOnEdge = far == 0 && isBetween(start, end, target);
  reportContact(edge, a > 0 != b > 0, endsOnEdge, a == b ? 0.0 : a / (a - b), near == far ? 0.0 : near / (near - far));
  return false;
}

/** A number whose sign tells exactly which side of the line through a and b the point c is on. */
export function side(a: usize, b: usize, c: usize): f64 {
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
  for (let at: usize = 0; at < POINT_BYTES; at += 8) {
    product += (load<f64>(a + at) - load<f64>(point + at)) * (load<f64>(b + at) - load<f64>(point + at));
  }
  return product <= 0;
}
