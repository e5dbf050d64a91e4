// The corners of barriers, which are where shortest paths bend. Touching is crossing, so a path goes through a point
// just off the vertex. Corner 2v + k is one of the two ways to pass vertex v. At a blunt vertex the two share a point,
// and k is the edge that the path turns towards. A sharp vertex, or the end of a line, has a point to each side.
import { after, boxOf, chainFirst, chainLast, clearance, endEdge, firstEdge, grain, nodeCount, vertexAt } from "./edges";
import { unfocus } from "./focus";
import { cross, dot, moveFrame, place, plusTurned, project, uOf, vOf } from "./frame";
import { cast, hidesPoint, openView, showsInRing } from "./horizon";
import { report } from "./host";
import { farthestSquared, reportPoint, squaredDistance, squaredGap } from "./points";
import { ARMS, ASIDE, EYE, scratch, TARGET } from "./scratch";
import { addArc, bearing, isClosed } from "./shadows";
import { sees } from "./sight";

/** The directions that a path may take are widened by this many radians at least: corners lie off their vertices. */
const SLACK: f64 = 0.01;

/** The length of the shorter edge at the vertex last visited. */
let shorterArm: f64 = 0;

/** The unit direction of the edge before (k = 0) or after that vertex. */
function arm(k: i32): v128 {
  return v128.load(scratch + ARMS + ((<usize>k) << 4));
}

/** The vertex before (k = 0) or after; at the end of a line, its only neighbour. */
function beside(vertex: i32, k: i32): usize {
  const start = chainFirst(vertex);
  const last = chainLast(vertex);
  if (vertex != (k ? last : start)) return vertexAt(vertex + 2 * k - 1);
  const isRing = squaredGap(vertexAt(start), vertexAt(last)) == 0;
  return vertexAt(isRing == (k == 0) ? last - 1 : start + 1);
}

/** Moves the second frame to a vertex. False where the chain runs straight on. */
function visit(vertex: i32): bool {
  moveFrame(scratch + ASIDE, vertexAt(vertex));
  shorterArm = Infinity;
  for (let k = 0; k < 2; k++) {
    const other = project(scratch + ASIDE, beside(vertex, k));
    const length = Math.sqrt(dot(other, other));
    v128.store(scratch + ARMS + ((<usize>k) << 4), f64x2.div(other, f64x2.splat(length)));
    shorterArm = min(shorterArm, length);
  }
  const sum = f64x2.add(arm(0), arm(1));
  return abs(uOf(sum)) + abs(vOf(sum)) > 1e-9;
}

function isSharp(): bool {
  return dot(arm(0), arm(1)) > 0.5;
}

function placeCorner(k: i32, point: usize): void {
  const sum = f64x2.add(arm(0), arm(1));
  const scale = f64x2.splat(-clearance / Math.sqrt(dot(sum, sum)));
  place(scratch + ASIDE, f64x2.mul(scale, plusTurned(sum, isSharp() ? 2 * k - 1 : 0, sum)), point);
}

/** Starts a view from a corner, where the eye is. It is open only where a taut path can leave the corner. */
export function openViewFrom(corner: i32): void {
  const k = corner & 1;
  visit(corner >> 1);
  openView();
  const slack = SLACK + (4 * clearance) / shorterArm;
  if (isSharp() || slack > 0.3) return;
  // Between straight on from the other edge, and along this one. That is less than half a turn, so the rest is more.
  const along = arm(k);
  const straight = f64x2.neg(arm(1 - k));
  const isLeft = cross(along, straight) > 0;
  const from = isLeft ? along : straight;
  const to = isLeft ? straight : along;
  addArc(bearing(plusTurned(to, slack, to)), bearing(plusTurned(from, -slack, from)), 3);
}

/** Reports the number and point of each corner in a ring that the view shows, and a taut path could bend round. */
export function reportCorners(from: f64, reach: f64): void {
  const limit = min(reach, Math.sqrt(farthestSquared(boxOf(0), scratch + EYE)));
  unfocus();
  for (let inner = from, outer = 2 * max(from, grain); inner < limit; inner = outer, outer *= 2) {
    cast(inner * inner);
    if (isClosed()) return;
    const near = inner * inner;
    const far = min(outer, limit) * min(outer, limit);
    for (let node = 0; node < nodeCount; node++) {
      const end = endEdge(node);
      if (!showsInRing(boxOf(node), near, far)) node = after(node) - 1;
      else if (end) {
        for (let vertex = firstEdge(node), stop = end + <i32>(end == chainLast(end)); vertex < stop; vertex++) {
          const squared = squaredDistance(vertexAt(vertex), scratch + EYE);
          if (squared > near && squared <= far && mayGraze(vertex) && visit(vertex)) reportIfSeen(vertex);
        }
      }
    }
  }
}

/** Whether a vertex has both its edges to one side of the line from the eye. */
function mayGraze(vertex: i32): bool {
  const here = project(scratch + EYE, vertexAt(vertex));
  let product = 1.0;
  for (let k = 0; k < 2; k++) {
    const other = beside(vertex, k);
    const side = cross(here, project(scratch + EYE, other));
    if (side * side < 16 * clearance * clearance * squaredGap(vertexAt(vertex), other)) return true;
    product *= side;
  }
  return product > 0;
}

function reportIfSeen(vertex: i32): void {
  const point = scratch + TARGET;
  // A path turns towards the edge that points more away from where it came from.
  const towards = dot(f64x2.sub(arm(0), arm(1)), project(scratch + ASIDE, scratch + EYE)) < 0 ? 0 : 1;
  for (let k = 0; k < 2; k++) {
    if (k != towards && !isSharp()) continue;
    placeCorner(k, point);
    if (hidesPoint(point) || !sees(point)) continue;
    report(2 * vertex + k);
    reportPoint(point);
  }
}
