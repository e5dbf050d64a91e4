// The distance of each pair of points that pairs.ts lists. Points have three coordinates; padding is infinitely far.
import { firstLanes, getF64, getI32, secondLanes, setF64 } from "./memory";

// A neighbour that its site cannot see is a point of its own, with a record of these numbers after its coordinates.
/** The straight distance from the site. */
export const HIDDEN_DISTANCE: i32 = 3;
/** How much longer the path is, round the barriers whose strength is a parameter. */
export const HIDDEN_DETOUR: i32 = 4;
/** The detour round barriers that have their own strength, times that strength. */
export const HIDDEN_WEIGHTED_DETOUR: i32 = 5;
/** Which further axis it is lifted along. */
export const HIDDEN_BRANCH: i32 = 6;
/** Room for the coordinate on that axis, which `measureEffective` works out. */
const HIDDEN_LIFT: i32 = 7;
/** That is 2⁶ bytes. */
export const HIDDEN_LENGTH: i32 = 8;

/** Straight distances. `count` is even, and `out` may be `endpoints`. */
export function measureStraight(endpoints: usize, count: i32, points: usize, out: usize): void {
  for (let at: usize = 0, end = (<usize>count) << 3; at < end; at += 16) {
    const i = load<i32>(endpoints + at);
    const j = load<i32>(endpoints + at, 8);
    const a = points + 24 * <usize>max(i, 0);
    const b = points + 24 * <usize>max(load<i32>(endpoints + at, 4), 0);
    const c = points + 24 * <usize>max(j, 0);
    const d = points + 24 * <usize>max(load<i32>(endpoints + at, 12), 0);
    const first = f64x2.sub(v128.load(a), v128.load(b));
    const second = f64x2.sub(v128.load(c), v128.load(d));
    const x = firstLanes(first, second);
    const y = secondLanes(first, second);
    const z = f64x2.sub(heights(a, c), heights(b, d));
    v128.store(out + at, f64x2.sqrt(f64x2.add(f64x2.add(f64x2.mul(x, x), f64x2.mul(y, y)), f64x2.mul(z, z))));
    if ((i | j) >= 0) continue;
    if (i < 0) store<f64>(out + at, Infinity);
    if (j < 0) store<f64>(out + at, Infinity, 8);
  }
}

/** The third coordinates of two points. */
@inline
function heights(a: usize, b: usize): v128 {
  return v128.load64_lane(b, v128.load64_zero(a, 16), 1, 16);
}

/**
 * Writes the further coordinate that puts each hidden neighbour of a tile at distance + strength · detour from its site.
 * Their records are consecutive, and no other tile has them. False if there are none.
 */
function liftAll(endpoints: usize, count: i32, hidden: usize, firstHidden: i32, strength: f64): bool {
  const first = i32x4.splat(firstHidden);
  let lowest = i32x4.splat(-1);
  let highest = lowest;
  for (let at = endpoints, end = at + ((<usize>count) << 3); at < end; at += 16) {
    const records = i32x4.sub(v128.load(at), first);
    lowest = i32x4.min_u(lowest, records);
    highest = i32x4.max_s(highest, records);
  }
  lowest = i32x4.min_u(lowest, v128.shuffle<i64>(lowest, lowest, 1, 0));
  highest = i32x4.max_s(highest, v128.shuffle<i64>(highest, highest, 1, 0));
  const last = max(i32x4.extract_lane(highest, 0), i32x4.extract_lane(highest, 1));
  if (last < 0) return false;
  for (let k = <i32>min<u32>(i32x4.extract_lane(lowest, 0), i32x4.extract_lane(lowest, 1)); k <= last; k++) {
    const record = hidden + 8 * <usize>(HIDDEN_LENGTH * k);
    const extra = strength * getF64(record, HIDDEN_DETOUR) + getF64(record, HIDDEN_WEIGHTED_DETOUR);
    setF64(record, HIDDEN_LIFT, Math.sqrt(extra * (extra + 2 * getF64(record, HIDDEN_DISTANCE))));
  }
  return true;
}

@inline
function times(factor: f64, vector: v128): v128 {
  return f64x2.mul(f64x2.splat(factor), vector);
}

/**
 * Distances under the quadratic form with entries xx to yz, after lifting hidden neighbours: the points from
 * `firstHidden` on, whose records are in `hidden`. Each set is thus in a Euclidean space of its own. `count` is even.
 */
