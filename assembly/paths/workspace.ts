// One thread's memory for path searches. Unlike the scratch block, it lasts from one kernel call to the next.
import { MAX_NEIGHBORS } from "../search/scratch";

// Offsets from `workspace`.
export const SEARCH_NUMBER: usize = 0;
export const LAST_TRIANGLE: usize = 4;
export const LAST_RANK_LIMIT: usize = 8;
export const MEMO_BYTES_USED: usize = 12;
/** The counts of a search that has paused (see field.ts). */
export const PAUSED_SITES: usize = 16;
export const PAUSED_ARRIVALS: usize = 20;
export const PAUSED_STEPS: usize = 24;
export const OFFERS: usize = 64;
export const OFFER_SLOTS: i32 = 1024;
export const GOAL_MARKS: usize = OFFERS + 16 * <usize>OFFER_SLOTS;
export const GOAL_MARK_SLOTS: i32 = 4096;
export const FOUND_SITES: usize = GOAL_MARKS + <usize>GOAL_MARK_SLOTS;
export const RESULT_BYTES: usize = 24;
export const GOALS: usize = FOUND_SITES + RESULT_BYTES * <usize>(MAX_NEIGHBORS + 2);
const CORNER_STATES: usize = GOALS + RESULT_BYTES * <usize>MAX_NEIGHBORS;

const CORNER_BYTES: usize = 24;
export const MEMO_BYTES: usize = 12 << 20;
export const ARRIVAL_BYTES: usize = 32;
export const STEP_BYTES: usize = 24;
export const CONE_BYTES: usize = 12;

/** What is known of a corner. */
@unmanaged
export class CornerState {
  /** The shortest path to it so far, if `search` is the number of the current search. */
  length: f64;
  search: i32;
  /** The point that its last leg starts from. */
  from: usize;
  /** The address of its first memo, or 0. */
  memos: usize;
}

export let workspace: usize = 0;
export let cornerCount: i32 = 0;
/** How many arrivals, steps and cones there is room for. */
export let capacity: i32 = 0;
export let memos: usize = 0;
export let arrivals: usize = 0;
export let steps: usize = 0;
export let cones: usize = 0;

export function pathWorkspaceBytes(corners: i32, room: i32): f64 {
  const perItem = <f64>(ARRIVAL_BYTES + STEP_BYTES + CONE_BYTES);
  return <f64>(CORNER_STATES + MEMO_BYTES) + <f64>CORNER_BYTES * <f64>corners + perItem * <f64>room;
}

/** Selects this thread's workspace. `isNew` clears it. */
export function usePathWorkspace(address: usize, corners: i32, room: i32, isNew: bool): void {
  workspace = address;
  cornerCount = corners;
  capacity = room;
  memos = address + CORNER_STATES + CORNER_BYTES * <usize>corners;
  arrivals = memos + MEMO_BYTES;
  steps = arrivals + ARRIVAL_BYTES * <usize>room;
  cones = steps + STEP_BYTES * <usize>room;
  if (isNew) memory.fill(address, 0, memos - address);
}

@inline
export function stateOf(corner: i32): CornerState {
  return changetype<CornerState>(workspace + CORNER_STATES + CORNER_BYTES * <usize>corner);
}

@inline
export function searchNumber(): i32 {
  return load<i32>(workspace, SEARCH_NUMBER);
}
