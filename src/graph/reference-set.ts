// A reference set with its graph and its barriers: all that is needed to find the neighbours of any other point.
import type { Barriers } from "../geometry/barriers.js";
import { BLOCKED, locate } from "../geometry/locate.js";
import { copyPoint, squaredDistance } from "../geometry/surface.js";
import { locateInTime, permanentOf, Timeline, type Obstacles } from "../geometry/timeline.js";
import type { Run } from "../kernels/run.js";
import { NeighborFinder } from "./finder.js";
import { maxmin } from "./order.js";
import { sortAndLocate, snap, type LocatedSites } from "./placement.js";
import { indexSites } from "./search.js";
import type { NeighborSets } from "./sets.js";
import { spacingInSpace } from "./time/places.js";
import { buildTree } from "./tree.js";

export abstract class ReferenceSet {
  /** m: the most neighbours of a site, and of a target. */
  abstract readonly setSize: number;
  abstract readonly targetSetSize: number;
  /** Whether the covariance on it measures distance by direction. */
  abstract readonly anisotropic: boolean;
  private snapped: Map<number, number[]> | undefined;

  constructor(
    readonly obstacles: Obstacles,
    readonly sites: LocatedSites,
    /** The sites, first to last. */
    readonly order: Int32Array,
  ) {}

  /** The earlier neighbours of each site. */
  abstract graph(run: Run): Promise<NeighborSets>;

  /** The sets of the targets from `start` up to `end`. */
  abstract linkTargets(run: Run, targets: LocatedSites, start?: number, end?: number): Promise<NeighborSets>;

  /** Other sites among the same barriers, linked by the same rule in maxmin order. In space and time, the links are for one part of the field. */
  abstract forSimulation(run: Run, sites: LocatedSites, m: number, isLasting: boolean): Promise<ReferenceSet>;

  get size(): number {
    return this.order.length;
  }

  /**
   * Sorts and locates targets. One in a barrier stays blocked, unless it is at a site that was snapped, whose viewpoint
   * it then shares, or unless `snapAll` is set, as for observations that are held out.
   */
  async placeTargets(
    run: Run,
    points: Float64Array,
    snapAll = false,
    times?: Float64Array,
  ): Promise<LocatedSites> {
    const { obstacles, sites } = this;
    const targets = await sortAndLocate(run, obstacles, points, times);
    if (!obstacles || !targets.basins.includes(BLOCKED)) return targets;
    if (snapAll)
      return {
        ...targets,
        viewpoints: (await snap(run, obstacles, targets, spacingInSpace(sites))).viewpoints,
      };

    const snapped = (this.snapped ??= snappedByX(sites));
    if (snapped.size === 0) return targets;
    let viewpoints = points;
    // A site that was snapped out of a barrier that comes and goes says nothing of other times.
    const moves = obstacles instanceof Timeline;
    const onLand = moves ? await locate(run, permanentOf(obstacles), points) : targets.basins;
    const isAt = (i: number, site: number): boolean =>
      squaredDistance(points, i, sites.points, site) === 0 &&
      (onLand[i] === BLOCKED || targets.times?.[i] === sites.times?.[site]);
    for (const i of blockedAtX(targets, snapped)) {
      const site = snapped.get(points[3 * i])?.find((j) => isAt(i, j));
      if (site === undefined) continue;
      if (viewpoints === points) viewpoints = points.slice();
      copyPoint(sites.viewpoints, site, viewpoints, i);
      targets.basins[i] = sites.basins[site];
    }
    const basins = moves ? await locateInTime(run, obstacles, viewpoints, targets.times) : targets.basins;
    return { ...targets, viewpoints, basins };
  }
}

/** The sites that were snapped, by their first coordinate. */
function snappedByX({ points, viewpoints }: LocatedSites): Map<number, number[]> {
  const snapped = new Map<number, number[]>();
  for (let site = 0; viewpoints !== points && 3 * site < points.length; site++) {
    if (squaredDistance(points, site, viewpoints, site) === 0) continue;
    if (!snapped.get(points[3 * site])?.push(site)) snapped.set(points[3 * site], [site]);
  }
  return snapped;
}

function blockedAtX({ points, basins }: LocatedSites, xs: Map<number, unknown>): number[] {
  const found: number[] = [];
  for (let i = 0; i < basins.length; i++) if (basins[i] === BLOCKED && xs.has(points[3 * i])) found.push(i);
  return found;
}

/** The paper's graph: neighbours in sight, and second-order ones where those are too few. */
export class SightReferenceSet extends ReferenceSet {
  readonly setSize: number;
  readonly targetSetSize: number;
  readonly anisotropic = false;

  constructor(
    readonly barriers: Barriers | undefined,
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
    {
      order,
      m,
      known,
      report,
    }: { order: Int32Array; m: number; known?: Int32Array; report?: (fraction: number) => void },
  ): Promise<SightReferenceSet> {
    const finder = await finderOf(run, barriers, sites, order, m);
    return new SightReferenceSet(
      barriers,
      sites,
      order,
      await finder.linkReference(run, report, known),
      finder,
    );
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

/** The m nearest earlier sites that each site sees, and no others. */
export async function firstOrderSets(
  run: Run,
  barriers: Barriers | undefined,
  sites: LocatedSites,
  order: Int32Array,
  m: number,
): Promise<Int32Array> {
  return (await finderOf(run, barriers, sites, order, m)).firstOrder(run);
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
