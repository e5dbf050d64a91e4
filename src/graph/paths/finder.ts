// Shortest paths through open water, from any points to the sites. docs/architecture.md describes the method.
//
// A detour is the length of a path less the straight distance between the viewpoints at its ends. It is exactly 0 for a
// site in sight. On the sphere the straight distance is the chord, and a path's length is the chord of its total arc.
import type { Barriers } from "../../geometry/barriers.js";
import { shareEdges } from "../../geometry/edges.js";
import type { Run } from "../../kernels/run.js";
import type { LocatedSites } from "../placement.js";
import { indexRankedSites, shareSites, type SiteIndex } from "../search.js";
import { buildTree } from "../tree.js";
import {
  countAvailable,
  placeInMesh,
  rankInMesh,
  type MeshSites,
  type RankedMeshSites,
} from "./mesh-sites.js";
import { PairCache } from "./pairs.js";
import {
  detoursTask,
  LINES_PER_CHUNK,
  nearestByPathTask,
  nearestInLineTask,
  searchMesh,
  type NearestSets,
  type Pairings,
  type PathQueries,
  type SharedScene,
} from "./tasks.js";

export type { PathQueries };

export interface NearestByPath {
  /** m sites for each query, nearest first. A short set ends in −1. */
  members: Int32Array;
  /** The detour to each member, and 0 where there is none. Undefined if all are 0. */
  detours: Float64Array | undefined;
}

/** Every method is fastest when consecutive queries are close in space, and no answer depends on the other queries. */
export class PathFinder {
  private ranked: RankedMeshSites | undefined;

  private constructor(
    private readonly barriers: Barriers | undefined,
    private readonly sites: SiteIndex,
    /** What holds under any ranks. */
    private readonly cache: { placed?: MeshSites; pairs: PairCache },
  ) {}

  /** `rank` has each site's place in the ordering. A rank of TARGET_RANK hides a site from `nearest`. */
  static async of(
    run: Run,
    barriers: Barriers | undefined,
    { viewpoints, rows, basins }: LocatedSites,
    rank: Int32Array,
  ): Promise<PathFinder> {
    const tree = buildTree(viewpoints, rows);
    await run.yield();
    return new PathFinder(barriers, indexRankedSites(tree, basins, rank), { pairs: new PairCache() });
  }

  /** The same sites under other ranks. */
  withRanks(rank: Int32Array): PathFinder {
    const { barriers, sites, cache } = this;
    return new PathFinder(barriers, indexRankedSites(sites, sites.basins, rank), cache);
  }

  /** The m nearest sites by path to each query. Lengths that agree to 28 bits tie, and the earlier row wins. */
  nearest(outer: Run, given: PathQueries, m: number): Promise<NearestByPath> {
    const { barriers } = this;
    const count = given.basins.length;
    return outer.scope(async (run) => {
      const queries = {
        viewpoints: await run.copyIn(given.viewpoints),
        basins: run.share(given.basins),
        rankLimits: run.share(given.rankLimits),
        maxLengths: given.maxLengths && run.share(given.maxLengths),
      };
      const members = run.allocate(Int32Array, count * m);
      const radii = run.allocate(Float64Array, count);
      if (members.length === 0) return { members: new Int32Array(), detours: undefined };
      const edges = barriers && shareEdges(run, barriers).binding;
      const { binding: sites } = await shareSites(run, this.sites);
      const sets = { queries, m, members, radii };
      const workload = { chunks: Math.ceil(count / LINES_PER_CHUNK), cost: 6e-5 * count * m };
      await run.parallel(nearestInLineTask, { ...sets, edges, sites }, workload);

      const isAnyHidden = edges && hasAtLeast(radii, 0);
      const detours = isAnyHidden
        ? await searchRound(run, { edges, sites }, await this.inMesh(run, barriers), sets)
        : undefined;
      return { members: await run.copy(members, new Int32Array(members.length)), detours };
    });
  }

