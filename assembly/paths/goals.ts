// The sites that a search heads for, as in A*. They are either all that it is asked to reach, or guides: the sites
// nearest in a straight line, which are the likeliest to be the nearest by path.
import { fastMin, squaredDistance, squaredDistanceNoInline } from "../search/points";
import { lowerArcOf } from "./lengths";
import { bound, setBound } from "./queue";
import { GOAL_MARK_SLOTS, GOAL_MARKS, GOALS, RESULT_BYTES, workspace } from "./workspace";

@unmanaged
export class Goal {
  /** The shortest path so far, 0 if the source sees the goal, or at first the longest path that is of use. */
  length: f64;
  point: usize;
  triangle: i32;
  /** Where its result belongs. */
  pair: i32;
  /** The first bend of that path, or the goal if it has none; 0 until one is found. */
  heading: usize;
}

/** Covers the rounding error of an estimate. */
const MARGIN: f64 = 1 - 1e-9;

export let goalCount: i32 = 0;
/** Whether the goals are all that the search looks for. */
export let seeksGoals: bool = false;
/** Grows whenever estimates may have changed. */
export let goalVersion: i32 = 0;
/** No path to a site that is not a goal is shorter than this. */
let othersBeyond: f64 = 0;

@inline
export function goalAt(k: i32): Goal {
  return changetype<Goal>(workspace + GOALS + RESULT_BYTES * <usize>k);
}

@inline
function markOf(triangle: i32): usize {
  return workspace + GOAL_MARKS + <usize>(triangle & (GOAL_MARK_SLOTS - 1));
}

@inline
export function mayHoldGoal(triangle: i32): bool {
  return load<bool>(markOf(triangle));
}

export function addGuide(point: usize, length: f64): Goal {
  const goal = goalAt(goalCount++);
  goal.length = length;
  goal.point = point;
  return goal;
}

export function setOthersBeyond(length: f64): void {
  othersBeyond = length;
  goalVersion++;
}

export function addGoal(point: usize, triangle: i32, pair: i32, longest: f64): void {
  const goal = addGuide(point, longest);
  goal.triangle = triangle;
  goal.pair = pair;
  goal.heading = 0;
  store<bool>(markOf(triangle), true);
  seeksGoals = true;
  othersBeyond = Infinity;
}

export function clearGoals(): void {
  if (seeksGoals) for (let k = 0; k < goalCount; k++) store<bool>(markOf(goalAt(k).triangle), false);
  goalCount = 0;
  seeksGoals = false;
  othersBeyond = 0;
}

export function boundByGoals(): void {
  let longest = 0.0;
  for (let k = 0; k < goalCount; k++) longest = max(longest, goalAt(k).length);
  setBound(longest / MARGIN);
  goalVersion++;
}

/** Whether a path that comes to a point with this length could go on to improve on a goal's. */
export function mayServe(goal: Goal, point: usize, length: f64): bool {
  return MARGIN * (length + lowerArcOf(squaredDistanceNoInline(point, goal.point))) <= goal.length;
}

/** Records a path to a site, if that is a guide. */
export function reachGuide(point: usize, length: f64): void {
  for (let k = 0; k < goalCount; k++) {
    if (goalAt(k).point != point) continue;
    goalAt(k).length = length;
    goalVersion++;
  }
}

/** Drops the guides that no path longer than `length` can improve on. */
export function dropGuidesWithin(length: f64): void {
  for (let k = goalCount - 1; k >= 0; k--) {
    if (goalAt(k).length >= MARGIN * length) continue;
    goalCount--;
    goalAt(k).length = goalAt(goalCount).length;
    goalAt(k).point = goalAt(goalCount).point;
  }
}

/** A lower bound on the paths that come to a point with this length, and go on to improve on a site's; or Infinity. */
export function estimate(point: usize, length: f64): f64 {
  let least = max(length, othersBeyond);
  if (least == length) return least;
  const most = bound;
  const lead = MARGIN * length;
  for (let k = 0; k < goalCount; k++) {
    const goal = goalAt(k);
    const useful = fastMin(fastMin(goal.length, least), most);
    const left = useful - lead;
    const squared = squaredDistance(point, goal.point);
    if (squared * MARGIN * MARGIN > left * abs(left)) continue;
    const total = MARGIN * (length + lowerArcOf(squared));
    if (total <= useful) least = total;
  }
  return max(length, least);
}
