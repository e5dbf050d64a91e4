// Quadratic forms in the sparse precision (I − M)ᵀ V⁻¹ (I − M), from the kriging residuals r = (I − M)·v.
// M holds the kriging weights, and the diagonal matrix V the conditional variances.
import { getF64, setF64 } from "./memory";

/** The index of Σ log V in the output of `crossProducts`. */
export const SUMS_LOG_DETERMINANT: i32 = 0;
/** The index of the smallest V. */
export const SUMS_MIN_VARIANCE: i32 = 1;
/** The index where the lower triangle of Σ r·rᵀ / V starts, by rows. It comes last. */
export const SUMS_PRODUCTS: i32 = 2;

/** A product of two numbers between this and its inverse neither overflows nor underflows. */
const SAFE_FACTOR: f64 = 1e150;

/** Σ log(value + shift), with one logarithm for many terms. Terms of any size are safe; a negative one gives NaN. */
export function sumOfLogs(values: usize, count: i32, shift: f64): f64 {
  let sum = 0.0;
  let product = 1.0;
  for (let i = 0; i < count; i++) {
    const term = getF64(values, i) + shift;
    const next = product * term;
    if (next < SAFE_FACTOR && next > 1 / SAFE_FACTOR) product = next;
    else {
      sum += Math.log(product) + Math.log(term);
      product = 1;
    }
  }
  return sum + Math.log(product);
}

/**
 * `block` holds `count` variances, then each column's residuals, `stride` numbers apart; the variances are inverted
 * in place. `out` is laid out by the SUMS constants.
 */
export function crossProducts(block: usize, count: i32, stride: i32, columns: i32, out: usize): void {
  setF64(out, SUMS_LOG_DETERMINANT, sumOfLogs(block, count, 0));
  let smallest = Infinity;
  for (let site = 0; site < count; site++) {
    const variance = getF64(block, site);
    if (variance < smallest) smallest = variance;
    setF64(block, site, 1 / variance);
  }
  setF64(out, SUMS_MIN_VARIANCE, smallest);

  for (let i = 1, slot = SUMS_PRODUCTS; i <= columns; i++) {
    const row = block + ((<usize>(i * stride)) << 3);
    for (let j = 1; j <= i; j++)
      setF64(out, slot++, weightedDot(count, block, row, block + ((<usize>(j * stride)) << 3)));
  }
}

/** Σ weights·a·b. */
export function weightedDot(count: i32, weights: usize, a: usize, b: usize): f64 {
  let sums = f64x2.splat(0);
  for (let at: usize = 0, end = (<usize>(count & ~1)) << 3; at < end; at += 16) {
    sums = f64x2.add(sums, f64x2.mul(f64x2.mul(v128.load(a + at), v128.load(b + at)), v128.load(weights + at)));
  }
  const odd = count & 1 ? getF64(a, count - 1) * getF64(b, count - 1) * getF64(weights, count - 1) : 0.0;
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + odd;
}
