// A symmetric matrix stored by its envelope: each row from its first entry that is not zero up to the diagonal.
// `diagonal[i]` is where entry (i, i) is, so (i, j) is i − j places before it. Factorising fills in nothing outside.
import { getF64, getI32, minusProduct, setF64 } from "../memory";

@inline
function widthOf(diagonal: usize, row: i32): i32 {
  return row > 0 ? getI32(diagonal, row) - getI32(diagonal, row - 1) - 1 : 0;
}

@inline
function entryAt(matrix: usize, diagonal: usize, i: i32, j: i32): usize {
  return matrix + ((<usize>(getI32(diagonal, i) - (i - j))) << 3);
}

/** a −= factor·b, for the `count` numbers that end just before those addresses. */
@inline
function subtractBefore(a: usize, b: usize, factor: f64, count: i32): void {
  const factors = f64x2.splat(factor);
  let back = (<usize>count) << 3;
  for (; back > 8; back -= 16) v128.store(a - back, minusProduct(v128.load(a - back), factors, v128.load(b - back)));
  if (back > 0) store<f64>(a - 8, load<f64>(a - 8) - factor * load<f64>(b - 8));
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

/** Finishes the entry of row i in column j, which needs the row's entries before it. */
@inline
function eliminate(matrix: usize, diagonal: usize, i: i32, j: i32): void {
  const entry = entryAt(matrix, diagonal, i, j);
  const pivot = entryAt(matrix, diagonal, j, j);
  const shared = min(widthOf(diagonal, i) - (i - j), widthOf(diagonal, j));
  store<f64>(entry, (load<f64>(entry) - dotBefore(entry, pivot, shared)) * load<f64>(pivot));
}

@inline
function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Does the same for the rows from i to i + 3, all of which reach column j. Each load of row j serves all four. */
function eliminateFour(matrix: usize, diagonal: usize, i: i32, j: i32): void {
  const pivot = entryAt(matrix, diagonal, j, j);
  let shared = widthOf(diagonal, j);
  for (let row = i; row < i + 4; row++) shared = min(shared, widthOf(diagonal, row) - (row - j));
  shared &= ~1;
  const a = entryAt(matrix, diagonal, i, j);
  const b = entryAt(matrix, diagonal, i + 1, j);
  const c = entryAt(matrix, diagonal, i + 2, j);
  const d = entryAt(matrix, diagonal, i + 3, j);
  let sumA = f64x2.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  const bytes = (<usize>shared) << 3;
  for (let back = bytes; back > 0; back -= 16) {
    const pair = v128.load(pivot - back);
    sumA = minusProduct(sumA, pair, v128.load(a - back));
    sumB = minusProduct(sumB, pair, v128.load(b - back));
    sumC = minusProduct(sumC, pair, v128.load(c - back));
    sumD = minusProduct(sumD, pair, v128.load(d - back));
  }
  for (let k = 0; k < 4; k++) {
    const entry = k === 0 ? a : k === 1 ? b : k === 2 ? c : d;
    const sum = sumOfLanes(k === 0 ? sumA : k === 1 ? sumB : k === 2 ? sumC : sumD);
    const rest = min(widthOf(diagonal, i + k) - (i + k - j), widthOf(diagonal, j)) - shared;
    store<f64>(entry, (load<f64>(entry) + sum - dotBefore(entry - bytes, pivot - bytes, rest)) * load<f64>(pivot));
  }
}

/**
 * Replaces the rows from `from` up to `to` by those of the Cholesky factor L, with the diagonal inverted. Returns their
 * part of log |L|, or NaN on failure.
 */
export function factorizeEnvelope(matrix: usize, diagonal: usize, from: i32, to: i32): f64 {
  let logDeterminant = 0.0;
  for (let first = from; first < to; first += 4) {
    const end = min(to, first + 4);
    // The columns from `common` up to `first` are in all four rows.
    let common = end - first === 4 ? 0 : first;
    for (let i = first; i < end; i++) common = max(common, min(first, i - widthOf(diagonal, i)));
    for (let i = first; i < end; i++)
      for (let j = i - widthOf(diagonal, i); j < common; j++) eliminate(matrix, diagonal, i, j);
    for (let j = common; j < first; j++) eliminateFour(matrix, diagonal, first, j);
    for (let i = first; i < end; i++) {
      for (let j = max(first, i - widthOf(diagonal, i)); j < i; j++) eliminate(matrix, diagonal, i, j);
      const entry = entryAt(matrix, diagonal, i, i);
      const root = Math.sqrt(load<f64>(entry) - dotBefore(entry, entry, widthOf(diagonal, i)));
      logDeterminant += Math.log(root);
      store<f64>(entry, 1 / root);
    }
  }
  return logDeterminant;
}

/**
 * The diagonal of the inverse is the gradient of the log determinant, which this finds by running the factorisation
 * backward, for the rows from `to` − 1 down to `from`. `matrix` holds the factor, and `adjoint` as many zeros at first.
 */
export function invertEnvelope(matrix: usize, diagonal: usize, from: i32, to: i32, adjoint: usize, out: usize): void {
  for (let i = to - 1; i >= from; i--) {
    const width = widthOf(diagonal, i);
    const inverse = load<f64>(entryAt(matrix, diagonal, i, i));
    const variance = inverse * (inverse + 0.5 * load<f64>(entryAt(adjoint, diagonal, i, i)));
    setF64(out, i, variance);
    subtractBefore(entryAt(adjoint, diagonal, i, i), entryAt(matrix, diagonal, i, i), 2 * variance, width);
    for (let j = i - 1; j >= i - width; j--) {
      const entry = entryAt(matrix, diagonal, i, j);
      const pivot = entryAt(matrix, diagonal, j, j);
      const factor = load<f64>(entryAt(adjoint, diagonal, i, j)) * load<f64>(pivot);
      const shared = min(width - (i - j), widthOf(diagonal, j));
      subtractBefore(entryAt(adjoint, diagonal, i, j), pivot, factor, shared);
      subtractBefore(entryAt(adjoint, diagonal, j, j) + 8, entry + 8, factor, shared + 1);
    }
  }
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
    subtractBefore(vector + ((<usize>i) << 3), matrix + ((<usize>pivot) << 3), value, widthOf(diagonal, i));
  }
}
