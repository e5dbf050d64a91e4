// Makes the barriers' edges walls of the triangulation (Sloan 1993), and finds the corners that paths can bend round.
// An edge is split where it passes a vertex, and where it crosses another a vertex is added.
import { getI32, setI32 } from "../memory";
import { endEdge, firstEdge, sphere } from "../search/edges";
import { EARTH_RADIUS, pointAt, setPoint, squaredDistanceNoInline, xOf, yOf, zOf } from "../search/points";
import { FRAME_VERTICES, meshPoints, next, origin, previous, startOf, triangleOf, turn, twin } from "./mesh";
import {
  brokenFrom,
  brokenTo,
  canFlip,
  flip,
  insertVertex,
  isWall,
  join,
  meshCounts,
  restoreDelaunay,
  snapDistance,
  suspect,
  vertexAliases,
  vertexEdges,
} from "./triangulate";

/** Two lists of pairs of vertices, each with room for `2 * maxVertices`: walls to add, and edges in a wall's way. */
let pending: usize = 0;
let crossed: usize = 0;
let pendingCount: i32 = 0;
let maxVertices: i32 = 0;

function putPair(list: usize, k: i32, a: i32, b: i32): void {
  setI32(list, 2 * k, a);
  setI32(list, 2 * k + 1, b);
}

function postpone(a: i32, b: i32): void {
  if (a != b) putPair(pending, pendingCount++, a, b);
}

function vertexAt(vertex: i32): usize {
  return pointAt(meshPoints, vertex);
}

/** Whether a point is on the segment from a to b, to within the tolerance, and strictly between its ends. */
function isOnSegment(a: usize, b: usize, point: usize): bool {
  const squared = squaredDistanceNoInline(a, b);
  if (max(squaredDistanceNoInline(a, point), squaredDistanceNoInline(b, point)) >= squared) return false;
  return abs(turn(a, b, point)) <= snapDistance * Math.sqrt(squared) * (sphere ? EARTH_RADIUS : 1.0);
}

/** A half-edge between two vertices that are known to be joined. Those of the frame may have very many edges. */
function edgeBetween(a: i32, b: i32): i32 {
  let edge = getI32(vertexEdges, max(a, b));
  while (origin(next(edge)) != min(a, b)) edge = twin(previous(edge));
  return edge;
}

/** Adds a vertex where the segment from a to b crosses a wall, and postpones the four pieces. */
function splitAtCrossing(a: i32, b: i32, wall: i32): void {
  const c = origin(wall);
  const d = origin(next(wall));
  const p = vertexAt(c);
  const q = vertexAt(d);
  const before = turn(vertexAt(a), vertexAt(b), p);
  const share = before / (before - turn(vertexAt(a), vertexAt(b), q));
  const x = xOf(p) + share * (xOf(q) - xOf(p));
  const y = yOf(p) + share * (yOf(q) - yOf(p));
  const z = zOf(p) + share * (zOf(q) - zOf(p));
  const scale = sphere ? EARTH_RADIUS / Math.sqrt(x * x + y * y + z * z) : 1.0;
  const added = getI32(meshCounts, 0);
  setI32(meshCounts, 0, added + 1);
  setPoint(vertexAt(added), scale * x, scale * y, scale * z);

  join(wall, twin(wall), false);
  suspect(wall);
  const junction = insertVertex(added, triangleOf(wall));
  postpone(a, junction);
  postpone(junction, b);
  postpone(c, junction);
  postpone(junction, d);
  if (brokenFrom < 0) return;
  postpone(brokenFrom, junction);
  postpone(junction, brokenTo);
}

