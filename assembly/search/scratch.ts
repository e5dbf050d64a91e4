// Each thread has a block of scratch for the search. Nothing in it, or in any variable here, matters past one operation.

export const POINT_BYTES: usize = 24;
/** Two points: the lowest, then the highest. */
export const BOX_BYTES: usize = 48;
/** A point, then its two local axes. */
const FRAME_BYTES: usize = 72;

/** The largest m. A tile of four sites must number its pairs in 16 bits, and the lists below must hold over 2m sites. */
export const MAX_NEIGHBORS: i32 = 179;
/** One for each bit of a mask. */
export const MAX_RUNS: i32 = 64;
export const MAX_SHADOWS: i32 = 8192;
/** Room for the keys of a list, which is over twice the largest m. Its sites follow them. */
export const KEY_BYTES: usize = 4096;

// Offsets from `scratch`.
export const VIEWPOINT: usize = 0;
export const AUXILIARY_FRAME: usize = VIEWPOINT + FRAME_BYTES;
export const TARGET: usize = AUXILIARY_FRAME + FRAME_BYTES;
export const OPEN_CENTRE: usize = TARGET + POINT_BYTES;
export const NEARBY_CENTRE: usize = OPEN_CENTRE + POINT_BYTES;
export const FOCUS_BOX: usize = NEARBY_CENTRE + POINT_BYTES;
export const RAY_BOX: usize = FOCUS_BOX + BOX_BYTES;
export const EDGE_DIRECTIONS: usize = RAY_BOX + BOX_BYTES;
export const FOCUS_LEAVES: usize = 512;
export const FOCUS_RUNS: usize = 1024;
export const STACK: usize = 2048;
export const FOUND: usize = 3072;
export const LATTICE: usize = 4096;
export const NEARBY: usize = 8192;
export const FOCUS_BLOCKS: usize = 10_240;
export const LISTS: usize = 12_288;
export const SHADOWS: usize = LISTS + 4 * KEY_BYTES;
export const SCRATCH_BYTES: usize = SHADOWS + 16 * <usize>MAX_SHADOWS;

export let scratch: usize = 0;

export function setScratch(address: usize): void {
  scratch = address;
}
