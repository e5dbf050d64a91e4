// What a cone of view finds in one triangle: sites or goals, and the corner at a vertex.
//
// A cone lies between two rays from the viewpoint, both included. A ray is the address of a point that it passes
// through, or that address plus `REVERSED` for the opposite direction.
import { getI32 } from "../memory";
import { sphere } from "../search/edges";
import { nearestSquared, squaredDistance, squaredDistanceNoInline, xOf, yOf, zOf } from "../search/points";
import { POINT_BYTES } from "../search/scratch";
import { earliestIn, firstSite, leafCount, siteAt, siteBox, siteRanks } from "../search/sites";
import { mayImprove, offerSite } from "./found";
import { boundByGoals, goalAt, goalCount, leadsToGoal, mayHoldGoal } from "./goals";
import { arcOf, roundUp } from "./lengths";
import { next, startOf, turn } from "./mesh";
import { addArrival, Arrival, bound, CONSULT, pushStep } from "./queue";
import { searchNumber, stateOf } from "./workspace";

export const REVERSED: usize = 1;
/** A triangle with more sites than this is searched through their tree. */
const FEW_SITES: i32 = 48;

let edgeCorners: usize = 0;
let cornerWalls: usize = 0;
let edgeEarliest: usize = 0;
let triangleSites: usize = 0;

/** Selects the corners of the mesh and the places of the sites in it. `useSites` must get them in that order. */
export function useMeshSites(cornerOf: usize, corners: usize, earliestBeyond: usize, siteStart: usize): void {
  edgeCorners = cornerOf;
  cornerWalls = corners;
  edgeEarliest = earliestBeyond;
  triangleSites = siteStart;
}

/** The path whose end is the viewpoint, and that point. */
export let viewer: Arrival = changetype<Arrival>(0);
export let viewpoint: usize = 0;
export let rankLimit: i32 = 0;

export function setViewer(arrival: Arrival): void {
  viewer = arrival;
  viewpoint = arrival.point;
}

export function setRankLimit(limit: i32): void {
  rankLimit = limit;
}

@inline
export function cornerAt(edge: i32): i32 {
  return getI32(edgeCorners, edge);
}

/** The half-edge out of a corner along its clockwise wall. */
@inline
export function firstEdgeOf(corner: i32): i32 {
  return getI32(cornerWalls, 2 * corner);
}

/** False for a wall, and for the mouth of a dead end that holds no site of use. */
@inline
export function isWorthCrossing(edge: i32): bool {
  return getI32(edgeEarliest, edge) < rankLimit;
}

/** Positive if a point is left of a ray, negative if it is right. */
@inline
export function sideOfRay(ray: usize, point: usize): f64 {
  return ray & REVERSED ? turn(viewpoint, point, ray - REVERSED) : turn(viewpoint, ray, point);
}

/** With `right` 0, the cone is the whole turn. */
function isInCone(point: usize, right: usize, left: usize): bool {
  return !right || (sideOfRay(right, point) >= 0 && sideOfRay(left, point) <= 0);
}

/** Whether the viewer is a query point, and not a corner. */
@inline
function isQuery(): bool {
  return viewer.edge < 0;
}

@inline
export function lookInTriangle(triangle: i32, right: usize, left: usize): void {
  if (goalCount) {
    if (mayHoldGoal(triangle)) lookForGoals(triangle, right, left);
  } else {
    const start = getI32(triangleSites, triangle);
    const end = getI32(triangleSites, triangle + 1);
    if (end - start > FEW_SITES) lookInNode(1, leafCount, start, end, right, left);
    else if (end > start) lookAtSites(start, end, right, left);
  }
}

function lookForGoals(triangle: i32, right: usize, left: usize): void {
  for (let k = 0; k < goalCount; k++) {
    const goal = goalAt(k);
    if (goal.triangle != triangle || !isInCone(goal.point, right, left)) continue;
    const leg = arcOf(Math.sqrt(squaredDistanceNoInline(viewpoint, goal.point)));
    const length = isQuery() ? 0.0 : viewer.length + roundUp(leg);
    if (length > goal.length) continue;
    goal.length = length;
    goal.isReached = true;
    boundByGoals();
  }
}

function lookAtSites(start: i32, end: i32, right: usize, left: usize): void {
  for (let site = start; site < end; site++) {
    if (getI32(siteRanks, site) >= rankLimit) continue;
    const point = siteAt(site);
    const squared = squaredDistance(viewpoint, point);
    const reach = bound - viewer.length;
    if (squared > reach * reach || !isInCone(point, right, left)) continue;
    const leg = arcOf(Math.sqrt(squared));
    const length = isQuery() ? 0.0 : viewer.length + roundUp(leg);
    if (max(leg, length) <= bound && mayImprove(site, length))
      offerSite(site, isQuery() ? leg : length, length, viewer.firstBend ? viewer.firstBend : point);
  }
}

