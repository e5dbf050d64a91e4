// Orderings of the reference set. Ties go to the earlier row.
import { pickValues, squaredDistance } from "../geometry/surface.js";
import { addressesOf, NO_ADDRESS } from "../kernels/address.js";
import { MAX_REFERENCE_SITES } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import { buildTree, type Tree } from "./tree.js";

const KEYS = {
  input: () => 0,
  x: (x: number) => x,
  y: (_x: number, y: number) => y,
  sum: (x: number, y: number) => x + y,
  product: (x: number, y: number) => x * y,
};

export type Ordering = keyof typeof KEYS | "maxmin";
export const ORDERINGS = [...Object.keys(KEYS), "maxmin"] as Ordering[];

/** The sites, first to last. `x` and `y` are the coordinates of the rows. */
export async function orderSites(
  run: Run,
  { viewpoints, rows }: { viewpoints: Float64Array; rows: Int32Array },
  ordering: Ordering,
  { x, y }: { x: Float64Array; y: Float64Array },
): Promise<Int32Array> {
  if (ordering === "maxmin") return maxmin(run, buildTree(viewpoints, rows));
  await run.yield();
  const siteOf = new Int32Array(x.length).fill(-1);
  const keys = keysOf(KEYS[ordering], rows, x, y, siteOf);
  await run.yield();
  return sortBy(run, keys.length < siteOf.length ? siteOf.filter((site) => site >= 0) : siteOf, keys);
}

/** Also writes the site of each row. */
function keysOf(
  keyOf: (x: number, y: number) => number,
  rows: Int32Array,
  x: Float64Array,
  y: Float64Array,
  siteOf: Int32Array,
): Float64Array {
  const keys = new Float64Array(rows.length);
  for (let site = 0; site < keys.length; site++) {
    siteOf[rows[site]] = site;
    keys[site] = keyOf(x[rows[site]], y[rows[site]]);
  }
  return keys;
}

/** A stable merge sort. The built-in sort cannot be cancelled, and takes a second on a million sites. */
export async function sortBy(run: Run, items: Int32Array, keyOfItem: Float64Array): Promise<Int32Array> {
  // The keys move with the items, since looking them up would miss the cache.
  let from: Keyed = { items, keys: pickValues(keyOfItem, items) };
  let to: Keyed = { items: new Int32Array(items.length), keys: new Float64Array(items.length) };
  for (let width = 1; width < items.length; width *= 2) {
    mergeRuns(from, to, width);
    [from, to] = [to, from];
    if (run.shouldYield) await run.yield();
  }
  return from.items;
}

interface Keyed {
  items: Int32Array;
  keys: Float64Array;
}

function mergeRuns({ items, keys }: Keyed, to: Keyed, width: number): void {
  for (let start = 0; start < items.length; start += 2 * width) {
    const middle = Math.min(items.length, start + width);
    const end = Math.min(items.length, middle + width);
    for (let at = start, i = start, j = middle; at < end; at++) {
      const next = j === end || (i < middle && keys[i] <= keys[j]) ? i++ : j++;
      to.items[at] = items[next];
      to.keys[at] = keys[next];
    }
  }
}

/**
 * Rounds a squared distance to 28 bits, as assembly/search/list.ts does. Sites on a grid tie in distance except for
 * rounding error; this makes them tie exactly, so that their row numbers decide, and rotating or rescaling the
 * coordinates changes no choice.
 */
function roundSquared(squared: number): number {
  const split = squared * (MAX_REFERENCE_SITES + 1);
  return split - (split - squared);
}

/** From the site nearest the centroid, each next site is the farthest from all before it (Guinness 2018). */
export async function maxmin(run: Run, tree: Tree): Promise<Int32Array> {
  return (await maxminWithSpacings(run, tree)).order;
}

/**
 * `spacings` has, for each rank, the distance to the nearest earlier site, to 28 bits. The first is Infinity. `inTime`
 * gives a fourth coordinate to each site, and its span to each node.
 */
export function maxminWithSpacings(
  outer: Run,
  tree: Tree,
  inTime?: Record<"times" | "spans", Float64Array>,
): Promise<{ order: Int32Array; spacings: Float64Array }> {
  const { leaves } = tree;
  const count = tree.rows.length;
  return outer.scope(async (run) => {
    const arrays = {
      points: await run.copyIn(tree.points),
      rows: run.share(tree.rows),
      leafStart: run.share(tree.leafStart),
      boxes: run.share(tree.boxes),
      gaps: run.allocate(Float64Array, count).fill(Infinity),
      farthest: run.allocate(Float64Array, 4 * leaves).fill(Infinity),
      order: run.allocate(Int32Array, count),
      spacings: run.allocate(Float64Array, count),
    };
    const time = inTime ? addressesOf(run.shareAll(inTime)) : { times: NO_ADDRESS, spans: NO_ADDRESS };
    const fixed = { ...addressesOf(arrays), ...time, leaves, first: central(tree) };
    // The first steps each visit most of the tree.
    for (let start = 0, end = 1; start < count; start = end, end += Math.min(end, 4096)) {
      run.kernels.maxminSteps({ ...fixed, start, end: Math.min(end, count) });
      if (run.shouldYield) await run.yield();
    }
    return { order: arrays.order.slice(), spacings: arrays.spacings.slice() };
  });
}

function central({ points, rows }: Tree): number {
  const centroid = new Float64Array(3);
  for (let at = 0; at < points.length; at++) centroid[at % 3] += points[at] / rows.length;
  let [nearest, least] = [0, Infinity];
  for (let site = 0; site < rows.length; site++) {
    const squared = roundSquared(squaredDistance(points, site, centroid, 0));
    if (squared < least || (squared === least && rows[site] < rows[nearest]))
      [nearest, least] = [site, squared];
  }
  return nearest;
}
