// Blocks of vectors that are worked on in step. Entry i of every vector is in one row of 32 bytes:
//
//   | a[0] b[0] c[0] d[0] | a[1] b[1] c[1] d[1] | ...
//
// A sparse matrix C is stored by rows: row r has the entries from `start[r]` up to `start[r + 1]` of `columns` and `values`.
import { getF64, getI32, minusProduct } from "../memory";

/** The vectors in a block. */
export const LANES: i32 = 4;

@inline
export function rowAt(block: usize, i: i32): usize {
  return block + ((<usize>i) << 5);
}

/** Writes to `out` the first row of `own` less Σ values·block[columns], over the entries from `from` up to `to`. */
@inline
export function gatherRow(own: usize, columns: usize, values: usize, from: i32, to: i32, block: usize, out: usize): void {
  let low = v128.load(own);
  let high = v128.load(own, 16);
  for (let at = from; at < to; at++) {
    const value = f64x2.splat(getF64(values, at));
    const row = rowAt(block, getI32(columns, at));
    low = minusProduct(low, value, v128.load(row));
    high = minusProduct(high, value, v128.load(row, 16));
  }
  v128.store(out, low);
  v128.store(out, high, 16);
}

/** block[columns] −= values·(low, high), over the entries from `from` up to `to`. */
@inline
export function scatterRow(low: v128, high: v128, columns: usize, values: usize, from: i32, to: i32, block: usize): void {
  for (let at = from; at < to; at++) {
    const value = f64x2.splat(getF64(values, at));
    const row = rowAt(block, getI32(columns, at));
    v128.store(row, minusProduct(v128.load(row), value, low));
    v128.store(row, minusProduct(v128.load(row, 16), value, high), 16);
  }
}

/** Writes the dot product of each lane to `out`. */
export function dotLanes(a: usize, b: usize, count: i32, out: usize): void {
  let low = f64x2.splat(0);
  let high = f64x2.splat(0);
  for (let i = 0; i < count; i++, a += 32, b += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(a), v128.load(b)));
    high = f64x2.add(high, f64x2.mul(v128.load(a, 16), v128.load(b, 16)));
  }
  v128.store(out, low);
  v128.store(out, high, 16);
}

/** out = a − factors·b, with a factor for each lane. */
export function subtractLanes(a: usize, b: usize, factors: usize, count: i32, out: usize): void {
  const low = v128.load(factors);
  const high = v128.load(factors, 16);
  for (let i = 0; i < count; i++, a += 32, b += 32, out += 32) {
    v128.store(out, minusProduct(v128.load(a), low, v128.load(b)));
    v128.store(out, minusProduct(v128.load(a, 16), high, v128.load(b, 16)), 16);
  }
}

/** out = targets − C·fields. */
export function rowResiduals(
  start: usize,
  columns: usize,
  values: usize,
  count: i32,
  targets: usize,
  fields: usize,
  out: usize,
): void {
  for (let r = 0; r < count; r++)
    gatherRow(rowAt(targets, r), columns, values, getI32(start, r), getI32(start, r + 1), fields, rowAt(out, r));
}

/** out += Cᵀ·precisions·(C·fields − targets). `targets` may be 0 for none. `spare` has room for two rows. */
export function addNormalProduct(
  start: usize,
  columns: usize,
  values: usize,
  precisions: usize,
  count: i32,
  targets: usize,
  fields: usize,
  spare: usize,
  out: usize,
): void {
  const zeros = rowAt(spare, 1);
  memory.fill(zeros, 0, 32);
  for (let r = 0; r < count; r++) {
    const from = getI32(start, r);
    const to = getI32(start, r + 1);
    gatherRow(targets ? rowAt(targets, r) : zeros, columns, values, from, to, fields, spare);
    const precision = f64x2.splat(getF64(precisions, r));
    const low = f64x2.mul(precision, v128.load(spare));
    scatterRow(low, f64x2.mul(precision, v128.load(spare, 16)), columns, values, from, to, out);
  }
}
