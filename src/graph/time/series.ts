// Sites as a series of times at each place, and the search for the nearest in a straight line (assembly/search/time.ts).
import { addressesOf, addressOf, NO_ADDRESS } from "../../kernels/address.js";
import type { UseSeriesArguments, UseSitesArguments } from "../../kernels/generated/bindings.js";
import type { Run } from "../../kernels/run.js";
import type { Task } from "../../kernels/task.js";
import type { PathQueries } from "../paths/finder.js";
import { earliestInNodes } from "../search.js";
import type { Places } from "./places.js";
import { buildTimeTree, type TimeTree } from "./tree.js";

export type TimedQueries = PathQueries & { times: Float64Array };

/** The tree's kth place has the entries from `entryStarts[k]` up to the next, in order of time. */
export interface Series {
  speed: number;
  tree: TimeTree;
  entryStarts: Int32Array;
  entryTimes: Float64Array;
  entrySites: Int32Array;
}

/** A series as one search sees it. */
export interface RankedSeries extends Series {
  basins: Int32Array;
  entryRanks: Int32Array;
  earliest: Int32Array;
}

export async function seriesOf(
  run: Run,
  { points, placeOf }: Places,
  times: Float64Array,
  speed: number,
): Promise<Series> {
  const count = points.length / 3;
  const [firsts, lasts] = [Infinity, -Infinity].map((start) => new Float64Array(count).fill(start));
  const next = new Int32Array(count);
  placeOf.forEach((place, site) => {
    firsts[place] = Math.min(firsts[place], times[site]);
    lasts[place] = Math.max(lasts[place], times[site]);
    next[place]++;
  });
  const tree = await buildTimeTree(run, points, [firsts, lasts], speed);
  const entryStarts = new Int32Array(count + 1);
  tree.rows.forEach((place, k) => {
    entryStarts[k + 1] = entryStarts[k] + next[place];
    next[place] = entryStarts[k];
  });
  const entrySites = new Int32Array(placeOf.length);
  placeOf.forEach((place, site) => (entrySites[next[place]++] = site));
  await run.forRanges(count, 4096, (start, end) => {
    for (let k = start; k < end; k++)
      if (entryStarts[k + 1] - entryStarts[k] > 1)
        entrySites.subarray(entryStarts[k], entryStarts[k + 1]).sort((a, b) => times[a] - times[b]);
  });
  return { speed, tree, entryStarts, entrySites, entryTimes: times.map((_, at) => times[entrySites[at]]) };
}

/** `basins` and `rank` are those of the sites. */
export function rankSeries(series: Series, basins: Int32Array, rank: Int32Array): RankedSeries {
  const { tree, entryStarts, entrySites } = series;
  const entryRanks = entrySites.map((site) => rank[site]);
  const lowest = tree.rows.map((_, k) => {
    let least = entryRanks[entryStarts[k]];
    for (let at = entryStarts[k]; at < entryStarts[k + 1]; at++) least = Math.min(least, entryRanks[at]);
    return least;
  });
  return {
    ...series,
    basins: tree.rows.map((_, k) => basins[entrySites[entryStarts[k]]]),
    entryRanks,
    earliest: earliestInNodes(tree, lowest),
  };
}

const QUERIES_PER_CHUNK = 128;

interface Job {
  places: UseSitesArguments;
  series: UseSeriesArguments;
  queries: TimedQueries;
  m: number;
  members: Int32Array;
  radii: Float64Array;
  scratch: Float64Array;
}

export const nearestInTimeTask: Task<Job> = {
  name: "nearest-in-time",
  start:
    ({ places, series, queries, m, members, radii, scratch }, kernels, thread) =>
    (chunk) => {
      const { viewpoints: points, times: queryTimes, basins, rankLimits, maxLengths } = queries;
      kernels.useSites(places);
      kernels.useSeries(series);
      kernels.nearestInTime({
        ...addressesOf({ points, queryTimes, basins, rankLimits, sets: members, radii }),
        maxLengths: maxLengths ? addressOf(maxLengths) : NO_ADDRESS,
        start: chunk * QUERIES_PER_CHUNK,
        end: Math.min(basins.length, (chunk + 1) * QUERIES_PER_CHUNK),
        m,
        scratch: addressOf(scratch, thread * m),
      });
    },
};

/**
 * The m nearest sites in each query's basin, with at most `perPlace` from a place; and the distance within which each
 * list is complete.
 */
export function nearestInTime(
  outer: Run,
  { tree, speed, basins, entryStarts, entryTimes, entrySites, entryRanks, earliest }: RankedSeries,
  queries: TimedQueries,
  m: number,
  perPlace: number,
): Promise<{ members: Int32Array; radii: Float64Array }> {
  const { leaves, points, leafStart, boxes, spans: nodeSpans } = tree;
  const count = queries.times.length;
  return outer.scope(async (run) => {
    const unused = { rows: NO_ADDRESS, rank: NO_ADDRESS };
    const entries = { nodeSpans, entryStarts, entryTimes, entryRanks, entrySites };
    const { viewpoints, times, rankLimits, maxLengths } = queries;
    const job = {
      places: {
        leaves,
        ...unused,
        ...addressesOf(run.shareAll({ points, basins, earliest, leafStart, boxes })),
      },
      series: { ...addressesOf(run.shareAll(entries)), distancePerTime: speed, perPlace },
      queries: {
        ...run.shareAll({ viewpoints, times, rankLimits, basins: queries.basins }),
        maxLengths: maxLengths && run.share(maxLengths),
      },
      m,
      members: run.allocate(Int32Array, count * m),
      radii: run.allocate(Float64Array, count),
      scratch: run.allocate(Float64Array, run.threads * m),
    };
    const workload = { chunks: Math.ceil(count / QUERIES_PER_CHUNK), cost: 2e-4 * count * m };
    await run.parallel(nearestInTimeTask, job, workload);
    return { members: job.members.slice(), radii: job.radii.slice() };
  });
}
