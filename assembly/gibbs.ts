// The Gibbs sweep of the latent field. Its log density is −½ Σ precision·residual² over rows, one for each site and
// one for each observation, and a site enters the residuals of the rows in its column of a sparse matrix.
import { getF64, getI32, setF64 } from "./memory";

/**
 * Draws each site in turn from its full conditional, and keeps the residuals up to date.
 * Site s has the entries from `start[s]` up to `start[s + 1]` of `rows` and `coefficients`.
 * `reflection`, from 0 to 1, over-relaxes: the draw tends to the opposite side of the conditional mean (Adler 1981).
 */
export function gibbsSweep(
  count: i32,
  start: usize,
  rows: usize,
  coefficients: usize,
  precisions: usize,
  residuals: usize,
  field: usize,
  normals: usize,
  reflection: f64,
): void {
  const noise = Math.sqrt(1 - reflection * reflection);
  for (let site = 0; site < count; site++) {
    const first = getI32(start, site);
    const end = getI32(start, site + 1);
    let precision = 0.0;
    let gradient = 0.0;
    for (let k = first; k < end; k++) {
      const row = getI32(rows, k);
      const weighted = getF64(coefficients, k) * getF64(precisions, row);
      precision += weighted * getF64(coefficients, k);
      gradient += weighted * getF64(residuals, row);
    }
    const step = (noise * getF64(normals, site) * Math.sqrt(precision) - (1 + reflection) * gradient) / precision;
    setF64(field, site, getF64(field, site) + step);
    for (let k = first; k < end; k++) {
      const row = getI32(rows, k);
      setF64(residuals, row, getF64(residuals, row) + step * getF64(coefficients, k));
    }
  }
}
