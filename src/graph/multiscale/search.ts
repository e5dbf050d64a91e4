// Neighbours by path, at mixed scales. The sites are in maxmin order, so each prefix of that order covers the data
// evenly at a spacing of its own. A set has the nearest sites, then the nearest of a few coarser prefixes, which reach
// past a cluster and across a gap. Last come any sites that are among the nearest in a straight line and were passed
// over for a barrier: they count only if the barrier proves weak. In space and time, the nearest places at any time
// follow the nearest sites: they tell of the part of the field that lasts.
import { distance, ISOTROPIC, type Metric } from "../../geometry/surface.js";
import { MAX_NEIGHBORS } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import type { PathQueries } from "../paths/finder.js";
import type { LocatedSites } from "../placement.js";
import type { NeighborSets } from "../sets.js";
import { extent } from "../spacing.js";
import { assignBranches } from "./branches.js";
import { SetBuilder, sortCandidates, type Candidates, type Exclusion, type Lag } from "./builder.js";
import { layerMaker, type Hierarchy, type Layer } from "./finders.js";
import { basinsAmong, type BarrierLayers } from "./layers.js";

export interface SetRule {
  m: number;
  /** A site is linked to earlier ones, which are at mixed scales already, so it needs fewer coarse ones than a target. */
  kind: "site" | "target";
  /** Under strong anisotropy, the metric that decides which sites are nearest, and its ratio of ranges. */
  stretch?: { metric: Metric; ratio: number };
  /** In space and time, the share of a set that goes to the nearest in space alone. The coarse shares are of the rest. */
  lastingShare?: number;
  excludes?: Exclusion;
}

/** For each coarse prefix: its spacing over the radius of the nearest sites, and its share of the set. */
const COARSE_LEVELS = {
  site: [{ spacing: 1.5, share: 0.25 }],
  target: [
    { spacing: 0.08, share: 0.17 },
    { spacing: 0.25, share: 0.3 },
    { spacing: 0.8, share: 0.2 },
    { spacing: 2.5, share: 0.17 },
  ],
};
/**
 * A query is in a gap when its nearest site is beyond this share of that radius. Its nearest sites are then one clump on
 * the gap's edge, and the finer prefixes spread the set along that edge. Elsewhere they would only thin out close sites.
 */
const IN_GAP_RATIO = 0.75;
/**
 * Long paths are costly to find and say little, so a coarse neighbour must be in sight; or, for a query that cannot see
 * even its nearest site, have a detour of at most this many times that one's.
 */
const COARSE_DETOUR_RATIO = 2;
/** The share of a set that may go to sites behind a barrier, and the longest detour sought, over the set's radius. */
const [CROSSING_SHARE, CROSSING_REACH] = [0.2, 3];
/** Further candidates, for those that an exclusion removes. */
const SPARE_CANDIDATES = 6;
const MAX_STRETCH_CANDIDATES_PER_MEMBER = 5;

export class MultiscaleSearch {
  private constructor(
    readonly layers: BarrierLayers,
    readonly sites: LocatedSites,
    readonly hierarchy: Hierarchy,
    /** Each site's place in the order. */
    readonly rank: Int32Array,
    private readonly base: Layer,
    private readonly straight: Layer,
    private readonly levels: (Layer & { strength: number })[],
  ) {}

  static async of(
    run: Run,
    layers: BarrierLayers,
    sites: LocatedSites,
    hierarchy: Hierarchy,
  ): Promise<MultiscaleSearch> {
    const rank = new Int32Array(hierarchy.order.length);
    for (let i = 0; i < rank.length; i++) rank[hierarchy.order[i]] = i;
    const layerOf = await layerMaker(run, layers, sites, rank, hierarchy.speed);
    const base = await layerOf(layers.base);
    const levels = [];
    for (const { barriers, strength } of layers.levels)
      levels.push({ ...(await layerOf(barriers)), strength });
    return new MultiscaleSearch(
      layers,
      sites,
      hierarchy,
      rank,
      base,
      layers.base ? await layerOf(undefined) : base,
      levels,
    );
  }

