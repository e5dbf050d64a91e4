// A k-d tree of sites. Sites are numbered in the tree's order, so close numbers are close in space.
// Node 1 is the root, node i has children 2i and 2i + 1, and the leaves share the sites equally.
import { emptyBoxes, enclose } from "../geometry/boxes.js";
import { addressOf, type Address } from "../kernels/address.js";
import type { Kernels } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";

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
const LEAVES_PER_CHUNK = 1024;

export function leafStarts(count: number): Int32Array {
  const leaves = 2 ** Math.max(0, Math.ceil(Math.log2(count / SITES_PER_LEAF)));
  const starts = new Int32Array(leaves + 1);
  for (let j = 0; j <= leaves; j++) starts[j] = Math.floor((j * count) / leaves);
  return starts;
}

type SplitJob = Record<"points" | "rows", Address> & { starts: Int32Array; width: number; narrowest: number };

/** A chunk splits one node of `width` leaves, and those under it that have over `narrowest`. */
export const splitTask: Task<SplitJob> = {
  name: "split",
  start: (job, kernels) => (chunk) => splitNode(job, kernels, chunk),
};

function splitNode(
  { points, rows, starts, width, narrowest }: SplitJob,
  kernels: Kernels,
  node: number,
): void {
  for (let step = width; step > narrowest; step /= 2) {
    for (let leaf = node * width; leaf < (node + 1) * width; leaf += step)
      kernels.splitPoints({
        points,
        rows,
        start: starts[leaf],
        middle: starts[leaf + step / 2],
        end: starts[leaf + step],
      });
  }
}

function countUp(numbers: Int32Array): Int32Array {
  for (let i = 0; i < numbers.length; i++) numbers[i] = i;
  return numbers;
}

/** Puts the points in the tree's order, in place, and returns where each one came from. */
export function sortSpatially(outer: Run, points: Float64Array): Promise<Int32Array> {
  const count = points.length / 3;
  const starts = leafStarts(count);
  const leaves = starts.length - 1;
  return outer.scope(async (run) => {
    const sorted = await run.copyIn(points);
    const rows = countUp(run.allocate(Int32Array, count));
    const shared = run.share(starts);
    for (let width = leaves, narrowest; width > 1; width = narrowest) {
      narrowest = width > LEAVES_PER_CHUNK ? width / 2 : 1;
      const cost = 1e-5 * count * Math.log2(width / narrowest);
      const job = { points: addressOf(sorted), rows: addressOf(rows), starts: shared, width, narrowest };
      await run.parallel(splitTask, job, { chunks: leaves / width, cost });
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
