// First-order neighbours: the m nearest earlier sites that the eye can see (Algorithms 1 and 2 of the paper).
import { getI32, setI32 } from "../memory";
import { sphere, useEdges } from "./edges";
import { clearReach, focusOnBox, focusWithin } from "./focus";
import { cast, openView } from "./horizon";
import { ceilingAt, FARTHEST, keyAt, listedAt, MARGIN, squaredOf } from "./list";
import { forgetNearby, listForTarget } from "./nearby";
import { basin, ceiling, listNearest, scan, seek } from "./nearest";
import { copyPoint, enclose, farthestSquared, pointAt, sag, squaredGap } from "./points";
import { EYE, FOCUS_BOX, OPEN_CENTRE, POINT, scratch } from "./scratch";
import { isClosed } from "./shadows";
import { sees } from "./sight";
import { basinOf, LAST, siteAt, siteBox, useSites } from "./sites";

/** Each ring of a widening search ends at this many times the squared distance where it starts. */
const RING: f64 = 3;
/** The first guess at a seeker's squared radius, against that of the one before. */
const WIDER: f64 = 1.35;
const BLOCKED: i32 = 0;

/** The radius of a ball of open water, and how many searches have found no edge. */
let openRadius: f64 = 0;
let cleared: i32 = 0;

/** Writes the sets of the seekers from `start` up to `end`. `edges` is 0 with no barriers, and `ranks` for targets. */
export function firstOrder(
  edges: usize,
  sites: usize,
  points: usize,
  basins: usize,
  ranks: usize,
  start: i32,
  end: i32,
  m: i32,
  sets: usize,
): void {
  if (edges) useEdges(edges);
  useSites(sites);
  openRadius = 0;
  forgetNearby();
  // Seekers come in spatial order, and in most orderings the sites before a rank thin out as the rank falls.
  let area = Infinity;
  for (let i = start; i < end; i++) {
    const set = sets + 4 * <usize>i * <usize>m;
    const rank = ranks ? getI32(ranks, i) : LAST;
    let count = 0;
    if (getI32(basins, i) != BLOCKED && rank > 0) {
      const stride = squaredGap(pointAt(points, i), scratch + EYE);
      copyPoint(pointAt(points, i), scratch + EYE);
      seek(rank, getI32(basins, i));
      const guess = (WIDER * area) / <f64>rank;
      const listed = ranks ? listNearest(m, guess) : listForTarget(m, guess, stride);
      area = listed < m ? Infinity : squaredOf(keyAt(m - 1)) * <f64>rank;
      count = edges && !isInOpenBall(min(m, listed)) ? takeVisible(listed, m, set) : take(min(m, listed), set, 0);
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
  return Math.sqrt(squaredOf(keyAt(listed - 1)) * MARGIN);
}

/** In open water one test clears all m. */
function isInOpenBall(listed: i32): bool {
  return radiusOf(listed) + Math.sqrt(squaredGap(scratch + OPEN_CENTRE, scratch + EYE)) < openRadius;
}

/** A wide ball of open water will serve the next seekers too. Now and then, try one. */
function tryOpenBall(radius: f64): void {
  if (++cleared & 3) return;
  for (let reach = 2 * radius, tries = 0; tries < 4 && !focusWithin(reach); reach *= 2.5, tries++) {
    copyPoint(scratch + EYE, scratch + OPEN_CENTRE);
    openRadius = reach;
  }
}

/** By a shore the sites are all to one side, and their box takes in far less land than the ball would. */
export function focusOnListed(start: i32, end: i32): bool {
  const box = scratch + FOCUS_BOX;
  let low = v128.load(scratch + EYE);
  let high = low;
  let lowZ = v128.load64_zero(scratch + EYE, 16);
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
  if (sphere) enclose(box, box, box + POINT, sag(squaredOf(keyAt(end - 1)) * MARGIN));
  return focusOnBox();
}

/** Adds to a set, until it has m, those of a stretch of the list that the eye sees. The focus must cover them. */
export function takeSeen(start: i32, end: i32, m: i32, set: usize, count: i32): i32 {
  for (let k = start; k < end && count < m; k++) {
    const site = listedAt(k);
    if (basinOf(site) == basin && (squaredOf(keyAt(k)) < clearReach || sees(siteAt(site)))) setI32(set, count++, site);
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
  let count = takeSeen(0, head, m, set, 0);
  if (count < m && head < listed) {
    focusOnListed(head, listed);
    count = takeSeen(head, listed, m, set, count);
  }
  if (count == m) return count;
  openView();
  return takeBeyond(m, set, count);
}

/** Goes on from the end of the list ring by ring, passing over what lies in the shadow of the barriers inside the ring. */
export function takeBeyond(m: i32, set: usize, count: i32): i32 {
  const farthest = min(FARTHEST, ceilingAt(farthestSquared(siteBox(1), scratch + EYE) * MARGIN));
  for (let ring = 0; count < m && ceiling < farthest; ring++) {
    const done = squaredOf(ceiling);
    // With most of the set found, the next few sites will often do, and testing them is cheaper than casting shadows.
    if (ring > 0 || 2 * count < m) cast(done);
    if (isClosed()) break;
    const top = done > 0 ? ceilingAt(RING * done) : farthest;
    focusWithin(Math.sqrt(squaredOf(top)));
    count = take(scan(ceiling, top, m - count), set, count);
  }
  return count;
}
