// The nearest sites in space and time. The length of a link is √(path² + (speed · lag)²), which is never less than in a
// straight line. So the search lists the nearest in a straight line, and more of them until enough are that near by path.
import { distance, pickIntegers, pickPoints, pickValues } from "../../geometry/surface.js";
import type { Run } from "../../kernels/run.js";
import type { NearestByPath, PathQueries } from "../paths/finder.js";
import type { TimedDetours } from "./detours.js";
import { nearestInTime, rankSeries, type RankedSeries, type Series, type TimedQueries } from "./series.js";

/** No more sites than this are tried. The best of them are then taken, however long their paths. */
const MAX_CANDIDATES = 1000;
const GROWTH = 3;
/** So that a station's own history cannot fill a set. */
const MAX_SHARE_OF_PLACE = 0.25;
const LINKS_PER_BATCH = 2 ** 20;

export interface TimedSites {
  viewpoints: Float64Array;
  times: Float64Array;
  /** Among the barriers that always hold. */
  basins: Int32Array;
}

/** It has the methods of a `PathFinder`, whose queries must here have `times`. */
export class TimeFinder {
  private ranked: RankedSeries | undefined;

  /** Without `paths`, nothing blocks. */
  constructor(
    private readonly sites: TimedSites,
    private readonly series: Series,
    private readonly paths: TimedDetours | undefined,
    private readonly rank: Int32Array,
  ) {}

  withRanks(rank: Int32Array): TimeFinder {
    return new TimeFinder(this.sites, this.series, this.paths, rank);
  }

  async nearest(run: Run, given: PathQueries, m: number): Promise<NearestByPath> {
    const queries = given as TimedQueries;
    const perPlace = this.perPlace(m);
    const { members } = await this.inLine(run, queries, m, perPlace);
    if (!this.paths) return { members, detours: undefined };
    const detours = await this.paths.fromQueries(run, queries, members, m, new Float64Array(members.length));
    let pending = queries.basins
      .map((_, i) => i)
      .filter((i) => detours.subarray(i * m, (i + 1) * m).includes(Infinity));
    for (let count = GROWTH * m; pending.length > 0; count *= GROWTH) {
      const left: number[] = [];
      const batch = Math.ceil(LINKS_PER_BATCH / count);
      for (let start = 0; start < pending.length; start += batch) {
        const some = pending.subarray(start, start + batch);
        const wide = await this.measure(
          run,
          pickQueries(queries, some),
          Math.min(count, MAX_CANDIDATES),
          perPlace,
        );
        await run.forRanges(some.length, 256, (from, to) => {
          for (let k = from; k < to; k++)
            if (!takeNearest(wide, k, { m, members, detours }, some[k])) left.push(some[k]);
        });
      }
      pending = new Int32Array(left);
    }
    return { members, detours: detours.some((detour) => detour > 0) ? detours : undefined };
  }

  async detours(
    run: Run,
    queries: Pick<PathQueries, "viewpoints" | "times">,
    members: Int32Array,
    m: number,
    limits: Float64Array,
  ): Promise<Float64Array> {
    return (
      this.paths?.fromQueries(run, queries as TimedQueries, members, m, limits) ??
      new Float64Array(members.length)
    );
  }

  async siteDetours(run: Run, pairs: Int32Array, limits: Float64Array): Promise<Float64Array> {
    return this.paths?.betweenSites(run, pairs, limits) ?? new Float64Array(limits.length);
  }

  /** How many times of a place can count: those nearest to the query's. */
  private perPlace(m: number): number {
    const { tree } = this.series;
    return m >= this.rank.length - 1 ? m : Math.ceil(m * Math.max(MAX_SHARE_OF_PLACE, 2 / tree.rows.length));
  }

  private inLine(
    run: Run,
    queries: TimedQueries,
    m: number,
    perPlace: number,
  ): ReturnType<typeof nearestInTime> {
    this.ranked ??= rankSeries(this.series, this.sites.basins, this.rank);
    return nearestInTime(run, this.ranked, queries, m, perPlace);
  }

  /** The `count` nearest in a straight line, and the length of each link that no site beyond them can beat. */
  private async measure(run: Run, queries: TimedQueries, count: number, perPlace: number): Promise<Measured> {
    const { sites, series, rank } = this;
    const { members, radii } = await this.inLine(run, queries, count, perPlace);
    const isFinal = new Uint8Array(radii.length).map((_, i) =>
      Number(count === MAX_CANDIDATES || members[(i + 1) * count - 1] < 0),
    );
    const [straight, lags, limits] = [0, 1, 2].map(() => new Float64Array(members.length));
    for (let at = 0; at < members.length; at++) {
      if (members[at] < 0) continue;
      const query = Math.floor(at / count);
      const radius = isFinal[query] ? (queries.maxLengths?.[query] ?? Infinity) : radii[query];
      straight[at] = distance(queries.viewpoints, query, sites.viewpoints, members[at]);
      lags[at] = series.speed * (sites.times[members[at]] - queries.times[query]);
      limits[at] = Math.max(0, Math.sqrt(Math.max(0, radius * radius - lags[at] * lags[at])) - straight[at]);
    }
    const detours = await this.detours(run, queries, members, count, limits);
    // Rounded, so that links which tie but for rounding go by rank.
    const lengths = detours.map((detour, at) =>
      Math.fround(Math.sqrt((straight[at] + detour) ** 2 + lags[at] ** 2)),
    );
    return { count, members, detours, lengths, isFinal, rank };
  }
}

interface Measured {
  count: number;
  members: Int32Array;
  detours: Float64Array;
  lengths: Float64Array;
  /** For each query, whether there will be no further candidates. */
  isFinal: Uint8Array;
  rank: Int32Array;
}

/** Writes the set of a query from the kth row of candidates, unless more of those are needed. */
function takeNearest(
  { count, members, detours, lengths, isFinal, rank }: Measured,
  k: number,
  sets: { m: number; members: Int32Array; detours: Float64Array },
  query: number,
): boolean {
  const open: number[] = [];
  for (let at = k * count; at < (k + 1) * count && members[at] >= 0; at++)
    if (detours[at] < Infinity) open.push(at);
  if (open.length < sets.m && !isFinal[k]) return false;
  open.sort((a, b) => lengths[a] - lengths[b] || rank[members[a]] - rank[members[b]]);
  for (let j = 0; j < sets.m; j++) {
    sets.members[query * sets.m + j] = j < open.length ? members[open[j]] : -1;
    sets.detours[query * sets.m + j] = j < open.length ? detours[open[j]] : 0;
  }
  return true;
}

function pickQueries(
  { viewpoints, times, basins, rankLimits, maxLengths }: TimedQueries,
  which: Int32Array,
): TimedQueries {
  return {
    viewpoints: pickPoints(viewpoints, which),
    times: pickValues(times, which),
    basins: pickIntegers(basins, which),
    rankLimits: pickIntegers(rankLimits, which),
    maxLengths: maxLengths && pickValues(maxLengths, which),
  };
}
