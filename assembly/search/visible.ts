// First-order neighbours: the m nearest earlier sites that are visible from a point (Algorithms 1 and 2 of the paper).
import { getI32, setI32 } from "../memory";
import { sphere } from "./edges";
import { clearSquaredRadius, focusOnBox, focusWithin } from "./focus";
import { castShadows, openView } from "./horizon";
import { ceilingAt, MAX_KEY, keyAt, listedAt, KEY_ROUNDING_MARGIN, squaredOf } from "./list";
import { forgetNearby, listForTarget } from "./nearby";
import { basin, ceiling, listNearest, scan, setQuery } from "./nearest";
import { copyPoint, enclose, farthestSquared, pointAt, sagitta, squaredDistanceNoInline } from "./points";
import { VIEWPOINT, FOCUS_BOX, OPEN_CENTRE, POINT_BYTES, scratch } from "./scratch";
import { isClosed } from "./shadows";
import { sees } from "./sight";
import { basinOf, BLOCKED, siteAt, siteBox, TARGET_RANK } from "./sites";

/** Each ring of a widening search ends at this many times the squared distance where it starts. */
const RING_GROWTH: f64 = 3;
/** The first guess at a point's squared search radius, as a multiple of the previous point's. */
export const GUESS_GROWTH: f64 = 1.35;

/** In place of a set's first member: the set is still to be searched for. */
export const PUT_OFF: i32 = -2;

/** The radius of a ball of open water, and how many searches have found no edge. */
let openRadius: f64 = 0;
let cleared: i32 = 0;

/**
 * Writes the neighbour sets of the query points from `start` up to `end`. `ranks` is 0 for targets.
 * Unless `isThorough`, a set with a hidden member is PUT_OFF. With `isRepair`, only the sets that are PUT_OFF are written.
 * Call `useSites` first, and `useEdges` if there are barriers.
 */
export function firstOrder(
  hasBarriers: bool,
  isRepair: bool,
  isThorough: bool,
  points: usize,
  basins: usize,
  ranks: usize,
  start: i32,
  end: i32,
  m: i32,
  sets: usize,
): void {
  forgetOpenBall();
  forgetNearby();
  // Query points come in spatial order, and in most orderings the sites before a rank thin out as the rank falls.
  let area = Infinity;
  for (let i = start; i < end; i++) {
    const set = sets + 4 * <usize>i * <usize>m;
    const rank = ranks ? getI32(ranks, i) : TARGET_RANK;
    if (isRepair && getI32(set, 0) != PUT_OFF) continue;
    let count = 0;
    if (getI32(basins, i) != BLOCKED && rank > 0) {
      const stride = squaredDistanceNoInline(pointAt(points, i), scratch + VIEWPOINT);
      copyPoint(pointAt(points, i), scratch + VIEWPOINT);
      setQuery(rank, getI32(basins, i));
      const guess = (GUESS_GROWTH * area) / <f64>rank;
      const listed = ranks ? listNearest(m, guess) : listForTarget(m, guess, stride);
      area = listed < m ? Infinity : squaredOf(keyAt(m - 1)) * <f64>rank;
      if (isThorough) count = takeVisible(listed, m, set);
      else if (!hasBarriers || seesAllListed(min(m, listed))) count = take(min(m, listed), set, 0);
      else setI32(set, count++, PUT_OFF);
    }
    while (count < m) setI32(set, count++, -1);
  }
}

/** Adds the head of the list to a set. */
function take(listed: i32, set: usize, count: i32): i32 {
  for (let k = 0; k < listed; k++) setI32(set, count + k, listedAt(k));
  return count + listed;
}

function radiusOf(listed: i32): f64 {
  return Math.sqrt(squaredOf(keyAt(listed - 1)) * KEY_ROUNDING_MARGIN);
}

export function forgetOpenBall(): void {
  openRadius = 0;
}

