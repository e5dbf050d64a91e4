// The square-root-free Cholesky factorisation L·D·Lᵀ of each site's correlation matrix: its neighbours first and
// itself last, so that the last pivot is the site's conditional variance given its neighbours. Columns of data are
// appended as extra rows. Elimination leaves, in their last column, the site's value minus its kriging prediction.
//
// Four sites are factorised at once, in two SIMD vectors. The work matrix holds U = L·D by pairs of rows, 64 bytes to
// a column:
//
//   | row 2i, sites 0 1 | row 2i, sites 2 3 | row 2i + 1, sites 0 1 | row 2i + 1, sites 2 3 |
//
// A step finishes two columns of two or four rows for one vector, with its sums in registers. V8 moves all the loads
// of a loop to its top, so a loop may have only as many loads and sums together as there are registers.
import { firstLanes, getF64, minusProduct, secondLanes, setF64 } from "./memory";

/** A pivot below this is rounding error. Such a neighbour is determined by the ones before it, and gets weight 0. */
export const MIN_PIVOT: f64 = 1e-12;

@inline
function gather(correlations: usize, index: usize): v128 {
  const first = v128.load64_zero(correlations + ((<usize>load<u16>(index)) << 3));
  return v128.load64_lane(correlations + ((<usize>load<u16>(index, 2)) << 3), first, 1);
}

@inline
function invert(pivot: v128): v128 {
  return v128.and(f64x2.div(f64x2.splat(1), pivot), f64x2.gt(pivot, f64x2.splat(MIN_PIVOT)));
}

/** Stores a block, after subtracting its first column from its second. */
@inline
function finish(rows: usize, l: v128, a00: v128, a10: v128, a01: v128, a11: v128): void {
  v128.store(rows, a00);
  v128.store(rows, a10, 32);
  v128.store(rows, minusProduct(a01, a00, l), 64);
  v128.store(rows, minusProduct(a11, a10, l), 96);
}

/** Subtracts the earlier columns from a block of two sites, whose entries start as a00 to a11. */
@inline
function eliminate(rows: usize, pivotRows: usize, doneBytes: usize, a00: v128, a10: v128, a01: v128, a11: v128): void {
  for (const end = pivotRows + doneBytes; pivotRows < end; rows += 128, pivotRows += 128) {
    const u0 = v128.load(rows);
    const u1 = v128.load(rows, 32);
    const v0 = v128.load(rows, 64);
    const v1 = v128.load(rows, 96);
    const k0 = v128.load(pivotRows);
    const k1 = v128.load(pivotRows, 32);
    const l0 = v128.load(pivotRows, 64);
    const l1 = v128.load(pivotRows, 96);
    a00 = minusProduct(minusProduct(a00, u0, k0), v0, l0);
    a10 = minusProduct(minusProduct(a10, u1, k0), v1, l0);
    a01 = minusProduct(minusProduct(a01, u0, k1), v0, l1);
    a11 = minusProduct(minusProduct(a11, u1, k1), v1, l1);
  }
  finish(rows, v128.load(pivotRows, 32), a00, a10, a01, a11);
}

/** The same for a block of correlations. */
@inline
function eliminateEntries(rows: usize, pivotRows: usize, doneBytes: usize, correlations: usize, index: usize): void {
  const a00 = gather(correlations, index);
  const a10 = gather(correlations, index + 8);
  eliminate(rows, pivotRows, doneBytes, a00, a10, gather(correlations, index + 16), gather(correlations, index + 24));
}

