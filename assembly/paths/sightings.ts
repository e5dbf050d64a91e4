// The sites, or the goals, that a cone of view finds in one triangle.
import { nearestSquared, squaredDistance, squaredDistanceNoInline } from "../search/points";
import { sees } from "../search/sight";
import { siteAt } from "../search/sites";
import { mayImprove, offerSite } from "./found";
import { boundByGoals, goalAt, goalCount, mayHoldGoal, seeksGoals } from "./goals";
import { legOf, roundUp } from "./lengths";
import { earliestInTriangle, earliestUnder, firstPlace, firstPlaceIn, leafOf, placeBox, rankInPlace, siteInPlace } from "./places";
import { bound } from "./queue";
import { isBySight, isInCone, missesBox, rankLimit, sideOfRay, viewer, viewpoint } from "./viewer";

/** A triangle with more sites than this is searched through their tree. */
const FEW_SITES: i32 = 32;

/** Whether the viewer is a query point, and not a corner. */
@inline
function isQuery(): bool {
  return viewer.edge < 0;
}

@inline
export function lookInTriangle(triangle: i32, right: usize, left: usize): void {
  if (earliestInTriangle(triangle) >= rankLimit) return;
  if (!seeksGoals) lookForSites(triangle, right, left);
  else if (mayHoldGoal(triangle)) lookForGoals(triangle, right, left);
}

function lookForSites(triangle: i32, right: usize, left: usize): void {
  const start = firstPlaceIn(triangle);
  const end = firstPlaceIn(triangle + 1);
  if (end - start <= FEW_SITES) return lookAtSites(start, end, right, left);
  // The lowest node that has them all.
  const height = 32 - clz(leafOf(start) ^ leafOf(end - 1));
  lookInNode(leafOf(start) >> height, 1 << height, start, end, right, left);
}

function lookForGoals(triangle: i32, right: usize, left: usize): void {
  let hasImproved = false;
  for (let k = 0; k < goalCount; k++) {
    const goal = goalAt(k);
    if (goal.triangle != triangle || !isInCone(goal.point, right, left)) continue;
    const leg = legOf(squaredDistanceNoInline(viewpoint, goal.point));
    const length = isQuery() ? 0.0 : viewer.length + roundUp(leg);
    if (length > goal.length) continue;
    goal.length = length;
    goal.heading = viewer.firstBend ? viewer.firstBend : goal.point;
    hasImproved = true;
  }
  if (hasImproved) boundByGoals();
}

function lookAtSites(start: i32, end: i32, right: usize, left: usize): void {
  for (let place = start; place < end; place++) {
    if (rankInPlace(place) >= rankLimit) continue;
    const site = siteInPlace(place);
    const point = siteAt(site);
    const squared = squaredDistance(viewpoint, point);
    const reach = bound - viewer.length;
    if (squared > reach * reach) continue;
    const fromRight = right ? sideOfRay(right, point) : 1.0;
    if (fromRight < 0) continue;
    const fromLeft = right ? sideOfRay(left, point) : -1.0;
    if (fromLeft > 0) continue;
    if (isBySight) {
      // Along the edge of a cone the line may touch a barrier, and then it is blocked.
      if ((fromRight > 0 && fromLeft < 0) || sees(point)) offerSite(site, squared, 0, point);
      continue;
    }
    const leg = legOf(squared);
    const length = isQuery() ? 0.0 : viewer.length + roundUp(leg);
    if (max(leg, length) <= bound && mayImprove(site, length))
      offerSite(site, isQuery() ? leg * leg : length * length, length, viewer.firstBend ? viewer.firstBend : point);
  }
}

/** Looks at the places from `start` up to `end` that are under a node with `width` leaves, nearer child first. */
function lookInNode(node: i32, width: i32, start: i32, end: i32, right: usize, left: usize): void {
  const from = max(start, firstPlace(node * width));
  const to = min(end, firstPlace((node + 1) * width));
  if (from >= to || earliestUnder(node) >= rankLimit) return;
  const box = placeBox(node);
  const reach = bound - viewer.length;
  if (nearestSquared(box, viewpoint) > reach * reach) return;
  if (to - from > FEW_SITES && missesBox(box, right, left)) return;
  if (width == 1) return lookAtSites(from, to, right, left);
  const isSecondNearer = nearestSquared(placeBox(2 * node + 1), viewpoint) < nearestSquared(placeBox(2 * node), viewpoint);
  const near = 2 * node + <i32>isSecondNearer;
  lookInNode(near, width >> 1, start, end, right, left);
  lookInNode(near ^ 1, width >> 1, start, end, right, left);
}

