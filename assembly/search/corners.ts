// The corners of barriers, which are where shortest paths bend. Touching a barrier counts as crossing it, so a path
// goes through a point just off the vertex. Corner 2v + k is one of the two ways to pass vertex v. At a blunt vertex
// the two share a point, and k is the edge that the path turns towards. A sharp vertex, or the end of a line, has a
// point to each side.
import { reportCorner } from "../host";
import {
  nextSubtree,
  boxOf,
  chainFirst,
  chainLast,
  clearance,
  endEdge,
  firstEdge,
  leafScale,
  nodeCount,
  vertexAt,
} from "./edges";
import { unfocus } from "./focus";
import { cross, dot, moveFrame, place, plusTurned, project, uOf, vOf } from "./frame";
import { castShadows, hidesPoint, openView, mayBeVisibleInRing } from "./horizon";
import { farthestSquared, squaredDistance, squaredDistanceNoInline, xOf, yOf, zOf } from "./points";
import { EDGE_DIRECTIONS, AUXILIARY_FRAME, VIEWPOINT, scratch, TARGET } from "./scratch";
import { addArc, bearing, isClosed } from "./shadows";
import { sees } from "./sight";

/** The directions that a path may take are widened by this many radians at least: corners lie off their vertices. */
const ANGLE_TOLERANCE: f64 = 0.01;

/** The length of the shorter edge at the vertex of the last `moveToVertex`. */
let shorterEdgeLength: f64 = 0;

/** The unit direction of the edge before (k = 0) or after that vertex. */
function edgeDirection(k: i32): v128 {
  return v128.load(scratch + EDGE_DIRECTIONS + ((<usize>k) << 4));
}

/** The vertex before (k = 0) or after; at the end of a line, its only neighbour. */
function adjacentVertex(vertex: i32, k: i32): usize {
  const start = chainFirst(vertex);
  const last = chainLast(vertex);
  if (vertex != (k ? last : start)) return vertexAt(vertex + 2 * k - 1);
  const isRing = squaredDistanceNoInline(vertexAt(start), vertexAt(last)) == 0;
  return vertexAt(isRing == (k == 0) ? last - 1 : start + 1);
}

/** Moves the auxiliary frame to a vertex, and measures its edges. Returns false where they form a straight line. */
function moveToVertex(vertex: i32): bool {
  moveFrame(scratch + AUXILIARY_FRAME, vertexAt(vertex));
  shorterEdgeLength = Infinity;
  for (let k = 0; k < 2; k++) {
    const other = project(scratch + AUXILIARY_FRAME, adjacentVertex(vertex, k));
    const length = Math.sqrt(dot(other, other));
    v128.store(scratch + EDGE_DIRECTIONS + ((<usize>k) << 4), f64x2.div(other, f64x2.splat(length)));
    shorterEdgeLength = min(shorterEdgeLength, length);
  }
  const sum = f64x2.add(edgeDirection(0), edgeDirection(1));
  return abs(uOf(sum)) + abs(vOf(sum)) > 1e-9;
}

function isSharp(): bool {
  return dot(edgeDirection(0), edgeDirection(1)) > 0.5;
}

function placeCorner(k: i32, point: usize): void {
  const sum = f64x2.add(edgeDirection(0), edgeDirection(1));
  const scale = f64x2.splat(-clearance / Math.sqrt(dot(sum, sum)));
  place(scratch + AUXILIARY_FRAME, f64x2.mul(scale, plusTurned(sum, isSharp() ? 2 * k - 1 : 0, sum)), point);
}

/**
 * Starts a view from a corner, where the viewpoint is. It is open only in the directions in which a shortest path can
 * leave the corner.
 */
export function openViewFrom(corner: i32): void {
  const k = corner & 1;
  moveToVertex(corner >> 1);
  openView();
  const tolerance = ANGLE_TOLERANCE + (4 * clearance) / shorterEdgeLength;
  if (isSharp() || tolerance > 0.3) return;
  // The path leaves between this edge and the extension of the other. That is under half a turn; the rest is shadow.
  const along = edgeDirection(k);
  const straight = f64x2.neg(edgeDirection(1 - k));
  const isLeft = cross(along, straight) > 0;
  const from = isLeft ? along : straight;
  const to = isLeft ? straight : along;
  addArc(bearing(plusTurned(to, tolerance, to)), bearing(plusTurned(from, -tolerance, from)), 3);
}

/** Reports the number and point of each corner in a ring that is visible, and that a shortest path could bend round. */
export function reportCorners(from: f64, reach: f64): void {
  const limit = min(reach, Math.sqrt(farthestSquared(boxOf(0), scratch + VIEWPOINT)));
  unfocus();
  for (let inner = from, outer = 2 * max(from, leafScale); inner < limit; inner = outer, outer *= 2) {
    castShadows(inner * inner);
    if (isClosed()) return;
    const near = inner * inner;
    const far = min(outer, limit) * min(outer, limit);
    for (let node = 0; node < nodeCount; node++) {
      const end = endEdge(node);
      if (!mayBeVisibleInRing(boxOf(node), near, far)) node = nextSubtree(node) - 1;
      else if (end) {
        for (let vertex = firstEdge(node), stop = end + <i32>(end == chainLast(end)); vertex < stop; vertex++) {
          const squared = squaredDistance(vertexAt(vertex), scratch + VIEWPOINT);
          if (squared > near && squared <= far) reportIfGrazed(vertex, true);
        }
      }
    }
  }
}

/** Whether a vertex has both its edges to one side of the line from the viewpoint. */
function mayGraze(vertex: i32): bool {
  const here = project(scratch + VIEWPOINT, vertexAt(vertex));
  let product = 1.0;
  for (let k = 0; k < 2; k++) {
    const other = adjacentVertex(vertex, k);
    const side = cross(here, project(scratch + VIEWPOINT, other));
    if (side * side < 16 * clearance * clearance * squaredDistanceNoInline(vertexAt(vertex), other)) return true;
    product *= side;
  }
  return product > 0;
}

/** Reports the corners at a vertex that a path from the viewpoint could bend round; with `mustSee`, only those in sight. */
export function reportIfGrazed(vertex: i32, mustSee: bool): void {
  if (!mayGraze(vertex) || !moveToVertex(vertex)) return;
  const point = scratch + TARGET;
  // A path turns towards the edge that points more away from where it came from.
  const towards =
    dot(f64x2.sub(edgeDirection(0), edgeDirection(1)), project(scratch + AUXILIARY_FRAME, scratch + VIEWPOINT)) < 0
      ? 0
      : 1;
  for (let k = 0; k < 2; k++) {
    if (k != towards && !isSharp()) continue;
    placeCorner(k, point);
    if (mustSee && (hidesPoint(point) || !sees(point))) continue;
    reportCorner(2 * vertex + k, xOf(point), yOf(point), zOf(point));
  }
}
