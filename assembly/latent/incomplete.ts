// A symmetric matrix on a fixed sparse pattern, and its incomplete Cholesky factor L, which drops all other entries.
// `matrix` holds the diagonal, then the entries: those of site s are from `start[s]` up to `start[s + 1]`, in the rows
// of the earlier sites in `earlier`. Sites are eliminated last to first in `order`. A factor's diagonal is inverted.
// `work` has a zero for each site, and is left so.
import { getF64, getI32, setF64 } from "../memory";
import { gatherRow, rowAt, scatterRow } from "./lanes";

@inline
function entriesOf(matrix: usize, size: i32): usize {
  return matrix + ((<usize>size) << 3);
}

@inline
function spread(sites: usize, values: usize, from: i32, to: i32, factor: f64, work: usize): void {
  for (let at = from; at < to; at++) setF64(work, getI32(sites, at), factor * getF64(values, at));
}

@inline
function clear(sites: usize, from: i32, to: i32, work: usize): void {
  for (let at = from; at < to; at++) setF64(work, getI32(sites, at), 0);
}

/** Adds scale·c·cᵀ within the pattern, where c has the entries from `from` up to `to` of `sites` and `values`. */
function addOuterProduct(
  matrix: usize,
  size: i32,
  start: usize,
  earlier: usize,
  sites: usize,
  values: usize,
  from: i32,
  to: i32,
  scale: f64,
  work: usize,
): void {
  const entries = entriesOf(matrix, size);
  spread(sites, values, from, to, 1, work);
  for (let member = from; member < to; member++) {
    const site = getI32(sites, member);
    const factor = scale * getF64(values, member);
    setF64(matrix, site, getF64(matrix, site) + factor * getF64(values, member));
    if (to - from === 1) break;
    const factors = f64x2.splat(factor);
    const end = getI32(start, site + 1);
    let at = getI32(start, site);
    for (; at + 1 < end; at += 2) {
      const pair = f64x2(getF64(work, getI32(earlier, at)), getF64(work, getI32(earlier, at + 1)));
      const entry = entries + ((<usize>at) << 3);
      v128.store(entry, f64x2.add(v128.load(entry), f64x2.mul(factors, pair)));
    }
    if (at < end) setF64(entries, at, getF64(entries, at) + factor * getF64(work, getI32(earlier, at)));
  }
  clear(sites, from, to, work);
}

/** Adds precision·c·cᵀ for the rows c from `from` up to `to` of a sparse matrix, stored as in lanes.ts. */
export function addRowsToPattern(
  matrix: usize,
  size: i32,
  start: usize,
  earlier: usize,
  rowStart: usize,
  columns: usize,
  values: usize,
  precisions: usize,
  from: i32,
  to: i32,
  work: usize,
): void {
  for (let r = from; r < to; r++) {
    const first = getI32(rowStart, r);
    const end = getI32(rowStart, r + 1);
    addOuterProduct(matrix, size, start, earlier, columns, values, first, end, getF64(precisions, r), work);
  }
}

/**
 * Takes the steps from `from` up to `to` of the factorisation. Returns false if a pivot is not above half its site's
 * number in `floors`.
 */
export function factorizeIncomplete(
  matrix: usize,
  size: i32,
  start: usize,
  earlier: usize,
  order: usize,
  floors: usize,
  from: i32,
  to: i32,
  work: usize,
): bool {
  const entries = entriesOf(matrix, size);
  for (let step = from; step < to; step++) {
    const site = getI32(order, size - 1 - step);
    if (!(getF64(matrix, site) > 0.5 * getF64(floors, site))) return false;
    const inverse = 1 / Math.sqrt(getF64(matrix, site));
    setF64(matrix, site, inverse);
    const first = getI32(start, site);
    const end = getI32(start, site + 1);
    for (let at = first; at < end; at++) setF64(entries, at, inverse * getF64(entries, at));
    addOuterProduct(matrix, size, start, earlier, earlier, entries, first, end, -1, work);
  }
  return true;
}

/** Replaces a block by L⁻¹·block. */
export function solveIncomplete(matrix: usize, size: i32, start: usize, earlier: usize, order: usize, block: usize): void {
  const entries = entriesOf(matrix, size);
  for (let step = size - 1; step >= 0; step--) {
    const site = getI32(order, step);
    const row = rowAt(block, site);
    const inverse = f64x2.splat(getF64(matrix, site));
    const low = f64x2.mul(inverse, v128.load(row));
    const high = f64x2.mul(inverse, v128.load(row, 16));
    v128.store(row, low);
    v128.store(row, high, 16);
    scatterRow(low, high, earlier, entries, getI32(start, site), getI32(start, site + 1), block);
  }
}

/** out = L⁻ᵀ·block. */
export function solveIncompleteTransposed(
  matrix: usize,
  size: i32,
  start: usize,
  earlier: usize,
  order: usize,
  block: usize,
  out: usize,
): void {
  const entries = entriesOf(matrix, size);
  for (let step = 0; step < size; step++) {
    const site = getI32(order, step);
    const row = rowAt(out, site);
    gatherRow(rowAt(block, site), earlier, entries, getI32(start, site), getI32(start, site + 1), out, row);
    const inverse = f64x2.splat(getF64(matrix, site));
    v128.store(row, f64x2.mul(inverse, v128.load(row)));
    v128.store(row, f64x2.mul(inverse, v128.load(row, 16)), 16);
  }
}

/**
 * Takes the steps from `from` up to `to` of Takahashi's recursion for the inverse of L·Lᵀ, within the pattern.
 * `out` is laid out as `matrix` is, and `sums` has room for a number for each site.
 */
export function invertIncomplete(
  matrix: usize,
  size: i32,
  start: usize,
  earlier: usize,
  order: usize,
  from: i32,
  to: i32,
  work: usize,
  sums: usize,
  out: usize,
): void {
  const covariances = entriesOf(out, size);
  for (let step = from; step < to; step++) {
    const site = getI32(order, step);
    const first = getI32(start, site);
    const end = getI32(start, site + 1);
    const inverse = getF64(matrix, site);
    spread(earlier, entriesOf(matrix, size), first, end, -inverse, work);
    clear(earlier, first, end, sums);
    for (let member = first; member < end; member++) {
      const other = getI32(earlier, member);
      const weight = getF64(work, other);
      let sum = weight * getF64(out, other);
      for (let at = getI32(start, other), last = getI32(start, other + 1); at < last; at++) {
        const third = getI32(earlier, at);
        sum += getF64(covariances, at) * getF64(work, third);
        setF64(sums, third, getF64(sums, third) + getF64(covariances, at) * weight);
      }
      setF64(sums, other, getF64(sums, other) + sum);
    }
    let inherited = 0.0;
    for (let at = first; at < end; at++) {
      const other = getI32(earlier, at);
      setF64(covariances, at, getF64(sums, other));
      inherited += getF64(sums, other) * getF64(work, other);
    }
    setF64(out, site, inverse * inverse + max(0, inherited));
    clear(earlier, first, end, work);
  }
}
