// Shortest paths from query points: Dijkstra's algorithm over the corners, which are found by looking from each in turn.
import { getF64, getI32, setF64, setI32 } from "../memory";
import { sphere } from "../search/edges";
import { focusOnBox, runCount } from "../search/focus";
import { KEY_ROUNDING_MARGIN, keyAt, listedAt, squaredOf } from "../search/list";
import { listNearest, setQuery } from "../search/nearest";
import { copyPoint, enclose, fastMin, sagitta, squaredDistanceNoInline } from "../search/points";
import { FOCUS_BOX, MAX_NEIGHBORS, POINT_BYTES, scratch, VIEWPOINT } from "../search/scratch";
import { sees } from "../search/sight";
import { basinOf, BLOCKED, siteAt, siteRanks } from "../search/sites";
import { cornerAt, firstEdgeOf } from "./corners";
import { clearFound, foundAt, foundCount, lastLength, offeredLength } from "./found";
import { addGoal, addGuide, boundByGoals, clearGoals, dropGuidesWithin, estimate, goalAt, goalCount, goalVersion, seeksGoals, setOthersBeyond } from "./goals";
import { boundFor, detourOf, lowerArcOf } from "./lengths";
import { CROSSES_WALL, followLine, IS_CLEAR } from "./line";
import { ALL_GOALS, findMemo, keyOf, makeRoomForMemos, Memo, openMemo, readGoalMemos, readMemo, writeMemo } from "./memos";
import { startOf, walkTo } from "./mesh";
import { triangleOfSite } from "./places";
import {
  addArrival,
  arrivalAt,
  arrivalCount,
  bound,
  clearQueue,
  CONSULT,
  hasOverflowed,
  LOOK,
  popStep,
  pushStep,
  setBound,
  stepCount,
} from "./queue";
import { advanceHorizon, followCone, lookFromCorner, lookFromPoint, setHorizon } from "./view";
import { rankLimit, setRankLimit, setViewer } from "./viewer";
import { LAST_RANK_LIMIT, LAST_TRIANGLE, searchNumber, stateOf, workspace } from "./workspace";

/** A corner earns a memo when its credit, in triangles, is this much more than the work of the search in hand. */
const MEMO_PRICE: i32 = 200;
const GOAL_MEMO_PRICE: i32 = 2000;

/** A memo seeks its goals this much further than the search in hand, for the sake of later ones. */
const MEMO_DETOUR_GROWTH: f64 = 1.75;

/** A search for the nearest sites takes guides once it has looked round this many corners. */
const GUIDE_AFTER: i32 = 16;

/** The basin of the current query, how many guides it may take, and a squared distance that may hold them. */
let queryBasin: i32 = 0;
let maxGuides: i32 = 0;
let guideGuess: f64 = 0;

function chooseGuides(): void {
  copyPoint(arrivalAt(0).point, scratch + VIEWPOINT);
  setQuery(rankLimit, queryBasin);
  const count = min(maxGuides, listNearest(maxGuides, guideGuess));
  for (let k = 0; k < count; k++) {
    const site = listedAt(k);
    if (basinOf(site) == queryBasin) addGuide(siteAt(site), offeredLength(site));
  }
  setOthersBeyond(count < maxGuides ? Infinity : lowerArcOf(squaredOf(keyAt(count - 1))) / KEY_ROUNDING_MARGIN);
}

/** Takes the steps that wait, until none can find a path within the bound. */
function finishSearch(): void {
  for (let looks = 0; stepCount && !hasOverflowed;) {
    const step = popStep();
    if (step.key > bound) return;
    const arrival = step.arrival;
    if (arrival.edge >= 0 && arrival.length > stateOf(cornerAt(arrival.edge)).length) continue;
    setViewer(arrival);
    advanceHorizon(step.key);
    if (step.edge >= 0) {
      followCone(step.edge, step.right, step.left);
      continue;
    }
    // Paths found since the step was queued may have made it less urgent.
    if (arrival.version != <u16>goalVersion) {
      arrival.version = <u16>goalVersion;
      const key = estimate(arrival.point, arrival.length);
      if (key > step.key) {
        if (key < Infinity) pushStep(key, arrival, step.edge, 0, 0);
        continue;
      }
    }
    if (seeksGoals) {
      if (stateOf(cornerAt(arrival.edge)).memos && readGoalMemos(cornerAt(arrival.edge), arrival)) continue;
    } else if (step.edge == CONSULT) {
      const memo = findMemo(cornerAt(arrival.edge), rankLimit);
      if (memo && memo.reach > 0) {
        readMemo(memo, arrival);
        if (memo.reach < Infinity) pushStep(arrival.length + memo.reach, arrival, LOOK, 0, 0);
        continue;
      }
    }
    if (arrival.turnsLeft) lookFromCorner(arrival.edge, true, arrival.parent.point);
    if (arrival.turnsRight) lookFromCorner(arrival.edge, false, arrival.parent.point);
    if (seeksGoals || ++looks % GUIDE_AFTER) continue;
    if (looks == GUIDE_AFTER) chooseGuides();
    dropGuidesWithin(step.key);
  }
}

