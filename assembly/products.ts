// Quadratic forms in the sparse precision (I − M)ᵀ V⁻¹ (I − M), from the kriging residuals r = (I − M)·v.
// M holds the kriging weights, and the diagonal matrix V the conditional variances.
import { getF64, setF64 } from "./memory";

/** The index of Σ log V in the output of `crossProducts`. */
export const SUMS_LOG_DETERMINANT: i32 = 0;
/** The index of the smallest V. */
export const SUMS_MIN_VARIANCE: i32 = 1;
/** The index where the lower triangle of Σ r·rᵀ / V starts, by rows. It comes last. */
export const SUMS_PRODUCTS: i32 = 2;

/** This many variances, each between 1e-12 and 1e12, multiply without overflow. */
const VARIANCES_PER_LOG: i32 = 24;

/**
 * `block` holds `count` variances, then each column's residuals, `stride` numbers apart; the variances are inverted
 * in place. `out` is laid out by the SUMS constants.
 */
export function crossProducts(block: usize, count: i32, stride: i32, columns: i32, out: usize): void {
  let logSum = 0.0;
  let smallest = Infinity;
  for (let start = 0; start < count; start += VARIANCES_PER_LOG) {
    let product = 1.0;
    for (let site = start, end = min(count, start + VARIANCES_PER_LOG); site < end; site++) {
      const variance = getF64(block, site);
      product *= variance;
      if (variance < smallest) smallest = variance;
      setF64(block, site, 1 / variance);
    }
    logSum += Math.log(product);
  }
  setF64(out, SUMS_LOG_DETERMINANT, logSum);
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