/** Whether a box is surely all on the left of a ray (`sign` 1) or all on its right (−1). */
function isBeside(box: usize, ray: usize, sign: f64): bool {
  const through = ray & ~REVERSED;
  if (ray & REVERSED) sign = -sign;
  const dx = sign * (xOf(through) - xOf(viewpoint));
  const dy = sign * (yOf(through) - yOf(viewpoint));
  const dz = sign * (zOf(through) - zOf(viewpoint));
  const nx = sphere ? yOf(viewpoint) * dz - zOf(viewpoint) * dy : -dy;
  const ny = sphere ? zOf(viewpoint) * dx - xOf(viewpoint) * dz : dx;
  const nz = sphere ? xOf(viewpoint) * dy - yOf(viewpoint) * dx : 0.0;
  // The corner of the box that is least far along that normal.
  const x = xOf(nx > 0 ? box : box + POINT_BYTES) - xOf(viewpoint);
  const y = yOf(ny > 0 ? box : box + POINT_BYTES) - yOf(viewpoint);
  const z = zOf(nz > 0 ? box : box + POINT_BYTES) - zOf(viewpoint);
  return nx * x + ny * y + nz * z > 1e-9 * (abs(nx) + abs(ny) + abs(nz)) * (abs(x) + abs(y) + abs(z));
}

/** Looks at the sites from `start` up to `end` that are under a node with `width` leaves, nearer child first. */
function lookInNode(node: i32, width: i32, start: i32, end: i32, right: usize, left: usize): void {
  const from = max(start, firstSite(node * width));
  const to = min(end, firstSite((node + 1) * width));
  if (from >= to || earliestIn(node) >= rankLimit) return;
  if (to - from < end - start) {
    const box = siteBox(node);
    const reach = bound - viewer.length;
    if (nearestSquared(box, viewpoint) > reach * reach) return;
    if (right && (isBeside(box, right, -1) || isBeside(box, left, 1))) return;
  }
  if (width == 1) return lookAtSites(from, to, right, left);
  const isSecondNearer = nearestSquared(siteBox(2 * node + 1), viewpoint) < nearestSquared(siteBox(2 * node), viewpoint);
  const near = 2 * node + <i32>isSecondNearer;
  lookInNode(near, width >> 1, start, end, right, left);
  lookInNode(near ^ 1, width >> 1, start, end, right, left);
}

/** Takes note of the vertex that a half-edge starts from, which is in view. */
@inline
export function lookAtVertex(edge: i32): void {
  if (cornerAt(edge) >= 0) reachCorner(edge);
}

/** Whether a wall from a corner, in line with the path to it, leads on and not back. */
function leadsOn(corner: usize, wallEnd: usize): bool {
  const whole = squaredDistanceNoInline(viewpoint, wallEnd);
  return whole > squaredDistanceNoInline(viewpoint, corner) && whole > squaredDistanceNoInline(corner, wallEnd);
}

function reachCorner(edge: i32): void {
  const point = startOf(edge);
  const corner = cornerAt(edge);
  const state = stateOf(corner);
  const chord = Math.sqrt(squaredDistance(viewpoint, point));
  const shortest = state.search == searchNumber() ? state.length : Infinity;
  if (viewer.length + chord > min(bound, shortest)) return;
  const length = viewer.length + roundUp(arcOf(chord));
  if (length >= shortest) return;
  state.length = length;
  state.search = searchNumber();

  // A path can bend only towards a wall that it has passed. At the end of a line the two walls are one.
  const rightWall = startOf(next(firstEdgeOf(corner)));
  const leftWall = startOf(getI32(cornerWalls, 2 * corner + 1));
  const toLeft = turn(point, leftWall, viewpoint);
  const toRight = turn(point, viewpoint, rightWall);
  const turnsLeft = toLeft > 0 || (toLeft == 0 && (leftWall == rightWall || leadsOn(point, leftWall)));
  const turnsRight = toRight > 0 || (toRight == 0 && (leftWall == rightWall || leadsOn(point, rightWall)));
  if (!(turnsLeft || turnsRight) || (goalCount && !leadsToGoal(point, length))) return;

  const arrival = addArrival(length, point, edge);
  arrival.parent = viewer;
  arrival.firstBend = viewer.firstBend ? viewer.firstBend : point;
  arrival.turnsLeft = turnsLeft;
  arrival.turnsRight = turnsRight;
  pushStep(length, arrival, CONSULT, 0, 0);
}
