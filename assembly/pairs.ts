// Neighbour sets overlap, so a tile of sites needs far fewer distances than its matrices have entries.
//
// `members` lists, for each group of four sites, `size` rows of four point numbers; −1 is padding.
// `entryOrder` lists the entries below the diagonal: see `writeEntryOrder` in factorize.ts.
// `index` gives every such entry of every site the 16-bit number of its pair of points within the tile. Pair 0 is padding.
import { getI32 } from "./memory";

/** Pairs are numbered in 16 bits. */
export const MAX_TILE_PAIRS: i32 = 1 << 16;

const SLOT_BITS: i32 = 15;
const SLOTS: u32 = 1 << SLOT_BITS;
/** The size of the hash table that `indexPairs` needs. */
export const PAIR_HASH_BYTES: usize = 8 * <usize>SLOTS;
/** Points with close numbers are close in space, so this spreads a tile's pairs over slots that are near in memory. */
const SLOTS_PER_POINT: u32 = 149;

/**
 * Numbers the pairs of a tile and returns their count. `scratch` has PAIR_HASH_BYTES. A pair that loses its
 * slot to another, or is new in two lanes at once, is just numbered again, which keeps the loop free of branches.
 */
export function indexPairs(
  members: usize,
  groups: i32,
  size: i32,
  entryOrder: usize,
  index: usize,
  scratch: usize,
): i32 {
  const entriesEnd = entryOrder + <usize>(size * (size - 1));
  // Were these constants, V8 would rebuild the vectors in every iteration of the loop.
  const one = <i32>(groups > 0);
  const zero = i32x4.splat(one - 1);
  const spread = i32x4.splat(one * SLOTS_PER_POINT);
  const slotBits = i32x4.splat(one * (SLOTS - 1));
  const pairBits = i32x4.splat(one * 0xffff);
  let latest = zero;
  memory.fill(scratch, 0, PAIR_HASH_BYTES);

  // Each SIMD lane is one site of the group. A slot holds the higher point's number, then the top bits of the lower
  // one's above the pair's number. The slot's index determines the remaining bits of the lower point.
  for (let group = 0; group < groups; group++, members += (<usize>size) << 4) {
    for (let entry = entryOrder; entry < entriesEnd; entry += 2, index += 8) {
      const a = v128.load(members + ((<usize>load<u8>(entry)) << 4));
      const b = v128.load(members + ((<usize>load<u8>(entry, 1)) << 4));
      const low = i32x4.min_s(a, b);
      const high = i32x4.max_s(a, b);
      const tag = i32x4.shl(i32x4.shr_s(low, SLOT_BITS), 16);
      const slots = i32x4.shl(v128.and(i32x4.add(i32x4.mul(low, spread), high), slotBits), 3);
      const s0 = scratch + <usize>i32x4.extract_lane(slots, 0);
      const s1 = scratch + <usize>i32x4.extract_lane(slots, 1);
      const s2 = scratch + <usize>i32x4.extract_lane(slots, 2);
      const s3 = scratch + <usize>i32x4.extract_lane(slots, 3);
      const left = v128.load64_lane(s1, v128.load64_zero(s0), 1);
      const right = v128.load64_lane(s3, v128.load64_zero(s2), 1);
      const known = v128.xor(v128.shuffle<i32>(left, right, 1, 3, 5, 7), tag);
      const differs = v128.or(v128.xor(v128.shuffle<i32>(left, right, 0, 2, 4, 6), high), v128.andnot(known, pairBits));
      const isPair = i32x4.ge_s(low, zero);
      const isNew = v128.andnot(isPair, i32x4.eq(differs, zero));

      // Minus the number of new pairs in each lane and those before it.
      let added = i32x4.add(isNew, v128.shuffle<i32>(zero, isNew, 3, 4, 5, 6));
      added = i32x4.add(added, v128.shuffle<i64>(zero, added, 0, 2));
      const pairs = v128.bitselect(i32x4.sub(latest, added), v128.and(known, isPair), isNew);
      latest = i32x4.sub(latest, v128.shuffle<i32>(added, added, 3, 3, 3, 3));
      v128.store64_lane(index, i16x8.narrow_i32x4_u(pairs, pairs), 0);
      const first = v128.shuffle<i32>(high, v128.or(tag, pairs), 0, 4, 1, 5);
      const second = v128.shuffle<i32>(high, v128.or(tag, pairs), 2, 6, 3, 7);
      v128.store64_lane(s0, first, 0);
      v128.store64_lane(s1, first, 1);
      v128.store64_lane(s2, second, 0);
      v128.store64_lane(s3, second, 1);
    }
  }
  return i32x4.extract_lane(latest, 0) + 1;
}

/** Writes the two points of each pair that `indexPairs` numbered, padded to an even count with pairs of −1. */
export function listPairs(
  members: usize,
  groups: i32,
  size: i32,
  entryOrder: usize,
  index: usize,
  endpoints: usize,
): void {
  const entriesEnd = entryOrder + <usize>(size * (size - 1));
  let next = 1;
  store<i64>(endpoints, -1);

  // Pairs were numbered as they appeared. Where any lane has a new one, each lane's two points are written down as if
  // they were the next new pair, and stay only if they are: that is quicker than a branch that cannot be predicted.
  for (let group = 0; group < groups; group++, members += (<usize>size) << 4) {
    for (let entry = entryOrder; entry < entriesEnd; entry += 2) {
      if (!v128.any_true(i16x8.ge_u(v128.load64_zero(index), i16x8.splat(<i16>next)))) {
        index += 8;
        continue;
      }
      const row = members + ((<usize>load<u8>(entry)) << 4);
      const column = members + ((<usize>load<u8>(entry, 1)) << 4);
      for (let lane = 0; lane < 4; lane++, index += 2) {
        store<i32>(endpoints + ((<usize>next) << 3), getI32(row, lane));
        store<i32>(endpoints + ((<usize>next) << 3), getI32(column, lane), 4);
        next += <i32>(<i32>load<u16>(index) == next);
      }
    }
  }
  store<i64>(endpoints + ((<usize>next) << 3), -1);
  store<i64>(endpoints + ((<usize>(next | 1)) << 3), -1);
}
