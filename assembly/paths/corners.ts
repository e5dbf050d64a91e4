// The corners that come into view. A path goes on from one only if it is the shortest there and can bend round it.
import { getI32 } from "../memory";
import { squaredDistance, squaredDistanceNoInline } from "../search/points";
import { estimate, goalVersion } from "./goals";
import { isByChord, legOf, roundUp, slack } from "./lengths";
import { next, startOf, turn } from "./mesh";
import { addArrival, bound, CONSULT, pushStep } from "./queue";
import { isBySight, viewer, viewpoint } from "./viewer";
import { searchNumber, stateOf } from "./workspace";

let edgeCorners: usize = 0;
let cornerWalls: usize = 0;

/** Selects the corners of the mesh. */
export function useCorners(cornerOf: usize, corners: usize): void {
  edgeCorners = cornerOf;
  cornerWalls = corners;
}

@inline
export function cornerAt(edge: i32): i32 {
  return getI32(edgeCorners, edge);
}

/** The half-edge out of a corner along its clockwise wall. */
@inline
export function firstEdgeOf(corner: i32): i32 {
  return getI32(cornerWalls, 2 * corner);
}

/** The half-edge into a corner along its anticlockwise wall. */
@inline
export function lastEdgeOf(corner: i32): i32 {
  return getI32(cornerWalls, 2 * corner + 1);
}

/**
 * Takes note of the vertex that a half-edge starts from, which is in view. If a clearly shorter path to it is known,
 * returns the point where its last leg starts; otherwise 0.
 */
@inline
export function lookAtVertex(edge: i32): usize {
  return !isBySight && cornerAt(edge) >= 0 ? reachCorner(edge) : 0;
}

/** Whether a wall from a corner, in line with the path to it, leads on and not back. */
function leadsOn(corner: usize, wallEnd: usize): bool {
  const whole = squaredDistanceNoInline(viewpoint, wallEnd);
  return whole > squaredDistanceNoInline(viewpoint, corner) && whole > squaredDistanceNoInline(corner, wallEnd);
}

function reachCorner(edge: i32): usize {
  const point = startOf(edge);
  const corner = cornerAt(edge);
  const state = stateOf(corner);
  const shortest = state.search == searchNumber() ? state.length : Infinity;
  const length = viewer.length + roundUp(legOf(squaredDistance(viewpoint, point)));
  if (length >= shortest) return length > shortest * (isByChord ? 1.02 : 1 + 1e-9) + slack ? state.from : 0;
  state.from = viewpoint;
  state.length = length;
  state.search = searchNumber();

  // A path can bend only towards a wall that it has passed. At the end of a line the two walls are one.
  const rightWall = startOf(next(firstEdgeOf(corner)));
  const leftWall = startOf(lastEdgeOf(corner));
  const toLeft = turn(point, leftWall, viewpoint);
  const toRight = turn(point, viewpoint, rightWall);
  const turnsLeft = toLeft > 0 || (toLeft == 0 && (leftWall == rightWall || leadsOn(point, leftWall)));
  const turnsRight = toRight > 0 || (toRight == 0 && (leftWall == rightWall || leadsOn(point, rightWall)));
  if (!(turnsLeft || turnsRight) || length > bound) return 0;
  const key = estimate(point, length);
  if (key > bound || key == Infinity) return 0;

  const arrival = addArrival(length, point, edge);
  arrival.parent = viewer;
  arrival.firstBend = viewer.firstBend ? viewer.firstBend : point;
  arrival.version = <u16>goalVersion;
  arrival.turnsLeft = turnsLeft;
  arrival.turnsRight = turnsRight;
  pushStep(key, arrival, CONSULT, 0, 0);
  return 0;
}
