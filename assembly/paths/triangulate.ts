// Builds a Delaunay triangulation point by point, by flipping edges (Lawson 1977). walls.ts then adds the barriers' edges.
import { getI32, setI32 } from "../memory";
import { sphere } from "../search/edges";
import { EARTH_RADIUS, pointAt, setPoint, squaredDistanceNoInline, xOf, yOf, zOf } from "../search/points";
import { LISTS, POINT_BYTES, scratch, SHADOWS } from "../search/scratch";
import {
  edgeOrigins,
  edgeTwins,
  FRAME_VERTICES,
  meshPoints,
  next,
  origin,
  previous,
  startOf,
  triangleOf,
  turn,
  twin,
  walkTo,
} from "./mesh";

/** Edges that wait for the Delaunay test, in the scratch block. Any beyond this go untested, which only costs speed. */
const MAX_SUSPECTS: i32 = 32_768;

export let wallFlags: usize = 0;
/** A half-edge out of each vertex. */
export let vertexEdges: usize = 0;
/** For each vertex of the barriers, the vertex of the mesh that stands for it, or −1. */
export let vertexAliases: usize = 0;
/** The numbers of vertices and of triangles. */
export let meshCounts: usize = 0;
/** Points this close are one vertex, and a vertex this close to a wall is on it. */
export let snapDistance: f64 = 0;
let suspects: i32 = 0;

/** Selects the arrays of a triangulation under construction. Call `useMesh` too. */
export function useMeshBuilder(walls: usize, edgeAt: usize, aliases: usize, counts: usize, tolerance: f64): void {
  wallFlags = walls;
  vertexEdges = edgeAt;
  vertexAliases = aliases;
  meshCounts = counts;
  snapDistance = tolerance;
  suspects = 0;
}

@inline
export function isWall(edge: i32): bool {
  return load<bool>(wallFlags + <usize>edge);
}

export function join(edge: i32, other: i32, wall: bool): void {
  setI32(edgeTwins, edge, other);
  setI32(edgeTwins, other, edge);
  store<bool>(wallFlags + <usize>edge, wall);
  store<bool>(wallFlags + <usize>other, wall);
}

function setOrigin(edge: i32, vertex: i32): void {
  setI32(edgeOrigins, edge, vertex);
  setI32(vertexEdges, vertex, edge);
}

export function suspect(edge: i32): void {
  if (suspects < MAX_SUSPECTS) setI32(scratch + SHADOWS, suspects++, edge);
}

/** Whether the two triangles at an edge make a strictly convex quadrilateral. */
export function canFlip(edge: i32): bool {
  const c = startOf(previous(edge));
  const d = startOf(previous(twin(edge)));
  return turn(c, startOf(edge), d) > 0 && turn(c, d, startOf(next(edge))) > 0;
}

/** Replaces an edge with the other diagonal, which is then `next(edge)`. */
export function flip(edge: i32): void {
  const other = twin(edge);
  const a = origin(edge);
  const b = origin(other);
  join(edge, twin(next(other)), isWall(next(other)));
  join(other, twin(next(edge)), isWall(next(edge)));
  join(next(edge), next(other), false);
  setOrigin(edge, a);
  setOrigin(other, b);
  setOrigin(next(edge), origin(previous(other)));
  setOrigin(next(other), origin(previous(edge)));
  suspect(edge);
  suspect(other);
  suspect(previous(edge));
  suspect(previous(other));
}

function invert(point: usize, centre: usize, image: usize): void {
  const scale = 1 / squaredDistanceNoInline(point, centre);
  setPoint(image, scale * (xOf(point) - xOf(centre)), scale * (yOf(point) - yOf(centre)), scale * (zOf(point) - zOf(centre)));
}

/**
 * Whether the vertex across an edge is clearly inside the circle of this triangle. Inversion about the triangle's third
 * vertex makes that circle a line, on the sphere too, and brings the distant frame of the plane close to the origin.
 */
