// The sites that a search is asked to reach, when it is not looking for the nearest.
import { squaredDistance } from "../search/points";
import { setBound } from "./queue";
import { GOAL_MARK_SLOTS, GOAL_MARKS, RESULT_BYTES, RESULTS, workspace } from "./workspace";

@unmanaged
export class Goal {
  /** The shortest path so far, 0 if the source sees the goal, or at first the longest path that is of use. */
  length: f64;
  point: usize;
  triangle: i32;
  /** Where its result belongs. */
  pair: i32;
  isReached: bool;
}

export let goalCount: i32 = 0;

@inline
export function goalAt(k: i32): Goal {
  return changetype<Goal>(workspace + RESULTS + RESULT_BYTES * <usize>k);
}

@inline
function markOf(triangle: i32): usize {
  return workspace + GOAL_MARKS + <usize>(triangle & (GOAL_MARK_SLOTS - 1));
}

@inline
export function mayHoldGoal(triangle: i32): bool {
  return load<bool>(markOf(triangle));
}

export function addGoal(point: usize, triangle: i32, pair: i32, longest: f64): void {
  const goal = goalAt(goalCount++);
  goal.length = longest;
  goal.point = point;
  goal.triangle = triangle;
  goal.pair = pair;
  goal.isReached = false;
  store<bool>(markOf(triangle), true);
}

export function clearGoals(): void {
  while (goalCount) store<bool>(markOf(goalAt(--goalCount).triangle), false);
}

export function boundByGoals(): void {
  let longest = 0.0;
  for (let k = 0; k < goalCount; k++) longest = max(longest, goalAt(k).length);
  setBound(longest * (1 + 1e-9));
}

/** Whether a path of this length to a point could go on to a goal, and be the shortest yet. */
export function leadsToGoal(point: usize, length: f64): bool {
  for (let k = 0; k < goalCount; k++) {
    const goal = goalAt(k);
    const left = goal.length * (1 + 1e-9) - length;
    if (left > 0 && squaredDistance(point, goal.point) <= left * left) return true;
  }
  return false;
}
