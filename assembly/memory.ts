// Indexed access to raw arrays.

@inline
export function getF64(array: usize, i: i32): f64 {
  return load<f64>(array + ((<usize>i) << 3));
}

@inline
export function setF64(array: usize, i: i32, value: f64): void {
  store<f64>(array + ((<usize>i) << 3), value);
}

@inline
export function getI32(array: usize, i: i32): i32 {
  return load<i32>(array + ((<usize>i) << 2));
}

@inline
export function setI32(array: usize, i: i32, value: i32): void {
  store<i32>(array + ((<usize>i) << 2), value);
}

/** a − b·c in both lanes. Never fused, so that every machine gives the same bits. */
@inline
export function minusProduct(a: v128, b: v128, c: v128): v128 {
  return f64x2.sub(a, f64x2.mul(b, c));
}

/** The first lanes of a and b. */
@inline
export function firstLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

/** The second lanes of a and b. */
@inline
export function secondLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** Whole blocks of 16. Several times as fast as a typed array's `set`, which in shared memory must copy a word at a time. */
export function copyBytes(from: usize, to: usize, bytes: i32): void {
  for (let at: usize = 0; at < <usize>bytes; at += 16) v128.store(to + at, v128.load(from + at));
}