/** The same for two blocks of correlations at once, which share their loads of L. */
@inline
function eliminateTwo(
  rows: usize,
  nextRows: usize,
  pivotRows: usize,
  doneBytes: usize,
  correlations: usize,
  index: usize,
): void {
  let a00 = gather(correlations, index);
  let a10 = gather(correlations, index + 8);
  let a01 = gather(correlations, index + 16);
  let a11 = gather(correlations, index + 24);
  let b00 = gather(correlations, index + 32);
  let b10 = gather(correlations, index + 40);
  let b01 = gather(correlations, index + 48);
  let b11 = gather(correlations, index + 56);
  for (const end = pivotRows + doneBytes; pivotRows < end; rows += 64, nextRows += 64, pivotRows += 64) {
    const u0 = v128.load(rows);
    const u1 = v128.load(rows, 32);
    const v0 = v128.load(nextRows);
    const v1 = v128.load(nextRows, 32);
    const l0 = v128.load(pivotRows);
    const l1 = v128.load(pivotRows, 32);
    a00 = minusProduct(a00, u0, l0);
    a10 = minusProduct(a10, u1, l0);
    a01 = minusProduct(a01, u0, l1);
    a11 = minusProduct(a11, u1, l1);
    b00 = minusProduct(b00, v0, l0);
    b10 = minusProduct(b10, v1, l0);
    b01 = minusProduct(b01, v0, l1);
    b11 = minusProduct(b11, v1, l1);
  }
  const l = v128.load(pivotRows, 32);
  finish(rows, l, a00, a10, a01, a11);
  finish(nextRows, l, b00, b10, b01, b11);
}

/** The same for a block of data: two of its columns, at two points of the neighbour set. */
@inline
function eliminateData(
  rows: usize,
  pivotRows: usize,
  doneBytes: usize,
  data: usize,
  pointBytes: i32,
  members: usize,
): void {
  const p0 = pairAt(data, pointBytes, members);
  const p1 = pairAt(data, pointBytes, members + 4);
  const q0 = pairAt(data, pointBytes, members + 16);
  const q1 = pairAt(data, pointBytes, members + 20);
  eliminate(
    rows,
    pivotRows,
    doneBytes,
    firstLanes(p0, p1),
    secondLanes(p0, p1),
    firstLanes(q0, q1),
    secondLanes(q0, q1),
  );
}

/** Factorises a diagonal block of two sites, and writes its rows of L to `pivotRows`. */
@inline
function pivot(
  rows: usize,
  pivotRows: usize,
  inverses: usize,
  doneBytes: usize,
  first: v128,
  second: v128,
  below: v128,
): void {
  for (const end = rows + doneBytes; rows < end; rows += 128, pivotRows += 128, inverses += 64) {
    const u0 = v128.load(rows);
    const u1 = v128.load(rows, 32);
    const v0 = v128.load(rows, 64);
    const v1 = v128.load(rows, 96);
    const k0 = f64x2.mul(u0, v128.load(inverses));
    const k1 = f64x2.mul(u1, v128.load(inverses));
    const l0 = f64x2.mul(v0, v128.load(inverses, 32));
    const l1 = f64x2.mul(v1, v128.load(inverses, 32));
    v128.store(pivotRows, k0);
    v128.store(pivotRows, k1, 32);
    v128.store(pivotRows, l0, 64);
    v128.store(pivotRows, l1, 96);
    first = minusProduct(minusProduct(first, u0, k0), v0, l0);
    below = minusProduct(minusProduct(below, u1, k0), v1, l0);
    second = minusProduct(minusProduct(second, u1, k1), v1, l1);
  }
  const inverse = invert(first);
  const l = f64x2.mul(below, inverse);
  second = minusProduct(second, below, l);
  v128.store(rows, first);
  v128.store(rows, below, 32);
  v128.store(rows, second, 96);
  v128.store(pivotRows, l, 32);
  v128.store(inverses, inverse);
  v128.store(inverses, invert(second), 32);
}

/** Two columns of the data at a member's point. Padding is point −1, where the caller keeps zeros. */
@inline
function pairAt(data: usize, pointBytes: i32, member: usize): v128 {
  return v128.load(data + <usize>(load<i32>(member) * pointBytes));
}

/** The diagonal entries of two members, from their points' nugget weights and known error variances. */
@inline
function diagonalAt(noise: usize, members: usize, alpha: f64, errorScale: f64): v128 {
  const a = pairAt(noise, 16, members);
  const b = pairAt(noise, 16, members + 4);
  const nugget = f64x2.add(f64x2.splat(1), f64x2.mul(firstLanes(a, b), f64x2.splat(alpha)));
  return f64x2.add(nugget, f64x2.mul(secondLanes(a, b), f64x2.splat(errorScale)));
}

