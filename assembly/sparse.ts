// Products and solves with I − M, where row s of M holds the kriging weights of site s.
// Each site has m entries in `sets` and in `weights`; a short set ends in −1.
import { getF64, getI32, setF64 } from "./memory";

/** The kriging prediction at a site: the weighted sum of its neighbours' values. */
@inline
export function krige(sets: usize, weights: usize, m: i32, site: i32, values: usize): f64 {
  let sum = 0.0;
  for (let k = site * m, end = k + m; k < end; k++) {
    const neighbor = getI32(sets, k);
    if (neighbor < 0) break;
    sum += getF64(weights, k) * getF64(values, neighbor);
  }
  return sum;
}

/** out = own − M·values for `count` sites. For the reference set, `own` is `values`. */
export function innovations(
  sets: usize,
  weights: usize,
  m: i32,
  count: i32,
  own: usize,
  values: usize,
  out: usize,
): void {
  for (let site = 0; site < count; site++) {
    setF64(out, site, getF64(own, site) - krige(sets, weights, m, site, values));
  }
}

/** Replaces `values` by (I − M)⁻¹·values. `order` lists the sites first to last. */
export function solveForward(sets: usize, weights: usize, m: i32, count: i32, order: usize, values: usize): void {
  for (let i = 0; i < count; i++) {
    const site = getI32(order, i);
    setF64(values, site, getF64(values, site) + krige(sets, weights, m, site, values));
  }
}

/** Replaces `values` by (I − M)⁻ᵀ·values. */
export function solveBackward(sets: usize, weights: usize, m: i32, count: i32, order: usize, values: usize): void {
  for (let i = count - 1; i >= 0; i--) {
    const site = getI32(order, i);
    const value = getF64(values, site);
    for (let k = site * m, end = k + m; k < end; k++) {
      const neighbor = getI32(sets, k);
      if (neighbor < 0) break;
      setF64(values, neighbor, getF64(values, neighbor) + getF64(weights, k) * value);
    }
  }
}
