// Lines of sight along a whole list: of points, or of the edges themselves.
import { report } from "../host";
import { setI32 } from "../memory";
import { endEdge, firstEdge, sphere, vertexAt } from "./edges";
import { focusWithin } from "./focus";
import { copyPoint, EARTH_RADIUS, pointAt, squaredDistanceNoInline } from "./points";
import { VIEWPOINT, POINT_BYTES, scratch } from "./scratch";
import { reportContacts, sees } from "./sight";

const POINTS_PER_RUN: i32 = 8;

/** Sets the viewpoint to `centre`, and focuses on a ball that holds a run of points. */
function focusOnRun(centre: usize, first: usize, last: usize): bool {
  let reach = 0.0;
  for (let point = first; point <= last; point += POINT_BYTES)
    reach = max(reach, squaredDistanceNoInline(centre, point));
  copyPoint(centre, scratch + VIEWPOINT);
  // If the points span more than a hemisphere, an arc between them may leave their ball.
  return focusWithin(sphere && reach > EARTH_RADIUS * EARTH_RADIUS ? 3 * EARTH_RADIUS : 1.01 * Math.sqrt(reach));
}

/** Writes, for each point after `start` and before `end`, whether it is visible from the previous one. */
export function markVisibleFromPrevious(points: usize, start: i32, end: i32, seen: usize): void {
  // In open water, one test clears a run of them.
  for (let first = start; first < end - 1; first += POINTS_PER_RUN) {
    const last = min(end - 1, first + POINTS_PER_RUN);
    const isClear = !focusOnRun(pointAt(points, (first + last) >> 1), pointAt(points, first), pointAt(points, last));
    for (let i = first + 1; i <= last; i++) {
      copyPoint(pointAt(points, i - 1), scratch + VIEWPOINT);
      setI32(seen, i, <i32>(isClear || sees(pointAt(points, i))));
    }
  }
}

/** For each edge of some nodes, reports its contacts with the edges after its successor, and its own number for each. */
export function edgeContacts(startNode: i32, endNode: i32): void {
  for (let node = startNode; node < endNode; node++) {
    const first = firstEdge(node);
    const end = endEdge(node);
    if (!end) continue;
    focusOnRun(vertexAt((first + end) >> 1), vertexAt(first), vertexAt(end));
    for (let edge = first; edge < end; edge++) {
      copyPoint(vertexAt(edge), scratch + VIEWPOINT);
      for (let count = reportContacts(vertexAt(edge + 1), edge + 2); count > 0; count--) report(edge);
    }
  }
}