@inline
function entry(work: usize, rowsBytes: usize, row: i32, column: i32): usize {
  return work + <usize>(row >> 1) * rowsBytes + ((<usize>column) << 6) + ((<usize>(row & 1)) << 5);
}

/** Solves for the kriging weights of four sites. `solution` is scratch. Row `size − 1 − m` is the first neighbour. */
function solveWeights(work: usize, inverses: usize, solution: usize, size: i32, m: i32, out: usize): void {
  const rowsBytes = (<usize>size) << 6;
  const skipped = size - 1 - m;
  for (let k = size - 2; k >= skipped; k--) {
    let a = v128.load(entry(work, rowsBytes, size - 1, k));
    let b = v128.load(entry(work, rowsBytes, size - 1, k), 16);
    for (let i = size - 2; i > k; i--) {
      const u = entry(work, rowsBytes, i, k);
      a = minusProduct(a, v128.load(u), v128.load(solution + ((<usize>i) << 5)));
      b = minusProduct(b, v128.load(u, 16), v128.load(solution + ((<usize>i) << 5), 16));
    }
    a = f64x2.mul(a, v128.load(inverses + ((<usize>k) << 5)));
    b = f64x2.mul(b, v128.load(inverses + ((<usize>k) << 5), 16));
    v128.store(solution + ((<usize>k) << 5), a);
    v128.store(solution + ((<usize>k) << 5), b, 16);
    setF64(out, k - skipped, f64x2.extract_lane(a, 0));
    setF64(out, k - skipped + m, f64x2.extract_lane(a, 1));
    setF64(out, k - skipped + 2 * m, f64x2.extract_lane(b, 0));
    setF64(out, k - skipped + 3 * m, f64x2.extract_lane(b, 1));
  }
}

/** Writes the (row, column) of each entry below the diagonal, as two bytes, in the order that `factorize` reads them. */
export function writeEntryOrder(size: i32, out: usize): void {
  for (let j = 0; j < size; j += 2) {
    out = writeEntry(out, j + 1, j);
    for (let i = j + 2; i < size; i += 2) {
      for (let k = 0; k < 4; k++) out = writeEntry(out, i + (k & 1), j + (k >> 1));
    }
  }
}

function writeEntry(out: usize, row: i32, column: i32): usize {
  store<u8>(out, row);
  store<u8>(out, column, 1);
  return out + 2;
}

/** The count of f64 numbers that `factorize` needs as `work`. */
export function factorizeWorkLength(size: i32, columns: i32): i32 {
  return 4 * size * (size + columns + 3);
}

/** The smallest pivot of four sites' matrices, lane by lane, and of `smallest`. */
function smallestPivot(work: usize, size: i32, smallest: v128): v128 {
  const rowsBytes = (<usize>size) << 6;
  for (let k = 0, block = work; k < size; k += 2, block += rowsBytes + 128) {
    const first = f64x2.pmin(v128.load(block), v128.load(block, 16));
    smallest = f64x2.pmin(smallest, f64x2.pmin(first, f64x2.pmin(v128.load(block, 96), v128.load(block, 112))));
  }
  return smallest;
}

/**
 * For each neighbour of four sites, writes the squared standardised error of predicting it from the neighbours before
 * it. What is predicted is the combination of the data's columns that `combination` gives.
 */
function writeMisfits(work: usize, inverses: usize, size: i32, m: i32, combination: usize, columns: i32, out: usize): void {
  const rowsBytes = (<usize>size) << 6;
  for (let k = 0, member = size - 1 - m; k < m; k++, member++) {
    for (let lane = 0; lane < 4; lane += 2) {
      let error = f64x2.splat(0);
      for (let column = 0; column < columns; column++) {
        const residual = v128.load(entry(work, rowsBytes, size + column, member) + 8 * lane);
        error = minusProduct(error, residual, f64x2.splat(getF64(combination, column)));
      }
      const squared = f64x2.mul(f64x2.mul(error, error), v128.load(inverses + ((<usize>member) << 5) + 8 * lane));
      setF64(out, k + lane * m, f64x2.extract_lane(squared, 0));
      setF64(out, k + (lane + 1) * m, f64x2.extract_lane(squared, 1));
    }
  }
}