  /** The same search with some sites hidden: those whose rank is TARGET_RANK. */
  withRanks(rank: Int32Array): MultiscaleSearch {
    const ranked = <Given extends Layer>(layer: Given): Given => ({
      ...layer,
      finder: layer.finder.withRanks(rank),
      lasting: layer.lasting?.withRanks(rank),
    });
    const base = ranked(this.base);
    const straight = this.straight === this.base ? base : ranked(this.straight);
    return new MultiscaleSearch(
      this.layers,
      this.sites,
      this.hierarchy,
      rank,
      base,
      straight,
      this.levels.map(ranked),
    );
  }

  /** How many sites, from the first on, are at least `spacing` apart. */
  prefixLength(spacing: number): number {
    const { spacings } = this.hierarchy;
    let [low, high] = [0, spacings.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (spacings[middle] >= spacing) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** For each site, the nearest of the first `count` sites: in a straight line, or by a path that every feature blocks. */
  async nearestInPrefix(run: Run, count: number, maxPath?: number): Promise<Candidates> {
    const layer = maxPath === undefined ? this.straight : (this.levels.at(-1) ?? this.base);
    const { length } = this.rank;
    const queries = {
      ...(await this.among(run, layer, this.sites)),
      rankLimits: new Int32Array(length).fill(count),
      maxLengths: maxPath === undefined ? undefined : new Float64Array(length).fill(maxPath),
    };
    return nearest(run, layer, queries, 1);
  }

  /** The `basins` of the queries are those among all the barriers. */
  async link(run: Run, given: PathQueries, rule: SetRule): Promise<NeighborSets> {
    const { m, kind, excludes, lastingShare = 0 } = rule;
    const count = given.basins.length;
    const queries = await this.among(run, this.base, given);
    const sets = new SetBuilder(count, m, excludes);
    const eachQuery = (work: (query: number) => void): Promise<void> =>
      run.forRanges(count, 4096, (start, end) => {
        for (let query = start; query < end; query++) work(query);
      });

    const levels = m < this.rank.length ? COARSE_LEVELS[kind] : [];
    const { lasting } = this.base;
    const lastingQuota = lasting ? Math.floor(lastingShare * m) : 0;
    const quotas = levels.map(({ share }) => Math.floor(share * (m - lastingQuota)));
    let size = quotas.reduce((left, quota) => left - quota, m - lastingQuota);
    const close = await this.closeCandidates(run, given, queries, rule);
    await eachQuery((query) => sets.fill(query, close, size));
    const radii = this.radiiOf(close, queries, m >> 1);
    const gaps = this.radiiOf(close, queries, 1);
    const radiiInGaps = radii.map((radius, query) => (gaps[query] > IN_GAP_RATIO * radius ? radius : 0));
    const add = (candidates: Candidates, quota: number): Promise<void> => {
      size += quota;
      return eachQuery((query) => {
        sets.fill(query, candidates, size);
        sets.fill(query, close, size);
      });
    };

    if (lasting && lastingQuota > 0)
      await add(await nearest(run, { finder: lasting }, queries, 2 * lastingQuota), lastingQuota);
    for (const [k, { spacing }] of levels.entries()) {
      if (quotas[k] === 0) continue;
      const coarse = await this.coarseCandidates(run, given, queries, sets, {
        rankLimits: this.coarseLimits(queries, spacing < 0.5 ? radiiInGaps : radii, spacing),
        m: 2 * quotas[k],
      });
      await add(coarse, quotas[k]);
    }
    if (this.straight !== this.base) await this.addCrossing(run, sets, given, queries, kind);

    const { members } = sets;
    const weighted = await this.weightedDetours(run, given, sets);
    const [siteTimes, ownTimes, speed = 0] = [this.sites.times, given.times, this.hierarchy.speed];
    const found = {
      m,
      members,
      indirect: new Map(),
      timing: siteTimes && ownTimes && { siteTimes, ownTimes, speed },
    };
    if (!sets.detours && !weighted) return found;
    const detours = { lengths: sets.detours ?? new Float64Array(members.length), weighted };
    const branches = await assignBranches(run, this.base.finder, sets, detours);
    return { ...found, detours: { ...detours, branches } };
  }

  private async among<Points extends Pick<PathQueries, "viewpoints" | "basins">>(
    run: Run,
    { barriers }: Layer,
    points: Points,
  ): Promise<Points> {
    return { ...points, basins: await basinsAmong(run, this.layers, barriers, points) };
  }

  /** The nearest sites, in order. Where the covariance measures distance otherwise, more are found and sorted again. */
  private async closeCandidates(
    run: Run,
    given: PathQueries,
    queries: PathQueries,
    { m, stretch, excludes }: SetRule,
  ): Promise<Candidates> {
    const factor = Math.min(MAX_STRETCH_CANDIDATES_PER_MEMBER, Math.sqrt(stretch?.ratio ?? 1));
    const wanted = Math.ceil(factor * m) + (excludes ? SPARE_CANDIDATES : 0);
    let candidates = await nearest(
      run,
      this.base,
      queries,
      Math.min(wanted, MAX_NEIGHBORS, this.rank.length),
    );
    const strongest = this.levels.at(-1);
    if (!strongest && !stretch) return candidates;

    const count = queries.basins.length;
    if (strongest) {
      // Those on the query's own side of every feature are added, lest the far side of a strong one fill the list.
      const found = await nearest(run, strongest, await this.among(run, strongest, given), m);
      const unbounded = new Float64Array(found.members.length).fill(Infinity);
      const ownSide = {
        ...found,
        detours: await this.base.finder.detours(run, queries, found.members, m, unbounded),
      };
      const both = new SetBuilder(count, candidates.m + m);
      for (let query = 0; query < count; query++)
        for (const list of [candidates, ownSide]) both.fill(query, list, both.m);
      candidates = {
        m: both.m,
        members: both.members,
        detours: both.detours,
        weighted: await this.weightedDetours(run, given, both),
      };
    }
    await run.forRanges(count, 256, (start, end) =>
      sortCandidates(
        candidates,
        queries.viewpoints,
        this.sites.viewpoints,
        stretch?.metric ?? ISOTROPIC,
        [start, end],
        this.lagFrom(queries),
      ),
    );
    return candidates;
  }

  private lagFrom({ times }: PathQueries): Lag | undefined {
    const [siteTimes, speed] = [this.sites.times, this.hierarchy.speed];
    return times && siteTimes && speed
      ? (query, site) => speed * (siteTimes[site] - times[query])
      : undefined;
  }

  /** The length of the longest link to the first `count` members of each list, but 0 where `wanted` is 0. */
  private radiiOf(
    { m, members, detours }: Candidates,
    queries: PathQueries,
    count: number,
    wanted?: Int32Array,
  ): Float64Array {
    const [{ viewpoints }, lag] = [queries, this.lagFrom(queries)];
    const radii = new Float64Array(members.length / m);
    for (let query = 0; query < radii.length; query++) {
      if (wanted?.[query] === 0) continue;
      for (let at = query * m, end = at + Math.min(m, count); at < end && members[at] >= 0; at++) {
        const path = distance(viewpoints, query, this.sites.viewpoints, members[at]) + (detours?.[at] ?? 0);
        const length = lag ? Math.sqrt(path * path + lag(query, members[at]) ** 2) : path;
        if (length > radii[query]) radii[query] = length;
      }
    }
    return radii;
  }

  /** Prefixes have lengths that are powers of 2, so that close queries share them. A query that needs none gets length 0. */
  private coarseLimits({ rankLimits }: PathQueries, radii: Float64Array, spacing: number): Int32Array {
    const { spacings } = this.hierarchy;
    // The spacing at which `prefixLength` first rounds, in its logarithm, to each power.
    const steps = new Float64Array(Math.round(Math.log2(spacings.length)) + 1).map(
      (_, power) => spacings[Math.ceil(2 ** (power - 0.5)) - 1],
    );
    const limits = new Int32Array(radii.length);
    for (let query = 0; query < limits.length; query++) {
      let passed = 0;
      while (passed < steps.length && steps[passed] >= spacing * radii[query]) passed++;
      if (1 << passed <= Math.min(rankLimits[query], spacings.length)) limits[query] = (1 << passed) >> 1;
    }
    return limits;
  }

  /** Those of the nearest sites of a prefix that are not hidden too far. */
  private async coarseCandidates(
    run: Run,
    given: PathQueries,
    queries: PathQueries,
    sets: SetBuilder,
    { rankLimits, m }: { rankLimits: Int32Array; m: number },
  ): Promise<Candidates> {
    if (rankLimits.every((limit) => limit === 0))
      return { m: 0, members: new Int32Array(), detours: undefined };
    const found = await nearest(
      run,
      this.straight,
      { ...(await this.among(run, this.straight, given)), rankLimits },
      m,
    );
    if (this.straight === this.base) return found;
    const limits = new Float64Array(found.members.length);
    for (let query = 0; sets.detours && query < rankLimits.length; query++)
      limits.fill(COARSE_DETOUR_RATIO * sets.detours[query * sets.m], query * m, (query + 1) * m);
    const detours = await this.base.finder.detours(run, queries, found.members, m, limits);
    return { ...found, detours, maxDetour: Number.MAX_VALUE };
  }

  /** A target that no path links to any site stays without neighbours. */
  private async addCrossing(
    run: Run,
    sets: SetBuilder,
    given: PathQueries,
    queries: PathQueries,
    kind: SetRule["kind"],
  ): Promise<void> {
    const quota = Math.floor(CROSSING_SHARE * sets.m);
    if (quota === 0) return;
    const { members } = await nearest(run, this.straight, await this.among(run, this.straight, given), quota);
    const counts = new Int32Array(sets.sizes.length);
    for (let query = 0; query < counts.length; query++) {
      const isOpen = kind === "site" || sets.sizes[query] > 0;
      for (let at = query * quota; at < (query + 1) * quota; at++) {
        const site = members[at];
        members[at] = -1;
        if (isOpen && site >= 0 && sets.admits(query, site)) members[query * quota + counts[query]++] = site;
      }
    }
    const radii = this.radiiOf(sets, queries, sets.m, counts);
    const limits = new Float64Array(members.length);
    for (let at = 0; at < limits.length; at++) limits[at] = CROSSING_REACH * radii[(at / quota) | 0];
    const detours = await this.base.finder.detours(run, queries, members, quota, limits);
    for (let query = 0; query < radii.length; query++) {
      if (counts[query] === 0) continue;
      sets.truncate(query, sets.m - counts[query]);
      sets.fill(query, { m: quota, members, detours }, sets.m);
    }
  }

  /**
   * The detour that each level adds to the one before, times its strength. Going round a feature counts as no more than
   * the extent of the sites, so that one which closes a channel still lets some correlation through.
   */
  private async weightedDetours(
    run: Run,
    given: PathQueries,
    { m, members, detours }: Candidates,
  ): Promise<Float64Array | undefined> {
    if (this.levels.length === 0) return undefined;
    const longest = extent(this.sites.points);
    let before = detours ?? new Float64Array(members.length);
    const limits = before.map((detour) => (detour < Infinity ? detour + longest : 0));
    const weighted = new Float64Array(members.length);
    for (const level of this.levels) {
      const found = await level.finder.detours(run, await this.among(run, level, given), members, m, limits);
      const after = found.map((detour, at) => Math.max(before[at], Math.min(detour, limits[at])));
      for (let at = 0; at < weighted.length; at++)
        if (after[at] > before[at]) weighted[at] += level.strength * (after[at] - before[at]);
      before = after;
    }
    return weighted;
  }
}

async function nearest(
  run: Run,
  { finder }: Pick<Layer, "finder">,
  queries: PathQueries,
  m: number,
): Promise<Candidates> {
  return { m, ...(await finder.nearest(run, queries, m)) };
}