export function measureEffective(
  endpoints: usize,
  count: i32,
  points: usize,
  hidden: usize,
  firstHidden: i32,
  strength: f64,
  xx: f64,
  yy: f64,
  zz: f64,
  xy: f64,
  xz: f64,
  yz: f64,
  out: usize,
): void {
  const isAnyHidden = liftAll(endpoints, count, hidden, firstHidden, strength);
  const zero = i32x4.splat(count >> 31);
  const limit = i32x4.splat(firstHidden);
  // Two pairs at once, with no branch that depends on which points are hidden.
  for (let at: usize = 0, end = (<usize>count) << 3; at < end; at += 16) {
    const four = v128.load(endpoints + at);
    const isHidden = i32x4.ge_s(four, limit);
    const records = i32x4.add(i32x4.splat(<i32>hidden), i32x4.shl(i32x4.max_s(i32x4.sub(four, limit), zero), 6));
    const plain = i32x4.add(i32x4.splat(<i32>points), i32x4.mul(i32x4.max_s(four, zero), i32x4.splat(24)));
    const addresses = v128.bitselect(records, plain, isHidden);
    const a = <usize>i32x4.extract_lane(addresses, 0);
    const b = <usize>i32x4.extract_lane(addresses, 1);
    const c = <usize>i32x4.extract_lane(addresses, 2);
    const d = <usize>i32x4.extract_lane(addresses, 3);
    const first = f64x2.sub(v128.load(a), v128.load(b));
    const second = f64x2.sub(v128.load(c), v128.load(d));
    const x = firstLanes(first, second);
    const y = secondLanes(first, second);
    const z = f64x2.sub(heights(a, c), heights(b, d));
    const alongX = f64x2.add(times(xx, x), times(2, f64x2.add(times(xy, y), times(xz, z))));
    const alongY = f64x2.add(times(yy, y), times(2 * yz, z));
    let squared = f64x2.abs(
      f64x2.add(f64x2.add(f64x2.mul(x, alongX), f64x2.mul(y, alongY)), f64x2.mul(times(zz, z), z)),
    );
    if (isAnyHidden) {
      const p = v128.load(<usize>i32x4.extract_lane(records, 0), 8 * HIDDEN_BRANCH);
      const q = v128.load(<usize>i32x4.extract_lane(records, 1), 8 * HIDDEN_BRANCH);
      const r = v128.load(<usize>i32x4.extract_lane(records, 2), 8 * HIDDEN_BRANCH);
      const s = v128.load(<usize>i32x4.extract_lane(records, 3), 8 * HIDDEN_BRANCH);
      const lift = v128.and(secondLanes(p, r), v128.shuffle<i32>(isHidden, isHidden, 0, 0, 2, 2));
      const other = v128.and(secondLanes(q, s), v128.shuffle<i32>(isHidden, isHidden, 1, 1, 3, 3));
      const gap = f64x2.sub(lift, other);
      const apart = f64x2.add(f64x2.mul(lift, lift), f64x2.mul(other, other));
      const isOneBranch = f64x2.eq(firstLanes(p, r), firstLanes(q, s));
      squared = f64x2.add(squared, v128.bitselect(f64x2.mul(gap, gap), apart, isOneBranch));
    }
    const isPadding = i32x4.lt_s(v128.shuffle<i32>(four, four, 0, 0, 2, 2), zero);
    v128.store(out + at, v128.bitselect(f64x2.splat(Infinity), f64x2.sqrt(squared), isPadding));
  }
}

/** The square of the difference between the times of each pair. */
export function measureLags(endpoints: usize, count: i32, pointTimes: usize, out: usize): void {
  for (let pair = 0; pair < count; pair++) {
    const a = getI32(endpoints, 2 * pair);
    const lag = a < 0 ? 0 : getF64(pointTimes, a) - getF64(pointTimes, getI32(endpoints, 2 * pair + 1));
    setF64(out, pair, lag * lag);
  }
}

/** Distances in space and time, from those in space and the squared lags. `count` is even. */
export function addLags(distances: usize, lags: usize, speed: f64, count: i32, out: usize): void {
  for (let at: usize = 0, end = (<usize>count) << 3; at < end; at += 16) {
    const distance = v128.load(distances + at);
    const inTime = times(speed * speed, v128.load(lags + at));
    v128.store(out + at, f64x2.sqrt(f64x2.add(f64x2.mul(distance, distance), inTime)));
  }
}