function isInCircle(edge: i32): bool {
  const centre = startOf(previous(edge));
  const images = scratch + LISTS;
  invert(startOf(edge), centre, images);
  invert(startOf(next(edge)), centre, images + POINT_BYTES);
  invert(startOf(previous(twin(edge))), centre, images + 2 * POINT_BYTES);
  let area = 0.0;
  let size = 0.0;
  for (let p = images + 2 * POINT_BYTES, q = images; q < images + 3 * POINT_BYTES; p = q, q += POINT_BYTES) {
    let part = xOf(p) * yOf(q) - yOf(p) * xOf(q);
    if (sphere) {
      const x = yOf(p) * zOf(q) - zOf(p) * yOf(q);
      const y = zOf(p) * xOf(q) - xOf(p) * zOf(q);
      part = (x * xOf(centre) + y * yOf(centre) + part * zOf(centre)) / EARTH_RADIUS;
    }
    area += part;
    size += (abs(xOf(p)) + abs(yOf(p)) + abs(zOf(p))) * (abs(xOf(q)) + abs(yOf(q)) + abs(zOf(q)));
  }
  return area < -1e-9 * size;
}

/** Flips suspect edges until all pass the Delaunay test. Those at a vertex that has just been inserted are sure to. */
export function restoreDelaunay(inserted: i32): void {
  while (suspects) {
    let edge = getI32(scratch + SHADOWS, --suspects);
    if (origin(edge) == inserted || origin(next(edge)) == inserted) continue;
    if (origin(previous(edge)) < FRAME_VERTICES) edge = twin(edge);
    if (!isWall(edge) && isInCircle(edge) && canFlip(edge)) flip(edge);
  }
}

/** The ends of the wall that the last vertex was inserted on, or −1. The caller must restore its two halves. */
export let brokenFrom: i32 = -1;
export let brokenTo: i32 = -1;

/** Inserts a vertex, looking for its place from a triangle. Returns it, or the vertex that is already there. */
export function insertVertex(vertex: i32, near: i32): i32 {
  const point = pointAt(meshPoints, vertex);
  const first = 3 * walkTo(point, near);
  let under = -1;
  brokenFrom = -1;
  for (let edge = first; edge < first + 3; edge++) {
    if (squaredDistanceNoInline(point, startOf(edge)) <= snapDistance * snapDistance) return origin(edge);
    if (turn(point, startOf(edge), startOf(next(edge))) == 0) under = edge;
  }

  // The triangle (a, b, c) becomes (a, b, vertex), and (b, c, vertex) and (c, a, vertex) are added.
  const ab = under < 0 ? first : under;
  const bc = 3 * getI32(meshCounts, 1);
  const ca = bc + 3;
  setI32(meshCounts, 1, triangleOf(ca) + 1);
  join(bc, twin(next(ab)), isWall(next(ab)));
  join(ca, twin(previous(ab)), isWall(previous(ab)));
  join(next(ab), bc + 2, false);
  join(bc + 1, ca + 2, false);
  join(ca + 1, previous(ab), false);
  setOrigin(bc, origin(next(ab)));
  setOrigin(bc + 1, origin(previous(ab)));
  setOrigin(ca, origin(previous(ab)));
  setOrigin(ca + 1, origin(ab));
  setOrigin(previous(ab), vertex);
  setOrigin(bc + 2, vertex);
  setOrigin(ca + 2, vertex);
  suspect(ab);
  suspect(bc);
  suspect(ca);

  // A vertex on an edge leaves a triangle with no area, which a flip removes.
  if (under >= 0) {
    if (isWall(ab)) {
      brokenFrom = origin(ab);
      brokenTo = origin(next(ab));
    }
    flip(ab);
  }
  restoreDelaunay(under < 0 ? vertex : -1);
  return vertex;
}

/** Inserts the vertices listed at `start`, `start + step` and so on before `end`, unless they are in already. */
export function insertVertices(list: usize, start: i32, end: i32, step: i32): void {
  for (let k = start, near = getI32(meshCounts, 1) > 4 ? getI32(meshCounts, 1) - 1 : 0; k < end; k += step) {
    const vertex = getI32(list, k);
    if (getI32(vertexAliases, vertex) >= 0) continue;
    const alias = insertVertex(vertex, near);
    setI32(vertexAliases, vertex, alias);
    near = triangleOf(getI32(vertexEdges, alias));
  }
}
