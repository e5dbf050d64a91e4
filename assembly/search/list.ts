// A list of sites with their keys. A key is a squared distance to 28 bits, as `roundSquared` in src/graph/order.ts
// rounds it, with the site's row in the 25 bits that are left. So one comparison orders by distance and breaks ties by
// row.
import { getI32, setI32 } from "../memory";
import { KEY_BYTES, LISTS, scratch } from "./scratch";

/** Every row number must fit in the low bits of a key. */
export const MAX_REFERENCE_SITES: i32 = 1 << 25;
export const ROW_BITS: i64 = <i64>MAX_REFERENCE_SITES - 1;
/** A squared distance is less than its rounded value times this. */
export const KEY_ROUNDING_MARGIN: f64 = 1 + 1e-8;
/** Above every key. */
export const MAX_KEY: i64 = 0x7ff0000000000000;

/** The keys, then from `KEY_BYTES` on the sites. Sorting moves the list between two places. */
export let list: usize = 0;

export function startList(): void {
  list = scratch + LISTS;
}

@inline
export function keyFor(squared: f64, row: i32): i64 {
  const split = squared * <f64>(MAX_REFERENCE_SITES + 1);
  return (reinterpret<i64>(split - (split - squared)) & ~ROW_BITS) | (<i64>row);
}

/** The largest key with about this squared distance. */
export function ceilingAt(squared: f64): i64 {
  return min(MAX_KEY, reinterpret<i64>(squared) | ROW_BITS);
}

@inline
export function squaredOf(key: i64): f64 {
  return reinterpret<f64>(key & ~ROW_BITS);
}

@inline
export function keyAt(k: i32): i64 {
  return load<i64>(list + ((<usize>k) << 3));
}

@inline
export function listedAt(k: i32): i32 {
  return getI32(list + KEY_BYTES, k);
}

@inline
export function put(into: usize, k: i32, key: i64, site: i32): void {
  store<i64>(into + ((<usize>k) << 3), key);
  setI32(into + KEY_BYTES, k, site);
}

@inline
function move(k: i32, into: usize, below: v128): void {
  put(into, -(i32x4.extract_lane(below, 0) + i32x4.extract_lane(below, 2)), keyAt(k), listedAt(k));
}

/** A rank sort: a site's position is the number of smaller keys. It has no branches, so it is fastest on short lists. */
export function sortList(count: i32): void {
  const into = list == scratch + LISTS ? list + (KEY_BYTES << 1) : scratch + LISTS;
  const end = list + ((<usize>count) << 3);
  // The padding all lands just past the end.
  v128.store(end, i64x2.splat(MAX_KEY));
  v128.store(end, i64x2.splat(MAX_KEY), 16);
  for (let k = 0; k < count; k += 4) {
    const a = i64x2.splat(keyAt(k));
    const b = i64x2.splat(keyAt(k + 1));
    const c = i64x2.splat(keyAt(k + 2));
    const d = i64x2.splat(keyAt(k + 3));
    let belowA = i64x2.splat(0);
    let belowB = belowA;
    let belowC = belowA;
    let belowD = belowA;
    for (let at = list; at < end; at += 16) {
      const others = v128.load(at);
      belowA = i64x2.add(belowA, i64x2.gt_s(a, others));
      belowB = i64x2.add(belowB, i64x2.gt_s(b, others));
      belowC = i64x2.add(belowC, i64x2.gt_s(c, others));
      belowD = i64x2.add(belowD, i64x2.gt_s(d, others));
    }
    move(k, into, belowA);
    move(k + 1, into, belowB);
    move(k + 2, into, belowC);
    move(k + 3, into, belowD);
  }
  list = into;
}
