// A symmetric matrix stored by its envelope: each row from its first entry that is not zero up to the diagonal.
// `diagonal[i]` is where entry (i, i) is, so (i, j) is i − j places before it. Factorising fills in nothing outside.
import { getF64, getI32, minusProduct, setF64 } from "../memory";

@inline
function widthOf(diagonal: usize, row: i32): i32 {
  return row > 0 ? getI32(diagonal, row) - getI32(diagonal, row - 1) - 1 : 0;
}

/** The sum of products of the `count` numbers that end just before the addresses a and b. */
@inline
function dotBefore(a: usize, b: usize, count: i32): f64 {
  let near = f64x2.splat(0);
  let far = f64x2.splat(0);
  let back = (<usize>count) << 3;
  for (; back >= 40; back -= 32) {
    far = f64x2.add(far, f64x2.mul(v128.load(a - back), v128.load(b - back)));
    near = f64x2.add(near, f64x2.mul(v128.load(a - back, 16), v128.load(b - back, 16)));
  }
  near = f64x2.add(near, far);
  let sum = f64x2.extract_lane(near, 0) + f64x2.extract_lane(near, 1);
  for (; back > 0; back -= 8) sum += load<f64>(a - back) * load<f64>(b - back);
  return sum;
}

/**
 * Adds precision·c·cᵀ for the rows c from `from` up to `to` of a sparse matrix, stored as in lanes.ts. Its columns are
 * rows of the envelope.
 */
export function addRowsToEnvelope(
  matrix: usize,
  diagonal: usize,
  rowStart: usize,
  columns: usize,
  values: usize,
  precisions: usize,
  from: i32,
  to: i32,
): void {
  for (let r = from; r < to; r++) {
    const first = getI32(rowStart, r);
    for (let a = first, end = getI32(rowStart, r + 1); a < end; a++) {
      const i = getI32(columns, a);
      const factor = getF64(precisions, r) * getF64(values, a);
      for (let b = first; b <= a; b++) {
        const j = getI32(columns, b);
        const at = getI32(diagonal, max(i, j)) - abs(i - j);
        setF64(matrix, at, getF64(matrix, at) + factor * getF64(values, b));
      }
    }
  }
}

/** Replaces the matrix by its Cholesky factor L, with the diagonal inverted. Returns log |L|, or NaN on failure. */
export function factorizeEnvelope(matrix: usize, diagonal: usize, size: i32): f64 {
  let logDeterminant = 0.0;
  for (let i = 0; i < size; i++) {
    const width = widthOf(diagonal, i);
    let entry = matrix + ((<usize>(getI32(diagonal, i) - width)) << 3);
    for (let done = 0; done < width; done++, entry += 8) {
      const j = i - width + done;
      const pivot = matrix + ((<usize>getI32(diagonal, j)) << 3);
      store<f64>(
        entry,
        (load<f64>(entry) - dotBefore(entry, pivot, min(done, widthOf(diagonal, j)))) * load<f64>(pivot),
      );
    }
    const root = Math.sqrt(load<f64>(entry) - dotBefore(entry, entry, width));
    logDeterminant += Math.log(root);
    store<f64>(entry, 1 / root);
  }
  return logDeterminant;
}

/** Replaces `vector` by L⁻¹·vector, where `matrix` holds the factor L. */
export function solveEnvelope(matrix: usize, diagonal: usize, size: i32, vector: usize): void {
  for (let i = 0; i < size; i++, vector += 8) {
    const pivot = matrix + ((<usize>getI32(diagonal, i)) << 3);
    store<f64>(vector, (load<f64>(vector) - dotBefore(pivot, vector, widthOf(diagonal, i))) * load<f64>(pivot));
  }
}

/** Replaces `vector` by L⁻ᵀ·vector, where `matrix` holds the factor L. */
export function solveEnvelopeTransposed(matrix: usize, diagonal: usize, size: i32, vector: usize): void {
  for (let i = size - 1; i >= 0; i--) {
    const pivot = getI32(diagonal, i);
    const value = getF64(vector, i) * getF64(matrix, pivot);
    setF64(vector, i, value);
    const values = f64x2.splat(value);
    let back = widthOf(diagonal, i);
    for (; back > 1; back -= 2) {
      const pair = vector + ((<usize>(i - back)) << 3);
      v128.store(pair, minusProduct(v128.load(pair), values, v128.load(matrix + ((<usize>(pivot - back)) << 3))));
    }
    if (back > 0) setF64(vector, i - 1, getF64(vector, i - 1) - value * getF64(matrix, pivot - 1));
  }
}
