// The reference set as the kernels of assembly/search/ take it, and their queries about a single point.
import type { Barriers } from "../geometry/barriers.js";
import type { Visibility } from "../geometry/visibility.js";
import { distance } from "../geometry/surface.js";
import { addressesOf } from "../kernels/address.js";
import type { UseSitesArguments } from "../kernels/generated/bindings.js";
import { MAX_REFERENCE_SITES, TARGET_RANK } from "../kernels/generated/constants.js";
import type { Corner, Kernels } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import type { Tree } from "./tree.js";

/** The reference set, ready to search. Its points are the sites' viewpoints. */
export interface SiteIndex extends Tree {
  basins: Int32Array;
  /** Each site's rank in the ordering, and the lowest rank in each node. */
  rank: Int32Array;
  earliest: Int32Array;
}

export { MAX_REFERENCE_SITES, TARGET_RANK };

/** A site index with its arrays in the arena, and the arguments that select it in the kernels. */
export type SharedSites = SiteIndex & { binding: UseSitesArguments };

/** A point that looks for sites of rank below `rankLimit`. There is at least one in its basin. */
export interface Query {
  viewpoint: Float64Array;
  rankLimit: number;
  basin: number;
}

/** Sites that stand in for first-order neighbours, and the length of the path to each. */
export interface Proxies {
  sites: number[];
  lengths: number[];
}

export function indexSites(tree: Tree, basins: Int32Array, order: Int32Array): SiteIndex {
  const rank = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) rank[order[i]] = i;
  return indexRankedSites(tree, basins, rank);
}

export function indexRankedSites(tree: Tree, basins: Int32Array, rank: Int32Array): SiteIndex {
  const { points, rows, leaves, leafStart, boxes } = tree;
  return { points, rows, leaves, leafStart, boxes, basins, rank, earliest: earliestInNodes(tree, rank) };
}

export function earliestInNodes(
  { leaves, leafStart }: Pick<Tree, "leaves" | "leafStart">,
  rank: Int32Array,
): Int32Array {
  const earliest = new Int32Array(2 * leaves).fill(TARGET_RANK);
  for (let j = 0; j < leaves; j++) {
    for (let site = leafStart[j]; site < leafStart[j + 1]; site++) {
      earliest[leaves + j] = Math.min(earliest[leaves + j], rank[site]);
    }
  }
  for (let node = leaves - 1; node > 0; node--)
    earliest[node] = Math.min(earliest[2 * node], earliest[2 * node + 1]);
  return earliest;
}

/** More take so long to copy that the event loop must have turns meanwhile. */
const MAX_SITES_AT_ONCE = 2 ** 18;

/** The result lasts as long as `run`. */
export async function shareSites(run: Run, sites: SiteIndex): Promise<SharedSites> {
  const { leaves, rows, rank, basins, earliest, leafStart, boxes } = sites;
  const { points } = run.shareConstants({ points: sites.points });
  if (rows.length > MAX_SITES_AT_ONCE) await run.yield();
  const arrays = { points, ...run.shareConstants({ rows, rank, basins, earliest, leafStart, boxes }) };
  return Object.assign({ leaves, binding: { leaves, ...addressesOf(arrays) } }, arrays);
}

export class Search {
  constructor(
    readonly sites: SharedSites,
    readonly visibility: Visibility<Barriers>,
    private readonly m: number,
  ) {}

  /** The nearest sites of rank below `rankLimit`, ignoring barriers. */
  nearest(viewpoint: Float64Array, rankLimit: number, m = this.m): number[] {
    const kernels = this.from(viewpoint);
    kernels.nearestSites({ rankLimit, m });
    return kernels.reported();
  }

  /** The m nearest sites that are visible from a query point. */
  visible({ viewpoint, rankLimit, basin }: Query): number[] {
    const kernels = this.from(viewpoint);
    kernels.visibleSites({ rankLimit, basin, m: this.m });
    return kernels.reported();
  }

  /** Algorithm S1, on a square that reaches `radius` each way, with a step of at least an eighth of that. */
  byLattice({ viewpoint, rankLimit, basin }: Query, radius: number, step: number): Proxies | undefined {
    const kernels = this.from(viewpoint);
    kernels.latticeSites({ rankLimit, basin, m: this.m, radius, step });
    const sites = kernels.reported();
    if (sites.length === 0) return undefined;
    const via = Float64Array.from(sites.splice(0, 3));
    return this.proxies(sites, via, distance(viewpoint, 0, via, 0));
  }

  /** The corners that a path from the viewpoint could first bend round. */
  firstCorners(viewpoint: Float64Array): Corner[] {
    const kernels = this.from(viewpoint);
    kernels.firstCorners();
    return kernels.reportedCorners();
  }

  /** The distance to the nearest visible site beyond a corner, and the corners that might lead to a nearer one. */
  searchFromCorner(
    { corner, point }: Corner,
    { rankLimit, basin }: Query,
  ): { exit: number; onward: Corner[] } {
    const kernels = this.from(point);
    const exit = kernels.searchFromCorner({ corner, rankLimit, basin });
    return { exit, onward: kernels.reportedCorners() };
  }

  /** Proxies from the sites visible from `via`, a point at the end of a path of length `lead`. */
  proxies(sites: number[], via: Float64Array, lead: number): Proxies {
    return { sites, lengths: sites.map((site) => lead + this.distanceTo(site, via)) };
  }

  distanceTo(site: number, point: Float64Array): number {
    return distance(point, 0, this.sites.points, site);
  }

  private from(viewpoint: Float64Array): Kernels {
    const kernels = this.visibility.from(viewpoint);
    kernels.useSites(this.sites.binding);
    return kernels;
  }
}