function locate(point: usize): i32 {
  const triangle = walkTo(point, load<i32>(workspace, LAST_TRIANGLE));
  store<i32>(workspace, triangle, LAST_TRIANGLE);
  return triangle;
}

/** `radius` is a length that the search is likely to reach. It decides only the speed. */
export function searchFromPoint(point: usize, radius: f64): void {
  const triangle = locate(point);
  clearQueue();
  setViewer(addArrival(0, point, -1));
  setHorizon(radius);
  lookFromPoint(triangle);
  finishSearch();
}

/** Credits each corner of the last search with the work done beyond it. Returns one that has earned a memo, or −1. */
function creditCorners(key: i32): i32 {
  makeRoomForMemos();
  let best = -1;
  let most = 0;
  for (let k = arrivalCount - 1; k > 0; k--) {
    const arrival = arrivalAt(k);
    if (!arrival.work) continue;
    arrival.parent.work += arrival.work;
    const memo = openMemo(cornerAt(arrival.edge), key);
    if (!memo) continue;
    memo.credit += arrival.work;
    if (memo.credit <= most) continue;
    most = memo.credit;
    best = cornerAt(arrival.edge);
  }
  return most > (key == ALL_GOALS ? GOAL_MEMO_PRICE : MEMO_PRICE) + arrivalAt(0).work ? best : -1;
}

function searchFromCorner(corner: i32, radius: f64): void {
  const edge = firstEdgeOf(corner);
  clearQueue();
  stateOf(corner).length = 0;
  stateOf(corner).search = searchNumber();
  setViewer(addArrival(0, startOf(edge), edge));
  setHorizon(radius);
  lookFromCorner(edge, true, 0);
  finishSearch();
}

/** Lists one site more than a query wants, so that a query that takes them all from here knows that there is no tie. */
function searchForMemo(corner: i32, m: i32, available: i32, longest: f64, radius: f64): void {
  clearFound(min(m + 1, available));
  setBound(longest);
  searchFromCorner(corner, radius);
  clearGoals();

  const memo = changetype<Memo>(findMemo(corner, rankLimit));
  memo.credit = 0;
  if (hasOverflowed) return;
  writeMemo(memo, foundCount == available ? Infinity : foundCount > m ? lastLength() / KEY_ROUNDING_MARGIN : longest);
}

/**
 * Writes the m nearest sites by path to a point, and their detours. `available` is at least 1, and is the number of
 * sites in its basin that are below the rank limit. `radius` is the straight distance to the mth of them.
 * False if the workspace is too small.
 */
export function nearestByPath(
  point: usize,
  basin: i32,
  limit: i32,
  maxLength: f64,
  available: i32,
  radius: f64,
  m: i32,
  members: usize,
  detours: usize,
): bool {
  setRankLimit(limit);
  queryBasin = basin;
  maxGuides = min(3 * m + 16, MAX_NEIGHBORS);
  guideGuess = (2 * radius * radius * maxGuides) / m;
  clearFound(min(m, available));
  setBound(boundFor(maxLength));
  searchFromPoint(point, radius);
  clearGoals();
  if (hasOverflowed) return false;

  let count = 0;
  for (let k = 0; k < foundCount; k++) {
    const found = foundAt(k);
    const straight = Math.sqrt(squaredDistanceNoInline(point, siteAt(found.site)));
    const detour = detourOf(found.length, straight);
    if (straight + detour > maxLength) continue;
    setI32(members, count, found.site);
    setF64(detours, count++, detour);
  }
  for (; count < m; count++) {
    setI32(members, count, -1);
    setF64(detours, count, 0);
  }

  // Memos serve only queries with the same rank limit.
  if (limit == load<i32>(workspace, LAST_RANK_LIMIT)) {
    const corner = creditCorners(rankLimit);
    if (corner >= 0) searchForMemo(corner, m, available, 1.5 * boundFor(maxLength), radius);
  }
  store<i32>(workspace, limit, LAST_RANK_LIMIT);
  return true;
}

