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
export const HIDDEN_LENGTH: i32 = 7;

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

/** The further coordinate that puts a hidden neighbour at distance + strength · detour from its site. */
@inline
function liftOf(record: usize, strength: f64): f64 {
  const extra = strength * getF64(record, HIDDEN_DETOUR) + getF64(record, HIDDEN_WEIGHTED_DETOUR);
  return Math.sqrt(extra * (extra + 2 * getF64(record, HIDDEN_DISTANCE)));
}

@inline
function times(factor: f64, vector: v128): v128 {
  return f64x2.mul(f64x2.splat(factor), vector);
}

/**
 * Distances under the quadratic form with entries xx to yz, after lifting hidden neighbours: the points from
 * `firstHidden` on, whose records are in `hidden`. Each set is thus in a Euclidean space of its own.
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
  const limit = i32x4.splat(firstHidden);
  for (let pair = 0; pair < count; pair++) {
    // Two pairs at once, where none of their points is hidden or padding.
    for (; pair + 2 < count; pair += 2) {
      const four = v128.load(endpoints + 8 * <usize>pair);
      if (!i32x4.all_true(i32x4.lt_u(four, limit))) break;
      const a = points + 24 * <usize>i32x4.extract_lane(four, 0);
      const b = points + 24 * <usize>i32x4.extract_lane(four, 1);
      const c = points + 24 * <usize>i32x4.extract_lane(four, 2);
      const d = points + 24 * <usize>i32x4.extract_lane(four, 3);
      const first = f64x2.sub(v128.load(a), v128.load(b));
      const second = f64x2.sub(v128.load(c), v128.load(d));
      const x = f64x2.shuffle(first, second, 0, 2);
      const y = f64x2.shuffle(first, second, 1, 3);
      const z = f64x2.sub(heights(a, c), heights(b, d));
      const alongX = f64x2.add(times(xx, x), times(2, f64x2.add(times(xy, y), times(xz, z))));
      const alongY = f64x2.add(times(yy, y), times(2 * yz, z));
      const squared = f64x2.add(
        f64x2.add(f64x2.mul(x, alongX), f64x2.mul(y, alongY)),
        f64x2.mul(times(zz, z), z),
      );
      v128.store(out + 8 * <usize>pair, f64x2.sqrt(f64x2.abs(squared)));
    }
    const i = getI32(endpoints, 2 * pair);
    const j = getI32(endpoints, 2 * pair + 1);
    if (i < 0) {
      setF64(out, pair, Infinity);
      continue;
    }
    let a = points + 24 * <usize>i;
    let b = points + 24 * <usize>j;
    let lifted = 0.0;
    if (max(i, j) >= firstHidden) {
      b = hidden + 8 * <usize>(HIDDEN_LENGTH * (max(i, j) - firstHidden));
      a = points + 24 * <usize>min(i, j);
      const lift = liftOf(b, strength);
      lifted = lift * lift;
      if (min(i, j) >= firstHidden) {
        a = hidden + 8 * <usize>(HIDDEN_LENGTH * (min(i, j) - firstHidden));
        const other = liftOf(a, strength);
        const isOneBranch = getF64(a, HIDDEN_BRANCH) == getF64(b, HIDDEN_BRANCH);
        lifted = isOneBranch ? (lift - other) * (lift - other) : lifted + other * other;
      }
    }
    const x = load<f64>(a) - load<f64>(b);
    const y = load<f64>(a, 8) - load<f64>(b, 8);
    const z = load<f64>(a, 16) - load<f64>(b, 16);
    const squared = x * (xx * x + 2 * (xy * y + xz * z)) + y * (yy * y + 2 * yz * z) + zz * z * z;
    setF64(out, pair, Math.sqrt(abs(squared) + lifted));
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
