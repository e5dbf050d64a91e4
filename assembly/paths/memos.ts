// The nearest sites to corners that many paths pass, and their ways to goals. A search that reaches such a corner reads
// its memos, and goes no further. Lengths add up exactly, so a memo changes only the time that a search takes.
import { foundAt, foundCount, Found, mayImprove, offerSite } from "./found";
import { boundByGoals, Goal, goalAt, goalCount, mayServe } from "./goals";
import { turn } from "./mesh";
import { Arrival, bound } from "./queue";
import { cornerCount, MEMO_BYTES, MEMO_BYTES_USED, memos, stateOf, workspace } from "./workspace";

/**
 * For one corner and one rank limit. Or for one corner and one goal, under `keyOf` that goal: then `start` is the
 * goal's heading and `reach` the length of its path, or else 0 and a length that the path exceeds.
 */
@unmanaged
export class Memo {
  /** It lists every site that is nearer than this. */
  reach: f64;
  rankLimit: i32;
  /** The work that searches have done beyond the corner, and that a list might have saved. */
  credit: i32;
  /** The address of its list, and the end of that. An entry is a `Found` without its key. */
  start: usize;
  end: usize;
  next: usize;
}

/** In place of a rank limit: the memo that holds a corner's credit from searches for goals. */
export const ALL_GOALS: i32 = -1;

/** No rank limit is negative, and no two points are within eight bytes. */
export function keyOf(goal: Goal): i32 {
  return ~(<i32>(goal.point >> 3));
}

const MEMO_HEADER_BYTES: usize = 32;
const ENTRY_BYTES: usize = 16;

/** Returns 0 when the space is used up. */
function reserve(bytes: usize): usize {
  const used = load<usize>(workspace, MEMO_BYTES_USED);
  if (used + bytes > MEMO_BYTES) return 0;
  store<usize>(workspace, used + bytes, MEMO_BYTES_USED);
  return memos + used;
}

/** Forgets all memos if little space is left, as the queries have probably moved on. */
export function makeRoomForMemos(): void {
  if (load<usize>(workspace, MEMO_BYTES_USED) < MEMO_BYTES - 4096) return;
  store<usize>(workspace, 0, MEMO_BYTES_USED);
  for (let corner = 0; corner < cornerCount; corner++) stateOf(corner).memos = 0;
}

export function findMemo(corner: i32, rankLimit: i32): Memo | null {
  let at = stateOf(corner).memos;
  while (at && changetype<Memo>(at).rankLimit != rankLimit) at = changetype<Memo>(at).next;
  return changetype<Memo | null>(at);
}

/** The corner's memo, which is empty if it is new. Null when the space is used up. */
export function openMemo(corner: i32, rankLimit: i32): Memo | null {
  const known = findMemo(corner, rankLimit);
  if (known) return known;
  const at = reserve(MEMO_HEADER_BYTES);
  if (!at) return null;
  memory.fill(at, 0, MEMO_HEADER_BYTES);
  const memo = changetype<Memo>(at);
  memo.rankLimit = rankLimit;
  memo.next = stateOf(corner).memos;
  stateOf(corner).memos = at;
  return memo;
}

/** Lists the sites that a search from the memo's corner has just found. */
export function writeMemo(memo: Memo, reach: f64): void {
  const start = reserve(ENTRY_BYTES * <usize>foundCount);
  if (!start) return;
  for (let k = 0; k < foundCount; k++) v128.store(start + ENTRY_BYTES * <usize>k, v128.load(changetype<usize>(foundAt(k))));
  memo.start = start;
  memo.end = start + ENTRY_BYTES * <usize>foundCount;
  memo.reach = reach;
}

/** Offers the paths that go on from an arrival to the memo's sites, if they are taut. */
export function readMemo(memo: Memo, arrival: Arrival): void {
  const lead = arrival.length;
  for (let at = memo.start, end = memo.end; at < end; at += ENTRY_BYTES) {
    const entry = changetype<Found>(at);
    const length = lead + entry.length;
    // The list is in order only to 28 bits.
    if (length > bound * (1 + 1e-8)) return;
    if (length > bound || !mayImprove(entry.site, length)) continue;
    if (isTaut(arrival, entry.heading)) offerSite(entry.site, length * length, length, arrival.firstBend);
  }
}

function isTaut(arrival: Arrival, heading: usize): bool {
  const bend = turn(arrival.point, heading, arrival.parent.point);
  return bend == 0 || (bend > 0 ? arrival.turnsLeft : arrival.turnsRight);
}

/** Takes the taut ways on from an arrival at a corner that its memos know. False if some goal still needs a search. */
export function readGoalMemos(corner: i32, arrival: Arrival): bool {
  let isEnough = true;
  for (let k = 0; k < goalCount; k++) {
    const goal = goalAt(k);
    if (!mayServe(goal, arrival.point, arrival.length)) continue;
    const memo = findMemo(corner, keyOf(goal));
    const length = arrival.length + (memo ? memo.reach : 0.0);
    if (length > goal.length) continue;
    if (!memo || !memo.start) {
      isEnough = false;
      continue;
    }
    if (!isTaut(arrival, memo.start)) continue;
    goal.length = length;
    goal.heading = arrival.firstBend;
    boundByGoals();
  }
  return isEnough;
}
