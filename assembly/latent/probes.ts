// The variance of a kriged value, from a table whose columns are deviations of the field: a row for each site.
import { getF64, getI32 } from "../memory";

/**
 * Adds Σ weights·table[set] to `sums`, and returns their sum of squares. `table` and `sums` are in single precision,
 * and `width` is a multiple of 8. The set has m entries, or ends in −1.
 */
export function krigedSquares(set: usize, weights: usize, m: i32, table: usize, width: i32, sums: usize): f64 {
  const bytes = (<usize>width) << 2;
  for (let k = 0; k < m && getI32(set, k) >= 0; k++) {
    const weight = f32x4.splat(<f32>getF64(weights, k));
    const row = table + <usize>getI32(set, k) * bytes;
    for (let at: usize = 0; at < bytes; at += 32) {
      v128.store(sums + at, f32x4.add(v128.load(sums + at), f32x4.mul(weight, v128.load(row + at))));
      v128.store(sums + at, f32x4.add(v128.load(sums + at, 16), f32x4.mul(weight, v128.load(row + at, 16))), 16);
    }
  }
  let squares = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16)
    squares = f32x4.add(squares, f32x4.mul(v128.load(sums + at), v128.load(sums + at)));
  const low = <f64>f32x4.extract_lane(squares, 0) + <f64>f32x4.extract_lane(squares, 1);
  return low + <f64>f32x4.extract_lane(squares, 2) + <f64>f32x4.extract_lane(squares, 3);
}
