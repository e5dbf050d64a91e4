// Neighbour sets in flat arrays.
import { MAX_NEIGHBORS } from "../kernels/generated/constants.js";
import type { NumberArray } from "../kernels/arrays.js";
import type { Run } from "../kernels/run.js";

export interface NeighborSets {
  m: number;
  /** m sites for each point, ending in −1 when the set is short. */
  members: Int32Array;
  /** The points whose sets are not all first-order. */
  indirect: Map<number, IndirectSet>;
  /** For sets that were chosen by path, unless every member is in sight. */
  detours?: Detours;
  /** For sets in space and time. */
  timing?: Timing;
}

export interface Timing {
  /** The time of each site, and of the point that each set belongs to. */
  siteTimes: Float64Array;
  ownTimes: Float64Array;
  /** The distance that a unit of time counted as when the members were chosen. */
  speed: number;
}

/** What the covariance needs to know of the way to each member of some sets. Each array runs along `members`. */
export interface Detours {
  /** The length of the shortest path less the straight distance: 0 in sight, and Infinity where no path is known. */
  lengths: Float64Array;
  /** The further detour round features that have their own strength, times that strength. */
  weighted?: Float64Array;
  /** Hidden members of one set share a branch when they are on the same side of what hides them. */
  branches: Uint8Array;
}

/** A set that starts with first-order neighbours or with proxies for them, and goes on with second-order ones. */
export interface IndirectSet {
  byDetour: boolean;
  /** How many members come before the second-order ones. */
  leading: number;
  /** The length of the path to each member. */
  lengths: number[];
}

export { MAX_NEIGHBORS };

export function membersOf({ m, members }: Pick<NeighborSets, "m" | "members">, i: number): number[] {
  const set = [];
  for (let at = i * m; at < (i + 1) * m && members[at] >= 0; at++) set.push(members[at]);
  return set;
}

/** Where in `members` those with a detour are. */
export function hiddenEntries(
  members: Int32Array,
  lengths: Float64Array,
  weighted?: Float64Array,
): Int32Array {
  const entries = new Int32Array(members.length);
  let count = 0;
  for (let at = 0; at < members.length; at++)
    if (members[at] >= 0 && (lengths[at] > 0 || (weighted !== undefined && weighted[at] > 0)))
      entries[count++] = at;
  return entries.subarray(0, count);
}

/** Linked lists of the places in `members` that hold each site, from its last place back. They end in −1. */
export interface ReverseSets {
  last: Int32Array;
  previous: Int32Array;
}

/** For each site, the sets that contain it. */
export async function reverseSets(run: Run, members: Int32Array, sites: number): Promise<ReverseSets> {
  const lists = { last: new Int32Array(sites).fill(-1), previous: new Int32Array(members.length) };
  await run.forRanges(members.length, 2 ** 19, (from, to) => linkOccurrences(members, from, to, lists));
  return lists;
}

function linkOccurrences(
  members: Int32Array,
  from: number,
  to: number,
  { last, previous }: ReverseSets,
): void {
  for (let at = from; at < to; at++) {
    const site = members[at];
    if (site < 0) continue;
    previous[at] = last[site];
    last[site] = at;
  }
}

/** Sets of one size, with no second-order members, one list after another. */
export function joinSets(parts: NeighborSets[]): NeighborSets {
  const length = parts.reduce((sum, { members }) => sum + members.length, 0);
  const join = <T extends NumberArray>(all: T, of: (part: NeighborSets) => T | undefined): T => {
    parts.reduce((at, part) => (all.set(of(part) ?? [], at), at + part.members.length), 0);
    return all;
  };
  const joined = {
    m: parts[0].m,
    members: join<Int32Array>(new Int32Array(length), ({ members }) => members),
    indirect: new Map(),
    timing: parts[0].timing && {
      ...parts[0].timing,
      ownTimes: Float64Array.from(parts.flatMap(({ timing }) => Array.from(timing?.ownTimes ?? []))),
    },
  };
  if (parts.every(({ detours }) => !detours)) return joined;
  const detours = {
    lengths: join<Float64Array>(new Float64Array(length), (part) => part.detours?.lengths),
    weighted: join<Float64Array>(new Float64Array(length), (part) => part.detours?.weighted),
    branches: join<Uint8Array>(new Uint8Array(length), (part) => part.detours?.branches),
  };
  return { ...joined, detours };
}
