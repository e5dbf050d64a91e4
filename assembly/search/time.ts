// The nearest sites in space and time, in a straight line. The k-d tree is over places, and each place lists its sites in
// order of time, so that a search can take only the few that are nearest in time.
import { getF64, getI32, setF64, setI32 } from "../memory";
import { ceilingAt, KEY_ROUNDING_MARGIN, keyFor, squaredOf } from "./list";
import { nearestSquared, pointAt, squaredDistance } from "./points";
import { basinOf, BLOCKED, earliestIn, firstSite, leafCount, siteAt, siteBox } from "./sites";

/** For each node, the first and the last time. */
let spans: usize = 0;
/** Place p has the entries from `starts[p]` up to `starts[p + 1]`: their times, ranks and sites. */
let starts: usize = 0;
let times: usize = 0;
let ranks: usize = 0;
let sites: usize = 0;
let speed: f64 = 0;
let maxPerPlace: i32 = 0;

// The present query, and its list so far. No key above `worst` is wanted.
let point: usize = 0;
let time: f64 = 0;
let basin: i32 = 0;
let rankLimit: i32 = 0;
let keys: usize = 0;
let members: usize = 0;
let size: i32 = 0;
let capacity: i32 = 0;
let worst: i64 = 0;

/** How far a time is outside the span of a node. */
@inline
export function lagToSpan(nodeSpans: usize, node: i32, at: f64): f64 {
  const before = getF64(nodeSpans, 2 * node) - at;
  const after = at - getF64(nodeSpans, 2 * node + 1);
  return before > 0 ? before : after > 0 ? after : 0;
}

@inline
function mayBeWanted(squared: f64): bool {
  return squared <= squaredOf(worst) * KEY_ROUNDING_MARGIN;
}

function insert(key: i64, site: i32): void {
  let at = size < capacity ? size++ : size - 1;
  for (; at > 0 && load<i64>(keys + 8 * <usize>(at - 1)) > key; at--) {
    store<i64>(keys + 8 * <usize>at, load<i64>(keys + 8 * <usize>(at - 1)));
    setI32(members, at, getI32(members, at - 1));
  }
  store<i64>(keys + 8 * <usize>at, key);
  setI32(members, at, site);
  if (size == capacity) worst = load<i64>(keys + 8 * <usize>(size - 1));
}

/** Goes outwards from the query's time. Of two that are equally far, the earlier comes first. */
function visitPlace(place: i32): void {
  const inSpace = squaredDistance(point, siteAt(place));
  if (!mayBeWanted(inSpace) || basinOf(place) != basin) return;
  const first = getI32(starts, place);
  const end = getI32(starts, place + 1);
  let later = first;
  for (let high = end; later < high; ) {
    const middle = (later + high) >> 1;
    if (getF64(times, middle) < time) later = middle + 1;
    else high = middle;
  }
  for (let earlier = later - 1, taken = 0; taken < maxPerPlace && (earlier >= first || later < end); ) {
    const goesBack = later == end || (earlier >= first && time - getF64(times, earlier) <= getF64(times, later) - time);
    const entry = goesBack ? earlier-- : later++;
    const inTime = speed * (getF64(times, entry) - time);
    const squared = inSpace + inTime * inTime;
    if (!mayBeWanted(squared)) return;
    if (getI32(ranks, entry) >= rankLimit) continue;
    taken++;
    const key = keyFor(squared, getI32(ranks, entry));
    if (key <= worst) insert(key, getI32(sites, entry));
  }
}

@inline
function squaredToNode(node: i32): f64 {
  if (earliestIn(node) >= rankLimit) return NaN;
  const inTime = speed * lagToSpan(spans, node, time);
  return nearestSquared(siteBox(node), point) + inTime * inTime;
}

function visit(node: i32): void {
  if (node >= leafCount) {
    for (let place = firstSite(node), end = firstSite(node + 1); place < end; place++) visitPlace(place);
    return;
  }
  const left = squaredToNode(2 * node);
  const right = squaredToNode(2 * node + 1);
  const isRightFirst = right < left;
  if (mayBeWanted(isRightFirst ? right : left)) visit(2 * node + <i32>isRightFirst);
  if (mayBeWanted(isRightFirst ? left : right)) visit(2 * node + <i32>!isRightFirst);
}

/** The places are those of the last `useSites`. */
export function useSeries(
  nodeSpans: usize,
  entryStarts: usize,
  entryTimes: usize,
  entryRanks: usize,
  entrySites: usize,
  distancePerTime: f64,
  perPlace: i32,
): void {
  spans = nodeSpans;
  starts = entryStarts;
  times = entryTimes;
  ranks = entryRanks;
  sites = entrySites;
  speed = distancePerTime;
  maxPerPlace = perPlace;
}

/**
 * Writes the m nearest sites in the basin of each query from `start` up to `end`, padded with −1, and the distance within
 * which its list is complete. `maxLengths` may be 0 for no limit. `scratch` has room for m keys.
 */
export function nearestInTime(
  points: usize,
  queryTimes: usize,
  basins: usize,
  rankLimits: usize,
  maxLengths: usize,
  start: i32,
  end: i32,
  m: i32,
  sets: usize,
  radii: usize,
  scratch: usize,
): void {
  keys = scratch;
  capacity = m;
  for (let i = start; i < end; i++) {
    const longest = maxLengths ? getF64(maxLengths, i) : Infinity;
    point = pointAt(points, i);
    time = getF64(queryTimes, i);
    basin = getI32(basins, i);
    rankLimit = getI32(rankLimits, i);
    members = sets + 4 * <usize>(i * m);
    size = 0;
    worst = ceilingAt(longest * longest);
    if (basin != BLOCKED) visit(1);
    for (let k = size; k < m; k++) setI32(members, k, -1);
    setF64(radii, i, size == m ? Math.sqrt(squaredOf(worst)) : longest);
  }
}
