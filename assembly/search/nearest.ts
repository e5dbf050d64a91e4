// The nearest sites to the viewpoint, from the k-d tree.
import { getI32 } from "../memory";
import { castShadows, hidesPoint, mayBeVisibleInRing } from "./horizon";
import {
  ceilingAt,
  MAX_KEY,
  keyAt,
  keyFor,
  list,
  listedAt,
  KEY_ROUNDING_MARGIN,
  put,
  sortList,
  squaredOf,
  startList,
} from "./list";
import { nearestSquared, squaredDistance } from "./points";
import { VIEWPOINT, POINT_BYTES, scratch, STACK } from "./scratch";
import { sees } from "./sight";
import { basinOf, earliestIn, firstSite, leafCount, siteAt, siteBox, sitePoints, siteRanks, siteRows } from "./sites";

/** When shadows have been deferred, they are cast after this many lines of sight have been blocked. */
const FAILURES_BEFORE_SHADOWS: i32 = 12;
export const NO_FLOOR: i64 = -1;

/** Only sites of rank below this are taken; and when they must be visible, only those in this basin. */
let rankLimit: i32 = 0;
export let basin: i32 = 0;
let failures: i32 = 0;
/** After a scan, no site up to this key has been missed. */
export let ceiling: i64 = 0;

export function setCeiling(key: i64): void {
  ceiling = key;
}

export function setQuery(rank: i32, inBasin: i32): void {
  rankLimit = rank;
  basin = inBasin;
  failures = 0;
}

/**
 * Lists the nearest sites in order, ignoring barriers: `wanted` of them or a few more, or all that there are.
 * `guess` is a squared distance that may hold enough. It decides only the speed, and how many more there are.
 */
export function listNearest(wanted: i32, guess: f64): i32 {
  let count = scan(NO_FLOOR, ceilingAt(guess), wanted);
  if (count < wanted && ceiling < MAX_KEY) count = scan(NO_FLOOR, ceilingAt(2.5 * guess), wanted);
  if (count < wanted && ceiling < MAX_KEY) count = scan(NO_FLOOR, MAX_KEY, wanted);
  return count;
}

/** Puts a node on the stack, and returns 16 if it is to stay there. */
@inline
function push(at: usize, node: i32, squared: f64, bound: f64): usize {
  store<f64>(at, squared);
  store<i32>(at, node, 8);
  return (<usize>((<i32>(squared <= bound)) & (<i32>(earliestIn(node) < rankLimit)))) << 4;
}

/**
 * Lists in order the sites with keys above `floor` and up to `top`: depth first, nearer child first, lowering `top`
 * whenever the list is long enough. With a floor it takes only visible sites, and skips nodes that are in shadow.
 */
export function scan(floor: i64, top: i64, wanted: i32): i32 {
  const viewpoint = scratch + VIEWPOINT;
  const bottom = scratch + STACK;
  const bySight = floor != NO_FLOOR;
  let bound = squaredOf(top) * KEY_ROUNDING_MARGIN;
  let pruneAt = bySight || top == MAX_KEY ? wanted : 2 * wanted + 4;
  let count = 0;
  startList();

  for (let stack = bottom + push(bottom, 1, 0, bound); stack > bottom;) {
    stack -= 16;
    const node = load<i32>(stack, 8);
    if (load<f64>(stack) > bound) continue;
    if (bySight && !mayBeVisibleInRing(siteBox(node), squaredOf(floor) / KEY_ROUNDING_MARGIN, bound)) continue;
    if (node < leafCount) {
      const left = f64x2.splat(nearestSquared(siteBox(2 * node), viewpoint));
      const right = f64x2.splat(nearestSquared(siteBox(2 * node + 1), viewpoint));
      const near = 2 * node + (i64x2.bitmask(f64x2.lt(right, left)) & 1);
      stack += push(stack, near ^ 1, f64x2.extract_lane(f64x2.pmax(left, right), 0), bound);
      stack += push(stack, near, f64x2.extract_lane(f64x2.pmin(left, right), 0), bound);
      continue;
    }

    const known = count;
    count = addLeaf(node, count, floor, top);
    if (bySight) count = keepSeen(known, count, floor);
    if (count < pruneAt || count == known) continue;
    sortList(count);
    count = wanted;
    top = keyAt(count - 1);
    bound = squaredOf(top) * KEY_ROUNDING_MARGIN;
    if (!bySight) pruneAt = 2 * wanted + 4;
  }
  sortList(count);
  ceiling = top;
  return count;
}

/** Every site is written, and the count advances only if it is wanted. A branch here could not be predicted. */
@inline
function addLeaf(node: i32, count: i32, floor: i64, top: i64): i32 {
  const viewpoint = scratch + VIEWPOINT;
  const into = list;
  const rowOf = siteRows;
  const rankOf = siteRanks;
  const limit = rankLimit;
  let site = firstSite(node);
  for (
    let end = firstSite(node + 1), point = sitePoints + <usize>site * POINT_BYTES;
    site < end;
    site++, point += POINT_BYTES
  ) {
    const key = keyFor(squaredDistance(point, viewpoint), getI32(rowOf, site));
    put(into, count, key, site);
    count += (<i32>(<u64>(top - key) < <u64>(top - floor))) & (<i32>(getI32(rankOf, site) < limit));
  }
  return count;
}

function keepSeen(count: i32, end: i32, floor: i64): i32 {
  for (let k = count; k < end; k++) {
    const site = listedAt(k);
    if (basinOf(site) != basin || hidesPoint(siteAt(site))) continue;
    if (sees(siteAt(site))) put(list, count++, keyAt(k), site);
    else if (++failures == FAILURES_BEFORE_SHADOWS) castShadows(squaredOf(floor));
  }
  return count;
}
