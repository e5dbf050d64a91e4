// One line of sight, followed from triangle to triangle. For a few far sites that is quicker than a whole view.
import { next, previous, startOf, triangleOf, turn, twin } from "./mesh";
import { earliestBeyondEdge } from "./places";

export const IS_CLEAR: i32 = 0;
export const CROSSES_WALL: i32 = 1;
/** The line meets a vertex, or is very long. */
const IS_UNSETTLED: i32 = 2;

const MAX_STEPS: i32 = 1024;

/** From a point in one triangle to a site in another. */
export function followLine(from: usize, triangle: i32, to: usize, lastTriangle: i32): i32 {
  if (triangle == lastTriangle) return IS_CLEAR;
  let edge = 3 * triangle;
  while (!(turn(from, startOf(edge), to) > 0 && turn(from, startOf(next(edge)), to) < 0))
    if (++edge == 3 * triangle + 3) return IS_UNSETTLED;
  for (let step = 0; step < MAX_STEPS; step++) {
    // A line that enters a dead end with no site can only end at a wall.
    if (earliestBeyondEdge(edge) == i32.MAX_VALUE)
      return turn(to, startOf(edge), startOf(next(edge))) < 0 ? CROSSES_WALL : IS_UNSETTLED;
    const entry = twin(edge);
    if (triangleOf(entry) == lastTriangle) return IS_CLEAR;
    const side = turn(from, to, startOf(previous(entry)));
    if (side == 0) break;
    edge = side > 0 ? next(entry) : previous(entry);
  }
  return IS_UNSETTLED;
}
