// One step in building the k-d tree: partitioning points at their median.
import { getF64, getI32, setI32 } from "../memory";
import { pointAt } from "./points";

/** Estimated from a sample of the points. */
function widestAxis(points: usize, start: i32, end: i32): i32 {
  const step = 1 + ((end - start) >> 5);
  let low = f64x2.splat(Infinity);
  let high = f64x2.neg(low);
  let lowZ = low;
  let highZ = high;
  for (let i = start; i < end; i += step) {
    const point = pointAt(points, i);
    low = f64x2.pmin(low, v128.load(point));
    high = f64x2.pmax(high, v128.load(point));
    lowZ = f64x2.pmin(lowZ, v128.load64_zero(point, 16));
    highZ = f64x2.pmax(highZ, v128.load64_zero(point, 16));
  }
  const x = f64x2.extract_lane(f64x2.sub(high, low), 0);
  const y = f64x2.extract_lane(f64x2.sub(high, low), 1);
  return f64x2.extract_lane(f64x2.sub(highZ, lowZ), 0) > max(x, y) ? 2 : <i32>(y > x);
}

/** Moves to the front the points below `pivot`, or also those at it, and returns where they end. It never branches. */
function partition(points: usize, rows: usize, axis: i32, start: i32, end: i32, pivot: f64, orAt: i32): i32 {
  for (let i = start; i < end; i++) {
    const here = pointAt(points, i);
    const there = pointAt(points, start);
    const value = getF64(here, axis);
    const xy = v128.load(here);
    const z = load<i64>(here, 16);
    const row = getI32(rows, i);
    v128.store(here, v128.load(there));
    store<i64>(here, load<i64>(there, 16), 16);
    setI32(rows, i, getI32(rows, start));
    v128.store(there, xy);
    store<i64>(there, z, 16);
    setI32(rows, start, row);
    start += (<i32>(value < pivot)) | (orAt & (<i32>(value == pivot)));
  }
  return start;
}

/** Leaves the points from `start` up to `end`, with their rows, partitioned at `middle` along their widest axis. */
export function splitPoints(points: usize, rows: usize, start: i32, middle: i32, end: i32): void {
  const axis = widestAxis(points, start, end);
  for (let draw = <u32>middle; start < middle && middle < end;) {
    // The median of three scattered points, as grids and tracks would defeat any regular choice.
    let low = Infinity;
    let pivot = Infinity;
    for (let k = 0; k < 3; k++) {
      draw = draw * 1_103_515_245 + 12_345;
      const value = getF64(pointAt(points, start + <i32>((<u64>draw * <u64>(end - start)) >> 32)), axis);
      pivot = min(pivot, max(low, value));
      low = min(low, value);
    }
    let parted = partition(points, rows, axis, start, end, pivot, 0);
    if (parted == start) {
      parted = partition(points, rows, axis, start, end, pivot, 1);
      if (parted > middle) return;
    }
    if (parted > middle) end = parted;
    else start = parted;
  }
}
