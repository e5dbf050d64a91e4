// Bounding boxes in flat arrays: the three lowest coordinates, then the three highest.
import type { BBox } from "rbush";

export function emptyBoxes(count: number): Float64Array {
  const boxes = new Float64Array(6 * count).fill(-Infinity).fill(Infinity, 0, 3);
  for (let filled = 6; filled < boxes.length; filled *= 2) boxes.copyWithin(filled, 0, filled);
  return boxes;
}

/** Grows a box to hold the points from `start` up to `end`, with a margin. */
export function enclose(
  boxes: Float64Array,
  box: number,
  points: Float64Array,
  start: number,
  end: number,
  margin = 0,
): void {
  for (let axis = 0; axis < 3; axis++) {
    let low = boxes[6 * box + axis];
    let high = boxes[6 * box + 3 + axis];
    for (let at = 3 * start + axis; at < 3 * end; at += 3) {
      if (points[at] - margin < low) low = points[at] - margin;
      if (points[at] + margin > high) high = points[at] + margin;
    }
    boxes[6 * box + axis] = low;
    boxes[6 * box + 3 + axis] = high;
  }
}

export function boxOf(points: Float64Array): Float64Array {
  const box = emptyBoxes(1);
  enclose(box, 0, points, 0, points.length / 3);
  return box;
}

export function diagonal(boxes: Float64Array): number {
  return Math.hypot(boxes[3] - boxes[0], boxes[4] - boxes[1], boxes[5] - boxes[2]);
}

/** The squared distance from the point `p` to the nearest part of a box. */
export function nearestSquared(boxes: Float64Array, box: number, p: Float64Array): number {
  const at = 6 * box;
  const x = gap(boxes[at] - p[0], p[0] - boxes[at + 3]);
  const y = gap(boxes[at + 1] - p[1], p[1] - boxes[at + 4]);
  const z = gap(boxes[at + 2] - p[2], p[2] - boxes[at + 5]);
  return x * x + y * y + z * z;
}

/** The larger of 0 and two numbers of which at most one is positive, without a branch. */
function gap(below: number, above: number): number {
  return 0.5 * (below + Math.abs(below) + (above + Math.abs(above)));
}

/** The squared distance from the point `p` to the farthest corner of a box. */
export function farthestSquared(boxes: Float64Array, box: number, p: Float64Array): number {
  const at = 6 * box;
  const x = Math.max(p[0] - boxes[at], boxes[at + 3] - p[0]);
  const y = Math.max(p[1] - boxes[at + 1], boxes[at + 4] - p[1]);
  const z = Math.max(p[2] - boxes[at + 2], boxes[at + 5] - p[2]);
  return x * x + y * y + z * z;
}

/** Grows one of rbush's two-dimensional boxes to hold a point. */
export function extend(box: BBox, x: number, y: number): void {
  box.minX = Math.min(box.minX, x);
  box.minY = Math.min(box.minY, y);
  box.maxX = Math.max(box.maxX, x);
  box.maxY = Math.max(box.maxY, y);
}
