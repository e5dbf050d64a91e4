// Neighbour sets overlap, so a tile of sites needs far fewer distances than its matrices have entries.
//
// `members` lists, for each group of four sites, `size` rows of four point numbers; −1 is padding.
// `entryOrder` lists the entries below the diagonal: see `writeEntryOrder` in factorize.ts.
// `index` gives every such entry of every site the 16-bit number of its pair of points within the tile. Pair 0 is padding.
// `news` has a byte for each entry of each group, with a bit for each site whose pair got its number there.
import { getI32, setI32 } from "./memory";

/** Pairs are numbered in 16 bits. */
export const MAX_TILE_PAIRS: i32 = 1 << 16;

const SLOT_BITS: i32 = 15;
const SLOTS: u32 = 1 << SLOT_BITS;
/** The size of the hash table that `indexPairs` needs. */
export const PAIR_HASH_BYTES: usize = 8 * <usize>SLOTS;
/** Points with close numbers are close in space, so this spreads a tile's pairs over slots that are near in memory. */
const SLOTS_PER_POINT: u32 = 149;

/** The bytes of `news` for one group. */
export function newsPerGroup(size: i32): i32 {
  return ((size * (size - 1)) / 2 + 15) & ~15;
}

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
  news: usize,
  scratch: usize,
): i32 {
  const entriesEnd = entryOrder + <usize>(size * (size - 1));
  // Were these constants, V8 would rebuild the vectors in every iteration of the loop.
  const one = <i32>(groups > 0);
  const zero = i32x4.splat(one - 1);
  const spread = i32x4.splat(one * SLOTS_PER_POINT);
  const slotBits = i32x4.splat(one * (SLOTS - 1));
  const pairBits = i32x4.splat(one * 0xffff);
  const newsBytes = <usize>newsPerGroup(size);
  let latest = zero;
  memory.fill(scratch, 0, PAIR_HASH_BYTES);

  // Each SIMD lane is one site of the group. A slot holds the higher point's number, then the top bits of the lower
  // one's above the pair's number. The slot's index determines the remaining bits of the lower point.
  for (let group = 0; group < groups; group++, members += (<usize>size) << 4, news += newsBytes) {
    v128.store(news + newsBytes - 16, zero);
    for (let entry = entryOrder, flags = news; entry < entriesEnd; entry += 2, index += 8, flags++) {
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
      store<u8>(flags, i32x4.bitmask(isNew));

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

/** Writes the two points of each of the `count` pairs that `indexPairs` numbered. Those that pad it are −1. */
export function listPairs(
  members: usize,
  groups: i32,
  size: i32,
  entryOrder: usize,
  index: usize,
  news: usize,
  count: i32,
  endpoints: usize,
): void {
  const newsBytes = <usize>newsPerGroup(size);
  store<i64>(endpoints, -1);
  v128.store(endpoints + ((<usize>(count - 2)) << 3), i32x4.splat(-1));
  for (let group = 0; group < groups; group++, news += newsBytes) {
    for (let first: usize = 0; first < newsBytes; first += 16) {
      // Sixteen entries to a word: the first eight in the low halves of its bytes, and the rest in the high halves.
      for (let bits = load<u64>(news + first) | (load<u64>(news + first, 8) << 4); bits; bits &= bits - 1) {
        const bit = <usize>ctz(bits);
        const entry = first + (bit >> 3) + ((bit & 4) << 1);
        const own = members + ((bit & 3) << 2);
        const pair = endpoints + ((<usize>load<u16>(index + (entry << 3) + ((bit & 3) << 1))) << 3);
        store<i32>(pair, load<i32>(own + ((<usize>load<u8>(entryOrder + 2 * entry)) << 4)));
        store<i32>(pair, load<i32>(own + ((<usize>load<u8>(entryOrder + 2 * entry, 1)) << 4)), 4);
      }
    }
    members += (<usize>size) << 4;
    index += <usize>(4 * size * (size - 1));
  }
}
