// A k-d tree of sites. Sites are numbered in the tree's order, so close numbers are close in space.
// Node 1 is the root, node i has children 2i and 2i + 1, and the leaves share the sites equally.
import { emptyBoxes, enclose } from "../geometry/boxes.js";
import { addressesOf } from "../kernels/address.js";
import type { Run } from "../kernels/run.js";

export interface Tree {
  points: Float64Array;
  /** The row of each site. It breaks ties. */
  rows: Int32Array;
  /** Leaf j is node `leaves + j`, and holds the sites from `leafStart[j]` up to `leafStart[j + 1]`. */
  leaves: number;
  leafStart: Int32Array;
  boxes: Float64Array;
}

const SITES_PER_LEAF = 14;

export function leafStarts(count: number): Int32Array {
  const leaves = 2 ** Math.max(0, Math.ceil(Math.log2(count / SITES_PER_LEAF)));
  const starts = new Int32Array(leaves + 1);
  for (let j = 0; j <= leaves; j++) starts[j] = Math.floor((j * count) / leaves);
  return starts;
}

/** Puts the points in the tree's order, in place, and returns where each one came from. */
export function sortSpatially(outer: Run, points: Float64Array): Promise<Int32Array> {
  const count = points.length / 3;
  const starts = leafStarts(count);
  const leaves = starts.length - 1;
  return outer.scope(async (run) => {
    const sorted = await run.copyIn(points);
    const rows = run.allocate(Int32Array, count);
    for (let i = 0; i < count; i++) rows[i] = i;
    const arrays = addressesOf({ points: sorted, rows });
    for (let width = leaves; width > 1; width /= 2) {
      await run.forRanges(leaves / width, Math.ceil(4096 / width), (from, to) => {
        for (let leaf = from * width; leaf < to * width; leaf += width)
          run.kernels.splitPoints({
            points: arrays.points,
            rows: arrays.rows,
            start: starts[leaf],
            middle: starts[leaf + width / 2],
            end: starts[leaf + width],
          });
      });
    }
    await run.copy(sorted, points);
    return rows.slice();
  });
}

/**
 * The tree of the points in their present order. It is correct for any order, and efficient for that of
 * `sortSpatially`.
 */
export function buildTree(points: Float64Array, rows: Int32Array): Tree {
  const leafStart = leafStarts(rows.length);
  const leaves = leafStart.length - 1;
  const boxes = emptyBoxes(2 * leaves);
  for (let j = 0; j < leaves; j++) enclose(boxes, leaves + j, points, leafStart[j], leafStart[j + 1]);
  for (let node = leaves - 1; node > 0; node--) enclose(boxes, node, boxes, 4 * node, 4 * node + 4);
  return { points, rows, leaves, leafStart, boxes };
}