/** Whether the first `listed` sites of the list are all visible. */
export function seesAllListed(listed: i32): bool {
  if (isInOpenBall(listed)) return true;
  if (!focusOnListed(0, listed)) {
    tryOpenBall(radiusOf(listed));
    return true;
  }
  // The farthest are the most likely to be hidden.
  for (let k = listed - 1; k >= 0; k--) {
    const site = listedAt(k);
    if (basinOf(site) != basin || (squaredOf(keyAt(k)) >= clearSquaredRadius && !sees(siteAt(site)))) return false;
  }
  return true;
}

/** Whether the listed sites all lie in the known ball of open water, and so need no test. */
function isInOpenBall(listed: i32): bool {
  return radiusOf(listed) + Math.sqrt(squaredDistanceNoInline(scratch + OPEN_CENTRE, scratch + VIEWPOINT)) < openRadius;
}

/** A wide ball of open water serves the next query points too, so every fourth clear search tries to find one. */
function tryOpenBall(radius: f64): void {
  if (++cleared & 3) return;
  for (let reach = 2 * radius, tries = 0; tries < 4 && !focusWithin(reach); reach *= 2.5, tries++) {
    copyPoint(scratch + VIEWPOINT, scratch + OPEN_CENTRE);
    openRadius = reach;
  }
}

/** Focuses on the box of some listed sites. Near a shore they lie to one side, so it covers far less land than a ball. */
export function focusOnListed(start: i32, end: i32): bool {
  const box = scratch + FOCUS_BOX;
  let low = v128.load(scratch + VIEWPOINT);
  let high = low;
  let lowZ = v128.load64_zero(scratch + VIEWPOINT, 16);
  let highZ = lowZ;
  for (let k = start; k < end; k++) {
    const site = siteAt(listedAt(k));
    low = f64x2.pmin(low, v128.load(site));
    high = f64x2.pmax(high, v128.load(site));
    lowZ = f64x2.pmin(lowZ, v128.load64_zero(site, 16));
    highZ = f64x2.pmax(highZ, v128.load64_zero(site, 16));
  }
  v128.store(box, low);
  v128.store64_lane(box, lowZ, 0, 16);
  v128.store(box, high, 24);
  v128.store64_lane(box, highZ, 0, 40);
  if (sphere) enclose(box, box, box + POINT_BYTES, sagitta(squaredOf(keyAt(end - 1)) * KEY_ROUNDING_MARGIN));
  return focusOnBox();
}

/** Adds to a set, until it has m, the visible sites in a range of the list. The focus must cover them. */
export function takeVisibleListed(start: i32, end: i32, m: i32, set: usize, count: i32): i32 {
  for (let k = start; k < end && count < m; k++) {
    const site = listedAt(k);
    if (basinOf(site) == basin && (squaredOf(keyAt(k)) < clearSquaredRadius || sees(siteAt(site))))
      setI32(set, count++, site);
  }
  return count;
}

/** Fills a set from the list of the nearest sites, and from beyond it if need be. Returns its size. */
export function takeVisible(listed: i32, m: i32, set: usize): i32 {
  const head = min(m, listed);
  if (!focusOnListed(0, head)) {
    tryOpenBall(radiusOf(head));
    return take(head, set, 0);
  }
  let count = takeVisibleListed(0, head, m, set, 0);
  if (count < m && head < listed) {
    focusOnListed(head, listed);
    count = takeVisibleListed(head, listed, m, set, count);
  }
  if (count == m) return count;
  openView();
  return takeBeyond(m, set, count);
}

/** Searches outwards from the end of the list, ring by ring, skipping what nearer barriers put in shadow. */
export function takeBeyond(m: i32, set: usize, count: i32): i32 {
  const farthest = min(MAX_KEY, ceilingAt(farthestSquared(siteBox(1), scratch + VIEWPOINT) * KEY_ROUNDING_MARGIN));
  for (let ring = 0; count < m && ceiling < farthest; ring++) {
    const done = squaredOf(ceiling);
    // With most of the set found, the next few sites will often do, and testing them is cheaper than casting shadows.
    if (ring > 0 || 2 * count < m) castShadows(done);
    if (isClosed()) break;
    const top = done > 0 ? ceilingAt(RING_GROWTH * done) : farthest;
    focusWithin(Math.sqrt(squaredOf(top)));
    count = take(scan(ceiling, top, m - count), set, count);
  }
  return count;
}