/**
 * Factorises the matrices of a tile (see pairs.ts), and returns their smallest pivot. Their order `size` is m + 1,
 * padded to an even number. A diagonal entry is 1 + alpha; or, unless `noise` is 0, 1 + alpha·a + errorScale·b, where
 * `noise` has a and b for each point.
 *
 * `data` has an even number of `columns` for each point. `out` gets the conditional variances, then the kriging
 * residuals of each column, `stride` numbers apart. `weights`, unless it is 0, gets each site's m kriging weights.
 * `misfits`, unless it is 0, gets m numbers for each site from `writeMisfits`.
 */
export function factorize(
  members: usize,
  groups: i32,
  m: i32,
  size: i32,
  index: usize,
  correlations: usize,
  alpha: f64,
  noise: usize,
  errorScale: f64,
  data: usize,
  columns: i32,
  work: usize,
  out: usize,
  stride: i32,
  weights: usize,
  combination: usize,
  misfits: usize,
): f64 {
  const rowsBytes = (<usize>size) << 6;
  const dataRows = work + <usize>(size >> 1) * rowsBytes;
  const pivotRows = dataRows + <usize>(columns >> 1) * rowsBytes;
  const inverses = pivotRows + rowsBytes;
  const pointBytes = columns << 3;
  const diagonal = f64x2.splat(1 + alpha);
  let smallest = diagonal;

  for (let group = 0; group < groups; group++, out += 32) {
    for (
      let doneBytes: usize = 0, top = work;
      doneBytes < rowsBytes;
      doneBytes += 128, top += rowsBytes, members += 32
    ) {
      let first = noise ? diagonalAt(noise, members, alpha, errorScale) : diagonal;
      let second = noise ? diagonalAt(noise, members + 16, alpha, errorScale) : diagonal;
      pivot(top, pivotRows, inverses, doneBytes, first, second, gather(correlations, index));
      if (noise) {
        first = diagonalAt(noise, members + 8, alpha, errorScale);
        second = diagonalAt(noise, members + 24, alpha, errorScale);
      }
      pivot(top + 16, pivotRows + 16, inverses + 16, doneBytes, first, second, gather(correlations, index + 4));
      index += 8;

      let rows = top + rowsBytes;
      for (; rows + rowsBytes < dataRows; rows += 2 * rowsBytes, index += 64) {
        eliminateTwo(rows, rows + rowsBytes, pivotRows, doneBytes, correlations, index);
        eliminateTwo(rows + 16, rows + rowsBytes + 16, pivotRows + 16, doneBytes, correlations, index + 4);
      }
      for (; rows < dataRows; rows += rowsBytes, index += 32) {
        eliminateEntries(rows, pivotRows, doneBytes, correlations, index);
        eliminateEntries(rows + 16, pivotRows + 16, doneBytes, correlations, index + 4);
      }
      for (let column = data; rows < pivotRows; rows += rowsBytes, column += 16) {
        eliminateData(rows, pivotRows, doneBytes, column, pointBytes, members);
        eliminateData(rows + 16, pivotRows + 16, doneBytes, column, pointBytes, members + 8);
      }
    }

    for (let column = 0; column <= columns; column++) {
      const from = entry(work, rowsBytes, size - 1 + column, size - 1);
      const to = out + ((<usize>(column * stride)) << 3);
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
    }
    smallest = smallestPivot(work, size, smallest);
    const perNeighbor = (<usize>(group * m)) << 5;
    if (weights) solveWeights(work, inverses, pivotRows, size, m, weights + perNeighbor);
    if (misfits) writeMisfits(work, inverses, size, m, combination, columns, misfits + perNeighbor);
  }
  return min(f64x2.extract_lane(smallest, 0), f64x2.extract_lane(smallest, 1));
}
