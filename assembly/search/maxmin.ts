// The maxmin ordering. Each site has a gap, its squared distance to the nearest site chosen so far, and each node of the
// k-d tree knows its farthest site. A choice visits only the nodes where it may close a gap.
import { getF64, getI32, setF64, setI32 } from "../memory";
import { KEY_ROUNDING_MARGIN, keyFor, ROW_BITS, squaredOf } from "./list";
import { nearestSquared, pointAt, squaredDistance } from "./points";
import { leafCount, firstSite, siteAt, siteBox, sitePoints, siteRows, useSites } from "./sites";
import { lagToSpan } from "./time";

/** The key of a site that has been chosen. */
const CHOSEN: i64 = -1;

/** A key for each site: its gap, as in list.ts, but with the row inverted so that the earlier row is the greater. */
let siteKeys: usize = 0;
/** For each node, the greatest key and then its site, in 16 bytes. */
let nodeKeys: usize = 0;
let chosen: i32 = 0;
/** In space and time: the time of each site and the span of each node, as distances. Otherwise 0. */
let siteTimes: usize = 0;
let nodeSpans: usize = 0;

@inline
function entryOf(node: i32): usize {
  return nodeKeys + 16 * <usize>node;
}

function updateLeaf(node: i32): void {
  const from = siteAt(chosen);
  let greatest = CHOSEN;
  let farthest = -1;
  for (let site = firstSite(node), end = firstSite(node + 1); site < end; site++) {
    const at = siteKeys + 8 * <usize>site;
    const lag = siteTimes ? getF64(siteTimes, site) - getF64(siteTimes, chosen) : 0;
    const squared = squaredDistance(pointAt(sitePoints, site), from) + lag * lag;
    const key = min(load<i64>(at), keyFor(squared, getI32(siteRows, site)) ^ ROW_BITS);
    store<i64>(at, key);
    farthest = select(site, farthest, key > greatest);
    greatest = max(greatest, key);
  }
  store<i64>(entryOf(node), greatest);
  store<i32>(entryOf(node), farthest, 8);
}

@inline
function mayChange(node: i32): bool {
  const gap = squaredOf(load<i64>(entryOf(node)));
  if (load<i32>(entryOf(node), 8) == chosen) return true;
  const lag = siteTimes ? lagToSpan(nodeSpans, node, getF64(siteTimes, chosen)) : 0;
  return nearestSquared(siteBox(node), siteAt(chosen)) + lag * lag < gap * KEY_ROUNDING_MARGIN;
}

function update(node: i32): void {
  if (node >= leafCount) return updateLeaf(node);
  const left = 2 * node;
  if (mayChange(left)) update(left);
  if (mayChange(left + 1)) update(left + 1);
  const winner = left + <i32>(load<i64>(entryOf(left + 1)) > load<i64>(entryOf(left)));
  v128.store(entryOf(node), v128.load(entryOf(winner)));
}

/**
 * Chooses the sites of the ranks from `start` up to `end`, and writes their `order` and `spacings`. `gaps` has a number
 * for each site, and `farthest` two for each node; both start as Infinity.
 */
export function maxminSteps(
  leaves: i32,
  points: usize,
  rows: usize,
  leafStart: usize,
  boxes: usize,
  times: usize,
  spans: usize,
  gaps: usize,
  farthest: usize,
  first: i32,
  start: i32,
  end: i32,
  order: usize,
  spacings: usize,
): void {
  useSites(leaves, points, rows, 0, 0, 0, leafStart, boxes);
  siteTimes = times;
  nodeSpans = spans;
  siteKeys = gaps;
  nodeKeys = farthest;
  for (let rank = start; rank < end; rank++) {
    chosen = rank ? load<i32>(entryOf(1), 8) : first;
    setI32(order, rank, chosen);
    setF64(spacings, rank, Math.sqrt(squaredOf(load<i64>(entryOf(1)))));
    store<i64>(gaps + 8 * <usize>chosen, CHOSEN);
    update(1);
  }
}
