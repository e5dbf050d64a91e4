// The triangulation of the current operation. src/graph/paths/mesh.ts describes the arrays.
import { getI32 } from "../memory";
import { pointAt } from "../search/points";
import { side } from "../search/sight";

/** The first vertices are those of a tetrahedron, which the triangulation starts from. */
export const FRAME_VERTICES: i32 = 4;

export let meshPoints: usize = 0;
export let edgeOrigins: usize = 0;
export let edgeTwins: usize = 0;

/** Selects the triangulation for the calls that follow on this thread. Call `useEdges` too. */
export function useMesh(points: usize, origins: usize, twins: usize): void {
  meshPoints = points;
  edgeOrigins = origins;
  edgeTwins = twins;
}

@inline
export function triangleOf(edge: i32): i32 {
  return <i32>(<u32>edge / 3);
}

@inline
export function next(edge: i32): i32 {
  return edge + select(-2, 1, <u32>edge % 3 == 2);
}

@inline
export function previous(edge: i32): i32 {
  return edge + select(2, -1, <u32>edge % 3 == 0);
}

@inline
export function twin(edge: i32): i32 {
  return getI32(edgeTwins, edge);
}

@inline
export function origin(edge: i32): i32 {
  return getI32(edgeOrigins, edge);
}

/** The point that a half-edge starts from. */
@inline
export function startOf(edge: i32): usize {
  return pointAt(meshPoints, origin(edge));
}

/** Positive if b is left of the line from `from` through a, negative if it is right. The sign is exact. */
@inline
export function turn(from: usize, a: usize, b: usize): f64 {
  return a == b ? 0.0 : side(b, a, from);
}

/** The triangle that holds a point, by walking from another. Random choices keep the walk from going round in circles. */
export function walkTo(point: usize, triangle: i32): i32 {
  let entry = -1;
  for (let draw: u32 = 1, tried = 0, edge = 3 * triangle; tried < 3; tried++, edge = next(edge)) {
    if (edge == entry || turn(point, startOf(edge), startOf(next(edge))) >= 0) continue;
    entry = twin(edge);
    triangle = triangleOf(entry);
    draw = draw * 1_103_515_245 + 12_345;
    edge = draw >> 31 ? entry : next(entry);
    tried = -1;
  }
  return triangle;
}

/** Writes the triangle of each point from `start` up to `end`. Fastest when consecutive points are close. */
export function locateInMesh(points: usize, start: i32, end: i32, triangles: usize): void {
  for (let i = start, triangle = start ? getI32(triangles, start - 1) : 0; i < end; i++) {
    triangle = walkTo(pointAt(points, i), triangle);
    store<i32>(triangles + 4 * <usize>i, triangle);
  }
}