  /**
   * The detour from each query to each of its m `members`, whatever their ranks, and 0 where the member is −1. It is
   * Infinity if it is above that pair's `maxDetours` or there is no path.
   */
  detours(
    run: Run,
    { viewpoints, basins }: Pick<PathQueries, "viewpoints" | "basins">,
    members: Int32Array,
    m: number,
    maxDetours: Float64Array,
  ): Promise<Float64Array> {
    const starts = new Int32Array(basins.length + 1).map((_, k) => k * m);
    return this.measure(run, { viewpoints, basins, starts, members, maxDetours });
  }

  /** The same between sites. `pairs` has two entries for each pair. */
  async siteDetours(run: Run, pairs: Int32Array, maxDetours: Float64Array): Promise<Float64Array> {
    if (!this.barriers) return new Float64Array(maxDetours.length);
    return this.cache.pairs.detours(run, this.sites, pairs, maxDetours, (some) => this.measure(run, some));
  }

  private async measure(outer: Run, pairings: Pairings): Promise<Float64Array> {
    const { barriers } = this;
    const { viewpoints, basins, starts, members, maxDetours } = pairings;
    if (!barriers || !hasAtLeast(members, 0)) return new Float64Array(members.length);
    const placed = await this.inMesh(outer, barriers);
    return outer.scope(async (run) => {
      const args = {
        viewpoints: await run.copyIn(viewpoints),
        basins: run.share(basins),
        starts: run.share(starts),
        members: await run.copyIn(members),
        maxDetours: await run.copyIn(maxDetours),
        detours: run.allocate(Float64Array, members.length),
      };
      const scene = {
        edges: shareEdges(run, barriers).binding,
        sites: (await shareSites(run, this.sites)).binding,
      };
      await searchMesh(run, scene, placed, { task: detoursTask, args, count: basins.length });
      return run.copy(args.detours, new Float64Array(members.length));
    });
  }

  /** The mesh is not needed, or built, until a barrier hides a site. */
  private async inMesh(run: Run, barriers: Barriers): Promise<RankedMeshSites> {
    const { cache, sites } = this;
    cache.placed ??= await placeInMesh(run, barriers, sites);
    return (this.ranked ??= await rankInMesh(run, cache.placed, sites));
  }
}

function hasAtLeast(values: Float64Array | Int32Array, least: number): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] >= least) return true;
  return false;
}

/** Replaces the sets that have a hidden member, and returns the detours of all. */
async function searchRound(
  run: Run,
  scene: SharedScene,
  placed: RankedMeshSites,
  sets: NearestSets,
): Promise<Float64Array | undefined> {
  const { m, members } = sets;
  const { hidden, available } = listHidden(placed, sets);
  const detours = run.allocate(Float64Array, hidden.length * m);
  await run.scope((scope) => {
    const args = { ...sets, hidden: scope.share(hidden), available: scope.share(available), detours };
    return searchMesh(scope, scene, placed, { task: nearestByPathTask, args, count: hidden.length });
  });
  if (!hasAtLeast(detours, Number.MIN_VALUE)) return undefined;
  const all = new Float64Array(members.length);
  await run.forRanges(hidden.length, 4096, (start, end) => scatterRows(detours, all, hidden, m, start, end));
  return all;
}

function scatterRows(
  from: Float64Array,
  to: Float64Array,
  rows: Int32Array,
  m: number,
  start: number,
  end: number,
): void {
  for (let k = start; k < end; k++) for (let j = 0; j < m; j++) to[rows[k] * m + j] = from[k * m + j];
}

/** The queries that need a search, and how many sites each can reach. Those that can reach none get an empty set. */
function listHidden(
  placed: RankedMeshSites,
  { queries: { basins, rankLimits }, radii, members, m }: NearestSets,
): { hidden: Int32Array; available: Int32Array } {
  const hidden: number[] = [];
  const available: number[] = [];
  for (let i = 0; i < radii.length; i++) {
    if (radii[i] < 0) continue;
    const count = countAvailable(placed, basins[i], rankLimits[i]);
    if (count === 0) members.fill(-1, i * m, (i + 1) * m);
    else {
      hidden.push(i);
      available.push(count);
    }
  }
  return { hidden: new Int32Array(hidden), available: new Int32Array(available) };
}