/** Flips the `count` listed edges until none crosses the segment from a to b. False if it cannot. */
function clearWay(a: usize, b: usize, count: i32): bool {
  while (count) {
    let left = 0;
    let hasFlipped = false;
    for (let k = 0; k < count; k++) {
      let edge = edgeBetween(getI32(crossed, 2 * k), getI32(crossed, 2 * k + 1));
      if (canFlip(edge)) {
        flip(edge);
        edge = next(edge);
        suspect(edge);
        hasFlipped = true;
      }
      const p = startOf(edge);
      const q = startOf(next(edge));
      if (p != a && q != a && Math.sign(turn(a, b, p)) * Math.sign(turn(a, b, q)) < 0)
        putPair(crossed, left++, origin(edge), origin(next(edge)));
    }
    if (!hasFlipped) return false;
    count = left;
  }
  return true;
}

/** Makes the segment between two vertices a wall, or postpones its pieces. False if it cannot. */
function addWall(a: i32, b: i32): bool {
  const from = vertexAt(a);
  const to = vertexAt(b);
  let via = -1;
  let isJoined = false;
  const first = getI32(vertexEdges, a);
  let edge = first;
  do {
    if (origin(next(edge)) == b) isJoined = true;
    else if (isOnSegment(from, to, startOf(next(edge)))) via = origin(next(edge));
    edge = twin(previous(edge));
  } while (edge != first);

  if (via < 0 && !isJoined) {
    // Find the triangle at a that the segment leaves through, and follow it to b.
    while (!(turn(from, startOf(next(edge)), to) > 0 && turn(from, startOf(previous(edge)), to) < 0)) {
      edge = twin(previous(edge));
      if (edge == first) return false;
    }
    let count = 0;
    for (edge = next(edge); via < 0; edge = turn(from, to, startOf(edge)) > 0 ? previous(edge) : edge) {
      if (isWall(edge)) {
        splitAtCrossing(a, b, edge);
        return true;
      }
      putPair(crossed, count++, origin(edge), origin(next(edge)));
      edge = previous(twin(edge));
      if (origin(edge) == b) break;
      if (isOnSegment(from, to, startOf(edge))) via = origin(edge);
    }
    if (via < 0 && !clearWay(from, to, count)) return false;
  }

  if (via >= 0) {
    postpone(a, via);
    postpone(via, b);
  } else {
    edge = edgeBetween(a, b);
    join(edge, twin(edge), true);
    restoreDelaunay(-1);
  }
  return true;
}

/**
 * Adds the edges of some nodes of the R-tree. Vertex v of the barriers is `offset + v`. `lists` has room for eight
 * numbers for each of `capacity` vertices. False if there is no room, or if crossings are too close to tell apart.
 */
export function insertWalls(startNode: i32, endNode: i32, offset: i32, lists: usize, capacity: i32): bool {
  pending = lists;
  crossed = lists + 16 * <usize>capacity;
  maxVertices = capacity;
  pendingCount = 0;
  for (let node = startNode; node < endNode; node++) {
    for (let vertex = offset + firstEdge(node); vertex < offset + endEdge(node); vertex++) {
      postpone(getI32(vertexAliases, vertex), getI32(vertexAliases, vertex + 1));
      for (let steps = 0; pendingCount; steps++) {
        if (steps > 8 * maxVertices || pendingCount > maxVertices || getI32(meshCounts, 0) == maxVertices) return false;
        pendingCount--;
        if (!addWall(getI32(pending, 2 * pendingCount), getI32(pending, 2 * pendingCount + 1))) return false;
      }
    }
  }
  return true;
}

/**
 * Finds the corners that start at the half-edges from `start` up to `end`, numbers them from `count` on, and returns
 * the new count. `cornerOf` and `corners` are described in src/graph/paths/mesh.ts.
 */
export function findCorners(start: i32, end: i32, count: i32, cornerOf: usize, corners: usize): i32 {
  for (let first = start; first < end; first++) {
    if (!isWall(first) || origin(first) < FRAME_VERTICES) continue;
    let last = first;
    while (!isWall(previous(last))) last = twin(previous(last));
    if (turn(startOf(first), startOf(next(first)), startOf(previous(last))) > 0) continue;
    for (let edge = first; edge != last; edge = twin(previous(edge))) setI32(cornerOf, edge, count);
    setI32(cornerOf, last, count);
    putPair(corners, count++, first, previous(last));
  }
  return count;
}
