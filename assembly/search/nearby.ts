// Where targets are much closer together than sites, as on a fine grid, one scan of the tree can serve many of them.
// It lists all the sites in a ball wider than any one needs, and each target only sorts those again.
import { getI32, setI32 } from "../memory";
import { ceilingAt, keyFor, list, listedAt, KEY_ROUNDING_MARGIN, put, sortList, squaredOf, startList } from "./list";
import { ceiling, listNearest, setCeiling, NO_FLOOR, scan } from "./nearest";
import { copyPoint, squaredDistance, squaredDistanceNoInline } from "./points";
import { VIEWPOINT, NEARBY, NEARBY_CENTRE, scratch } from "./scratch";
import { siteAt, siteRows } from "./sites";

/** A ball is listed when the squared distance from the previous target is below this fraction of the guess. */
const SHARING_THRESHOLD: f64 = 0.06;
/** The ball's squared radius, as a multiple of the guessed squared distance to the mth neighbour. */
const BALL_GROWTH: f64 = 2.4;

let nearbyCount: i32 = 0;
let radius: f64 = 0;

export function forgetNearby(): void {
  radius = 0;
}

/** As `listNearest`, for a target at this squared distance from the one before. */
export function listForTarget(m: i32, guess: f64, stride: f64): i32 {
  let count = sortNearby(m, guess);
  if (count >= m) return count;
  if (!(stride < SHARING_THRESHOLD * guess && guess < Infinity)) return listNearest(m, guess);
  nearbyCount = scan(NO_FLOOR, ceilingAt(BALL_GROWTH * guess), min(3 * m, 200));
  for (let k = 0; k < nearbyCount; k++) setI32(scratch + NEARBY, k, listedAt(k));
  copyPoint(scratch + VIEWPOINT, scratch + NEARBY_CENTRE);
  radius = Math.sqrt(squaredOf(ceiling)) / KEY_ROUNDING_MARGIN;
  count = sortNearby(m, guess);
  return count >= m ? count : listNearest(m, BALL_GROWTH * guess);
}

/** Lists the sites up to the guess, or as far towards it as the ball is sure to hold them all. */
function sortNearby(m: i32, guess: f64): i32 {
  const viewpoint = scratch + VIEWPOINT;
  const sure =
    (radius - Math.sqrt(squaredDistanceNoInline(scratch + NEARBY_CENTRE, viewpoint))) /
    (KEY_ROUNDING_MARGIN * KEY_ROUNDING_MARGIN);
  if (!(sure > 0 && sure * sure > 0.8 * guess)) return 0;
  const top = ceilingAt(min(guess, sure * sure));
  startList();
  const into = list;
  const rowOf = siteRows;
  let count = 0;
  for (let at = scratch + NEARBY, end = at + 4 * <usize>nearbyCount; at < end; at += 4) {
    const site = load<i32>(at);
    const key = keyFor(squaredDistance(siteAt(site), viewpoint), getI32(rowOf, site));
    put(into, count, key, site);
    count += <i32>(key <= top);
  }
  if (count >= m) sortList(count);
  setCeiling(top);
  return count;
}