/** Focuses on the lines from a point to some sites. False if there are too many edges about them. */
function focusOnSites(point: usize, members: usize, count: i32): bool {
  const box = scratch + FOCUS_BOX;
  copyPoint(point, scratch + VIEWPOINT);
  enclose(box, point, point, 0);
  for (let k = 0; k < count; k++) {
    if (getI32(members, k) < 0) continue;
    const site = siteAt(getI32(members, k));
    for (let at: usize = 0; at < POINT_BYTES; at += 8) {
      store<f64>(box + at, fastMin(load<f64>(box + at), load<f64>(site + at)));
      store<f64>(box + at, -fastMin(-load<f64>(box + at, POINT_BYTES), -load<f64>(site + at)), POINT_BYTES);
    }
  }
  const squared = squaredDistanceNoInline(box, box + POINT_BYTES);
  if (sphere) enclose(box, box, box + POINT_BYTES, sagitta(squared));
  if (squared > 0) focusOnBox();
  return squared > 0 && runCount >= 0;
}

/** Notes the ways from a corner to the goals of the last search, but for those that it knows well enough. */
function searchForGoalMemos(corner: i32, maxDetours: usize): void {
  const point = startOf(firstEdgeOf(corner));
  changetype<Memo>(findMemo(corner, ALL_GOALS)).credit = 0;
  for (let k = 0; k < goalCount; k++) {
    const goal = goalAt(k);
    const memo = findMemo(corner, keyOf(goal));
    const straight = Math.sqrt(squaredDistanceNoInline(point, goal.point));
    const detour = getF64(maxDetours, goal.pair);
    const isKnown = memo ? memo.start != 0 || memo.reach > boundFor(straight + detour) : false;
    goal.length = isKnown ? -1.0 : boundFor(straight + MEMO_DETOUR_GROWTH * detour);
    goal.heading = 0;
  }
  boundByGoals();
  searchFromCorner(corner, 0);
  for (let k = 0; k < goalCount && !hasOverflowed; k++) {
    const goal = goalAt(k);
    if (goal.length < 0) continue;
    const memo = openMemo(corner, keyOf(goal));
    if (!memo) continue;
    memo.reach = goal.length;
    memo.start = goal.heading;
  }
}

/**
 * Writes the detours from a point to `count` sites, which are −1 for none. False if the workspace is too small.
 */
export function detoursToSites(
  point: usize,
  basin: i32,
  count: i32,
  members: usize,
  maxDetours: usize,
  detours: usize,
): bool {
  // Among few edges, a line of sight is far quicker to test than to find in the mesh.
  const isFocused = focusOnSites(point, members, count);
  for (let pair = 0, triangle = -1; pair < count;) {
    let limit = 0;
    let radius = 0.0;
    for (; pair < count && goalCount < MAX_NEIGHBORS; pair++) {
      const site = getI32(members, pair);
      setF64(detours, pair, site < 0 ? 0.0 : Infinity);
      if (site < 0 || basin == BLOCKED || !(getF64(maxDetours, pair) >= 0)) continue;
      if (basinOf(site) != basin) continue;
      if (isFocused && sees(siteAt(site))) {
        setF64(detours, pair, 0);
        continue;
      }
      if (triangle < 0) triangle = locate(point);
      const line = followLine(point, triangle, siteAt(site), triangleOfSite(site));
      if (line == IS_CLEAR) setF64(detours, pair, 0);
      if (line == IS_CLEAR || (line == CROSSES_WALL && getF64(maxDetours, pair) == 0)) continue;
      const straight = Math.sqrt(squaredDistanceNoInline(point, siteAt(site)));
      addGoal(siteAt(site), triangleOfSite(site), pair, boundFor(straight + getF64(maxDetours, pair)));
      limit = max(limit, getI32(siteRanks, site) + 1);
      radius = max(radius, straight);
    }
    if (!goalCount) continue;

    setRankLimit(limit);
    boundByGoals();
    searchFromPoint(point, radius);
    for (let k = 0; k < goalCount; k++) {
      const goal = goalAt(k);
      const detour = goal.heading
        ? detourOf(goal.length, Math.sqrt(squaredDistanceNoInline(point, goal.point)))
        : Infinity;
      if (detour <= getF64(maxDetours, goal.pair)) setF64(detours, goal.pair, detour);
    }
    const hadRoom = !hasOverflowed;
    const corner = hadRoom ? creditCorners(ALL_GOALS) : -1;
    if (corner >= 0) searchForGoalMemos(corner, maxDetours);
    clearGoals();
    if (!hadRoom) return false;
  }
  return true;
}
