// The sites of a fit: in an order that owes nothing to that of the rows, with repeats counted once.
import { embedAll, pickValues, squaredDistance } from "../../geometry/surface.js";
import type { MultiscaleSearch } from "../../graph/multiscale/search.js";
import { sortBy } from "../../graph/order.js";
import { subset, type LocatedSites } from "../../graph/placement.js";
import type { Run } from "../../kernels/run.js";
import { pickTimes, type Selection } from "../input/columns.js";

/** Sites, and the site of each observation. A site has the row of one of its observations. */
export interface PooledSites {
  sites: LocatedSites;
  siteOf: Int32Array;
}

/** A direction along which the points of a grid do not tie. */
const SORT_DIRECTION = [1, 0.754_877_666_2, 0.569_840_290_9];

/** The rows sorted by their coordinates and times, so that repeats are side by side. */
export async function sortByPlace<Given extends Selection>(run: Run, selection: Given): Promise<Given> {
  const { surface, x, y, rows, times } = selection;
  const points = embedAll(surface, x, y);
  await run.yield();
  const keys = new Float64Array(rows.length);
  for (let at = 0; at < points.length; at++) keys[Math.floor(at / 3)] += SORT_DIRECTION[at % 3] * points[at];
  const order = await sortBy(
    run,
    rows.map((_, i) => i),
    keys,
  );
  const byCoordinates = (a: number, b: number): number =>
    points[3 * a] - points[3 * b] ||
    points[3 * a + 1] - points[3 * b + 1] ||
    points[3 * a + 2] - points[3 * b + 2] ||
    (times ? times.values[a] - times.values[b] : 0) ||
    a - b;
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (keys[order[end]] === keys[order[start]]) end++;
    if (end - start > 1) order.subarray(start, end).sort(byCoordinates);
  }
  return {
    ...selection,
    x: pickValues(x, order),
    y: pickValues(y, order),
    times: pickTimes(times, order),
    rows: order.map((i) => rows[i]),
  };
}

/** The observations' `rows` must count a selection from `sortByPlace`. */
export async function poolRepeats(run: Run, observations: LocatedSites): Promise<PooledSites> {
  await run.yield();
  const { rows, points, times } = observations;
  const byRow = new Int32Array(rows.reduce((a, b) => Math.max(a, b)) + 1).fill(-1);
  rows.forEach((row, i) => (byRow[row] = i));
  const leaders = new Int32Array(rows.length);
  let leader = -1;
  for (const i of byRow) {
    if (i < 0) continue;
    if (leader < 0 || squaredDistance(points, i, points, leader) > 0 || times?.[i] !== times?.[leader])
      leader = i;
    leaders[i] = leader;
  }
  return merge(run, observations, leaders);
}

/**
 * Merges each site with the nearest of an evenly spread few, if that is in sight and within `radius`. A merged site is
 * at the centroid of its observations, and looks for neighbours from that one of the few.
 */
export async function poolNearby(
  run: Run,
  search: MultiscaleSearch,
  { sites, siteOf }: PooledSites,
  radius: number,
): Promise<PooledSites> {
  const { members, detours } = await search.nearestInPrefix(run, search.prefixLength(radius), radius);
  const leaders = members.map((leader, site) => (leader >= 0 && !detours?.[site] ? leader : site));
  const [centroids, counts] = [new Float64Array(sites.points.length), new Int32Array(leaders.length)];
  for (const site of siteOf) {
    const leader = leaders[site];
    counts[leader]++;
    for (let axis = 0; axis < 3; axis++)
      centroids[3 * leader + axis] +=
        (sites.points[3 * site + axis] - centroids[3 * leader + axis]) / counts[leader];
  }
  const merged = await merge(run, { ...sites, points: centroids }, leaders);
  return { sites: merged.sites, siteOf: siteOf.map((site) => merged.siteOf[site]) };
}

/** Keeps the sites that are their own leaders. */
async function merge(run: Run, all: LocatedSites, leaders: Int32Array): Promise<PooledSites> {
  await run.yield();
  if (leaders.every((leader, i) => leader === i)) return { sites: all, siteOf: leaders };
  const kept = leaders.filter((leader, i) => leader === i);
  const numbered = await subset(run, { ...all, rows: leaders }, kept);
  const positions = new Int32Array(leaders.length);
  numbered.rows.forEach((leader, site) => (positions[leader] = site));
  return {
    sites: { ...numbered, rows: numbered.rows.map((leader) => all.rows[leader]) },
    siteOf: leaders.map((leader) => positions[leader]),
  };
}
