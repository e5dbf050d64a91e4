// A reference set with its graph and its barriers: all that is needed to find the neighbours of any other point.
import type { Barriers } from "../geometry/barriers.js";
import { BLOCKED } from "../geometry/locate.js";
import { copyPoint, squaredDistance } from "../geometry/surface.js";
import type { Run } from "../kernels/run.js";
import { NeighborFinder } from "./finder.js";
import { maxmin } from "./order.js";
import { sortAndLocate, snap, type LocatedSites } from "./placement.js";
import { indexSites } from "./search.js";
import type { NeighborSets } from "./sets.js";
import { spacing } from "./spacing.js";
import { buildTree } from "./tree.js";

export abstract class ReferenceSet {
  /** m: the most neighbours of a site, and of a target. */
  abstract readonly setSize: number;
  abstract readonly targetSetSize: number;
  /** Whether the covariance on it measures distance by direction. */
  abstract readonly anisotropic: boolean;

  constructor(
    readonly barriers: Barriers | undefined,
    readonly sites: LocatedSites,
    /** The sites, first to last. */
    readonly order: Int32Array,
  ) {}

  /** The earlier neighbours of each site. */
  abstract graph(run: Run): Promise<NeighborSets>;

  /** The sets of the targets from `start` up to `end`. */
  abstract linkTargets(run: Run, targets: LocatedSites, start?: number, end?: number): Promise<NeighborSets>;

  /** Other sites among the same barriers, linked by the same rule in maxmin order. */
  abstract forSimulation(run: Run, sites: LocatedSites, m: number): Promise<ReferenceSet>;

  get size(): number {
    return this.order.length;
  }

  /**
   * Sorts and locates targets. One in a barrier stays blocked, unless it is at a site that was snapped, whose viewpoint
   * it then shares, or unless `snapAll` is set, as for observations that are held out.
   */
  async placeTargets(run: Run, points: Float64Array, snapAll = false): Promise<LocatedSites> {
    const { barriers, sites } = this;
    const targets = await sortAndLocate(run, barriers, points);
    if (!barriers || !targets.basins.includes(BLOCKED)) return targets;
    if (snapAll)
      return {
        ...targets,
        viewpoints: (await snap(run, barriers, targets, spacing(sites.points))).viewpoints,
      };

    const snapped = new Map<number, number[]>();
    for (let site = 0; site < this.size; site++) {
      if (squaredDistance(sites.points, site, sites.viewpoints, site) === 0) continue;
      const x = sites.points[3 * site];
      snapped.set(x, [...(snapped.get(x) ?? []), site]);
    }
    if (snapped.size === 0) return targets;
    const viewpoints = points.slice();
    for (let i = 0; i < targets.basins.length; i++) {
      if (targets.basins[i] !== BLOCKED) continue;
      const site = snapped.get(points[3 * i])?.find((j) => squaredDistance(points, i, sites.points, j) === 0);
      if (site === undefined) continue;
      copyPoint(sites.viewpoints, site, viewpoints, i);
      targets.basins[i] = sites.basins[site];
    }
    return { ...targets, viewpoints };
  }
}

/** The paper's graph: neighbours in sight, and second-order ones where those are too few. */
export class SightReferenceSet extends ReferenceSet {
  readonly setSize: number;
  readonly targetSetSize: number;
  readonly anisotropic = false;

  constructor(
    barriers: Barriers | undefined,
    sites: LocatedSites,
    order: Int32Array,
    private readonly sets: NeighborSets,
    private finder?: NeighborFinder,
  ) {
    super(barriers, sites, order);
    this.setSize = this.targetSetSize = sets.m;
  }

  static async search(
    run: Run,
    barriers: Barriers | undefined,
    sites: LocatedSites,
    { order, m, report }: { order: Int32Array; m: number; report?: (fraction: number) => void },
  ): Promise<SightReferenceSet> {
    const finder = await finderOf(run, barriers, sites, order, m);
    return new SightReferenceSet(barriers, sites, order, await finder.linkReference(run, report), finder);
  }

  async graph(): Promise<NeighborSets> {
    return this.sets;
  }

  async linkTargets(
    run: Run,
    { viewpoints, basins }: LocatedSites,
    start = 0,
    end = basins.length,
  ): Promise<NeighborSets> {
    this.finder ??= await finderOf(run, this.barriers, this.sites, this.order, this.sets.m);
    return this.finder.linkTargets(
      run,
      this.sets,
      viewpoints.subarray(3 * start, 3 * end),
      basins.subarray(start, end),
    );
  }

  async forSimulation(run: Run, sites: LocatedSites, m: number): Promise<ReferenceSet> {
    const order = await maxmin(run, buildTree(sites.viewpoints, sites.rows));
    return SightReferenceSet.search(run, this.barriers, sites, { order, m });
  }
}

async function finderOf(
  run: Run,
  barriers: Barriers | undefined,
  { viewpoints, rows, basins }: LocatedSites,
  order: Int32Array,
  m: number,
): Promise<NeighborFinder> {
  const tree = buildTree(viewpoints, rows);
  await run.yield();
  return new NeighborFinder(indexSites(tree, basins, order), barriers, m);
}
