// Each thread has a block of scratch for the search. Nothing in it, or in any variable here, matters past one operation.

export const POINT: usize = 24;
/** Two points: the lowest, then the highest. */
export const BOX: usize = 48;
/** A point, then its two local axes. */
const FRAME: usize = 72;

/** One for each bit of a mask. */
export const MOST_RUNS: i32 = 64;
export const MOST_SHADOWS: i32 = 8192;
/** Room for the keys of a list, which is over twice the largest m. Its sites follow them. */
export const KEY_BYTES: usize = 4096;

// Offsets from `scratch`.
export const EYE: usize = 0;
export const ASIDE: usize = EYE + FRAME;
export const TARGET: usize = ASIDE + FRAME;
export const OPEN_CENTRE: usize = TARGET + POINT;
export const NEARBY_CENTRE: usize = OPEN_CENTRE + POINT;
export const FOCUS_BOX: usize = NEARBY_CENTRE + POINT;
export const RAY_BOX: usize = FOCUS_BOX + BOX;
export const ARMS: usize = RAY_BOX + BOX;
export const FOCUS_LEAVES: usize = 512;
export const FOCUS_RUNS: usize = 1024;
export const STACK: usize = 2048;
export const FOUND: usize = 3072;
export const LATTICE: usize = 4096;
export const NEARBY: usize = 8192;
export const FOCUS_BLOCKS: usize = 10_240;
export const LISTS: usize = 12_288;
export const SHADOWS: usize = LISTS + 4 * KEY_BYTES;
export const SCRATCH_BYTES: usize = SHADOWS + 16 * <usize>MOST_SHADOWS;

export let scratch: usize = 0;

export function setScratch(address: usize): void {
  scratch = address;
}
