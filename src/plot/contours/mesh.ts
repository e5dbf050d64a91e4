// The faces between neighbouring sites, across which contours are interpolated.
import Delaunator from "delaunator";
import type { Lattice } from "../field/lattice.js";
import type { Layout } from "../field/layout.js";
import type { Projection } from "../frame/projection.js";

/** Takes the rows at the corners of a face, in order round it. The array is reused. */
type FaceVisitor = (corners: Int32Array, count: number) => void;

/** Triangles with a side longer than this many times the spacing of the sites span a gap in the data. */
const MAX_SIDE_IN_SPACINGS = { tiles: 1.6, dots: 3 };

/** Visits each triangle or quadrilateral whose corners all have values. */
export function eachFace(
  projection: Projection,
  layout: Layout,
  values: Float64Array,
  visit: FaceVisitor,
): void {
  if (layout.kind === "cells") eachLatticeFace(layout.lattice, projection.kind === "polar", values, visit);
  else eachTriangle(layout.points, MAX_SIDE_IN_SPACINGS[layout.kind] * layout.spacing, values, visit);
}

function eachLatticeFace(lattice: Lattice, mayWrap: boolean, values: Float64Array, visit: FaceVisitor): void {
  const { x, y, rows } = lattice;
  const columns = x.centers.length;
  const wraps = mayWrap && x.ends[columns - 1] - x.starts[0] > 360 - (x.ends[0] - x.starts[0]) / 2;
  const corners = new Int32Array(4);
  for (let j = 0; j + 1 < y.centers.length; j++) {
    if (y.ends[j] < y.starts[j + 1]) continue;
    for (let i = 0; i < (wraps ? columns : columns - 1); i++) {
      if (x.ends[i] < x.starts[i + 1]) continue;
      let count = 0;
      for (let k = 0; k < 4; k++) {
        const column = k === 1 || k === 2 ? (i + 1) % columns : i;
        const row = rows[(j + (k >> 1)) * columns + column];
        if (row >= 0 && Number.isFinite(values[row])) corners[count++] = row;
      }
      if (count >= 3) visit(corners, count);
    }
  }
}

function eachTriangle(points: Float64Array, maxSide: number, values: Float64Array, visit: FaceVisitor): void {
  const rows = Int32Array.from(values.keys()).filter((row) => Number.isFinite(values[row] + points[2 * row]));
  if (rows.length < 3) return;
  const { triangles } = new Delaunator(
    new Float64Array(2 * rows.length).map((_, at) => points[2 * rows[at >> 1] + (at % 2)]),
  );
  const isShort = (a: number, b: number): boolean =>
    Math.hypot(points[2 * a] - points[2 * b], points[2 * a + 1] - points[2 * b + 1]) <= maxSide;
  const corners = new Int32Array(3);
  for (let at = 0; at < triangles.length; at += 3) {
    for (let k = 0; k < 3; k++) corners[k] = rows[triangles[at + k]];
    const [a, b, c] = corners;
    if (isShort(a, b) && isShort(b, c) && isShort(c, a)) visit(corners, 3);
  }
}
