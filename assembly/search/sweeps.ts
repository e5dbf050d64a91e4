// Lines of sight along a whole list: of points, or of the edges themselves.
import { setI32 } from "../memory";
import { endEdge, firstEdge, sphere, useEdges, vertexAt } from "./edges";
import { focusWithin } from "./focus";
import { report } from "./host";
import { copyPoint, EARTH_RADIUS, pointAt, squaredGap } from "./points";
import { EYE, POINT, scratch } from "./scratch";
import { reportContacts, sees } from "./sight";

const POINTS_PER_RUN: i32 = 8;

/** Stands at `centre`, and focuses on a ball that holds a run of points. */
function focusOnRun(centre: usize, first: usize, last: usize): bool {
  let reach = 0.0;
  for (let point = first; point <= last; point += POINT) reach = max(reach, squaredGap(centre, point));
  copyPoint(centre, scratch + EYE);
  // Between points of more than half the sphere, an arc may leave their ball.
  return focusWithin(sphere && reach > EARTH_RADIUS * EARTH_RADIUS ? 3 * EARTH_RADIUS : 1.01 * Math.sqrt(reach));
}

/** Writes, for each point after `start` and before `end`, whether the one before it sees it. */
export function seenInTurn(edges: usize, points: usize, start: i32, end: i32, seen: usize): void {
  useEdges(edges);
  // In open water, one test clears a run of them.
  for (let first = start; first < end - 1; first += POINTS_PER_RUN) {
    const last = min(end - 1, first + POINTS_PER_RUN);
    const isClear = !focusOnRun(pointAt(points, (first + last) >> 1), pointAt(points, first), pointAt(points, last));
    for (let i = first + 1; i <= last; i++) {
      copyPoint(pointAt(points, i - 1), scratch + EYE);
      setI32(seen, i, <i32>(isClear || sees(pointAt(points, i))));
    }
  }
}

/** For each edge of some nodes, reports its contacts with the edges after its successor, then −1 minus its number. */
export function edgeContacts(edges: usize, startNode: i32, endNode: i32): void {
  useEdges(edges);
  for (let node = startNode; node < endNode; node++) {
    const first = firstEdge(node);
    const end = endEdge(node);
    if (!end) continue;
    focusOnRun(vertexAt((first + end) >> 1), vertexAt(first), vertexAt(end));
    for (let edge = first; edge < end; edge++) {
      copyPoint(vertexAt(edge), scratch + EYE);
      if (reportContacts(vertexAt(edge + 1), edge + 2)) report(-1 - edge);
    }
  }
}
