// A k-d tree in space and time, over points that each span an interval of time.
import { pickPoints } from "../../geometry/surface.js";
import type { Run } from "../../kernels/run.js";
import { buildTree, leafStarts, type Tree } from "../tree.js";

/** Its `rows` say where each point came from. */
export interface TimeTree extends Tree {
  /** The first and the last time under each node. */
  spans: Float64Array;
}

/** A node is split in time when that, times `speed`, is its longest side. */
export async function buildTimeTree(
  run: Run,
  points: Float64Array,
  [firsts, lasts]: Float64Array[],
  speed: number,
): Promise<TimeTree> {
  const items = new Int32Array(firsts.length).map((_, i) => i);
  const axes = [0, 1, 2].map((axis) => firsts.map((_, i) => points[3 * i + axis]));
  axes.push(firsts.map((first, i) => (speed * (first + lasts[i])) / 2));
  const starts = leafStarts(items.length);
  const leaves = starts.length - 1;
  for (let width = leaves; width > 1; width /= 2) {
    await run.forRanges(leaves / width, Math.ceil(4096 / width), (from, to) => {
      for (let leaf = from * width; leaf < to * width; leaf += width) {
        const part = items.subarray(starts[leaf], starts[leaf + width]);
        select(part, starts[leaf + width / 2] - starts[leaf], widest(part, axes));
      }
    });
  }

  const spans = new Float64Array(4 * leaves).map((_, at) => (at & 1 ? -Infinity : Infinity));
  const widen = (node: number, first: number, last: number): void => {
    spans[2 * node] = Math.min(spans[2 * node], first);
    spans[2 * node + 1] = Math.max(spans[2 * node + 1], last);
  };
  for (let leaf = 0; leaf < leaves; leaf++)
    for (let at = starts[leaf]; at < starts[leaf + 1]; at++)
      widen(leaves + leaf, firsts[items[at]], lasts[items[at]]);
  for (let node = 2 * leaves - 1; node > 1; node--) widen(node >> 1, spans[2 * node], spans[2 * node + 1]);
  return { ...buildTree(pickPoints(points, items), items), spans };
}

/** The axis along which a sample of the items spreads most. */
function widest(items: Int32Array, axes: Float64Array[]): Float64Array {
  const stride = 1 + (items.length >> 6);
  let [best, most] = [axes[0], 0];
  for (const keys of axes) {
    let [low, high] = [Infinity, -Infinity];
    for (let at = 0; at < items.length; at += stride) {
      low = Math.min(low, keys[items[at]]);
      high = Math.max(high, keys[items[at]]);
    }
    if (high - low > most) [best, most] = [keys, high - low];
  }
  return best;
}

/** Moves the `count` items with the lowest keys to the front (Hoare's selection). */
function select(items: Int32Array, count: number, keys: Float64Array): void {
  for (let low = 0, high = items.length - 1; low < high;) {
    const pivot = keys[items[(low + high) >> 1]];
    let i = low;
    let j = high;
    while (i <= j) {
      while (keys[items[i]] < pivot) i++;
      while (keys[items[j]] > pivot) j--;
      if (i > j) break;
      const item = items[i];
      items[i++] = items[j];
      items[j--] = item;
    }
    if (j < count) low = i;
    if (count < i) high = j;
  }
}
