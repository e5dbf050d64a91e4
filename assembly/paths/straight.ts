// The nearest sites in a straight line. When a query sees them all they are also the nearest by path.
import { getF64, getI32, setF64, setI32 } from "../memory";
import { keyAt, listedAt, squaredOf } from "../search/list";
import { forgetNearby, listForTarget } from "../search/nearby";
import { listNearest, setQuery } from "../search/nearest";
import { copyPoint, pointAt, squaredDistanceNoInline } from "../search/points";
import { scratch, VIEWPOINT } from "../search/scratch";
import { BLOCKED, firstSite, leafCount, siteAt } from "../search/sites";
import { forgetOpenBall, GUESS_GROWTH, seesAllListed } from "../search/visible";

/**
 * Writes the sets of the query points from `start` up to `end`. `maxLengths` may be 0. If a barrier hides a member, the
 * query's entry in `radii` is the distance to the last; otherwise it is −1.
 * Call `useSites` first, and `useEdges` if there are barriers.
 */
export function nearestInLine(
  hasBarriers: bool,
  points: usize,
  basins: usize,
  rankLimits: usize,
  maxLengths: usize,
  start: i32,
  end: i32,
  m: i32,
  sets: usize,
  radii: usize,
): void {
  const viewpoint = scratch + VIEWPOINT;
  forgetOpenBall();
  // Query points come in spatial order, and the sites before a rank thin out as the rank falls.
  let area = Infinity;
  for (let i = start, lastLimit = -1; i < end; i++) {
    const set = sets + 4 * <usize>i * <usize>m;
    const limit = getI32(rankLimits, i);
    let count = 0;
    setF64(radii, i, -1);
    if (getI32(basins, i) != BLOCKED && limit > 0) {
      // Only a run of queries with one limit can share a list of nearby sites.
      const canShare = limit == lastLimit;
      const stride = canShare ? squaredDistanceNoInline(pointAt(points, i), viewpoint) : Infinity;
      if (!canShare) forgetNearby();
      lastLimit = limit;
      copyPoint(pointAt(points, i), viewpoint);
      setQuery(limit, getI32(basins, i));
      const candidates = <f64>min(limit, firstSite(2 * leafCount));
      const guess = (GUESS_GROWTH * area) / candidates;
      const listed = min(m, canShare ? listForTarget(m, guess, stride) : listNearest(m, guess));
      area = listed < m ? Infinity : squaredOf(keyAt(m - 1)) * candidates;

      const maxLength = maxLengths ? getF64(maxLengths, i) : Infinity;
      const isCut = listed > 0 && squaredOf(keyAt(listed - 1)) > 0.999 * maxLength * abs(maxLength);
      let last = 0;
      for (let k = 0; k < listed; k++) {
        if (isCut && Math.sqrt(squaredDistanceNoInline(viewpoint, siteAt(listedAt(k)))) > maxLength) continue;
        setI32(set, count++, listedAt(k));
        last = k;
      }
      if (hasBarriers && count && !seesAllListed(last + 1)) setF64(radii, i, Math.sqrt(squaredOf(keyAt(last))));
    }
    while (count < m) setI32(set, count++, -1);
  }
}
