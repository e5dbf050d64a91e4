// Neighbour sets overlap, so a tile of sites needs far fewer distances than its matrices have entries.
//
// `members` lists, for each group of four sites, `size` rows of four point numbers; −1 is padding.
// `entryOrder` lists the entries below the diagonal: see `writeEntryOrder` in factorize.ts.
// `index` gives every such entry of every site the 16-bit number of its pair of points within the tile. Pair 0 is padding.
import { getI32, setI32 } from "./memory";

/** Pairs are numbered in 16 bits. */
export const MAX_TILE_PAIRS: i32 = 1 << 16;

const SLOT_BITS: i32 = 15;
const SLOTS: u32 = 1 << SLOT_BITS;
/** Points with close numbers are close in space, so this spreads a tile's pairs over slots that are near in memory. */
const SLOTS_PER_POINT: u32 = 149;
/** The scratch of `indexPairs`: the two points of each pair, then a hash table. */
export const PAIR_SCRATCH_BYTES: usize = 8 * <usize>(MAX_TILE_PAIRS + SLOTS);

/**
 * Writes `members` for `count` sets of m, each with its own point last. Those points are listed in `owners`; or if that
 * is 0, they are consecutive from `firstOwner`.
 */
export function interleave(sets: usize, count: i32, m: i32, size: i32, owners: usize, firstOwner: i32, members: usize): void {
  memory.fill(members, 0xff, <usize>(((count + 3) & ~3) * size) << 2);
  for (let site = 0; site < count; site++) {
    const first = (site & ~3) * size + (site & 3) + 4 * (size - 1 - m);
    for (let k = 0; k < m; k++) setI32(members, first + 4 * k, getI32(sets, site * m + k));
    setI32(members, first + 4 * m, owners ? getI32(owners, site) : firstOwner + site);
  }
}

/** Writes the two points of each entry of a group at its pair's place. A known pair is just written again. */
function listPairs(members: usize, entry: usize, entriesEnd: usize, index: usize, endpoints: usize): void {
  for (; entry < entriesEnd; entry += 2, index += 8) {
    const a = v128.load(members + ((<usize>load<u8>(entry)) << 4));
    const b = v128.load(members + ((<usize>load<u8>(entry, 1)) << 4));
    const p0 = endpoints + ((<usize>load<u16>(index)) << 3);
    const p1 = endpoints + ((<usize>load<u16>(index, 2)) << 3);
    const p2 = endpoints + ((<usize>load<u16>(index, 4)) << 3);
    const p3 = endpoints + ((<usize>load<u16>(index, 6)) << 3);
    const first = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
    const second = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
    v128.store64_lane(p0, first, 0);
    v128.store64_lane(p1, first, 1);
    v128.store64_lane(p2, second, 0);
    v128.store64_lane(p3, second, 1);
  }
}

/**
 * Numbers the pairs of a tile, and returns their count, which is made even. `scratch` then starts with the two points
 * of each; those of padding are −1. A pair that loses its slot to another, or is new in two lanes at once, is just
 * numbered again, which keeps the loop free of branches.
 */
export function indexPairs(members: usize, groups: i32, size: i32, entryOrder: usize, index: usize, scratch: usize): i32 {
  const entriesEnd = entryOrder + <usize>(size * (size - 1));
  // Were these constants, V8 would rebuild the vectors in every iteration of the loop.
  const one = <i32>(groups > 0);
  const zero = i32x4.splat(one - 1);
  const spread = i32x4.splat(one * SLOTS_PER_POINT);
  const slotBits = i32x4.splat(one * (SLOTS - 1));
  const pairBits = i32x4.splat(one * 0xffff);
  const table = scratch + 8 * MAX_TILE_PAIRS;
  let latest = zero;
  memory.fill(table, 0, 8 * SLOTS);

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
      const s0 = table + <usize>i32x4.extract_lane(slots, 0);
      const s1 = table + <usize>i32x4.extract_lane(slots, 1);
      const s2 = table + <usize>i32x4.extract_lane(slots, 2);
      const s3 = table + <usize>i32x4.extract_lane(slots, 3);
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
    listPairs(members, entryOrder, entriesEnd, index - 4 * (entriesEnd - entryOrder), scratch);
  }
  const count = i32x4.extract_lane(latest, 0) + 1;
  store<i64>(scratch, -1);
  store<i64>(scratch + ((<usize>count) << 3), -1);
  return (count + 1) & ~1;
}
