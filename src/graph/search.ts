// The reference set as the kernels of assembly/search/ take it, and the questions that they answer about one place.
import type { Barriers } from "../geometry/barriers.js";
import type { Shared } from "../geometry/edges.js";
import type { Sight } from "../geometry/sight.js";
import { distance } from "../geometry/surface.js";
import type { Kernels } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import type { Tree } from "./tree.js";

/** The reference set, ready to search. Its points are where the sites look out from. */
export interface SiteIndex extends Tree {
  basins: Int32Array;
  /** Each site's place in the ordering, and the earliest place in each node. */
  rank: Int32Array;
  earliest: Int32Array;
}

/** The rank of a target: every site is earlier. */
export const LAST = 2 ** 30 - 1;
/** A site's row must fit beside its distance in one key: see assembly/search/list.ts. */
export const MOST_SITES = 2 ** 25;

/** A point that looks for sites of rank below `before`. There is at least one in its basin. */
export interface Seeker {
  eye: Float64Array;
  before: number;
  basin: number;
}

/** Sites that stand in for first-order neighbours, and the length of the way to each. */
export interface Proxies {
  sites: number[];
  lengths: number[];
}

/** A place where a shortest path may bend: see assembly/search/corners.ts. */
export interface Corner {
  corner: number;
  point: Float64Array;
}

export function indexSites(tree: Tree, basins: Int32Array, order: Int32Array): SiteIndex {
  const { points, rows, leaves, leafStart, boxes } = tree;
  const rank = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) rank[order[i]] = i;
  const earliest = new Int32Array(2 * leaves).fill(LAST);
  for (let j = 0; j < leaves; j++) {
    for (let site = leafStart[j]; site < leafStart[j + 1]; site++) {
      earliest[leaves + j] = Math.min(earliest[leaves + j], rank[site]);
    }
  }
  for (let node = leaves - 1; node > 0; node--)
    earliest[node] = Math.min(earliest[2 * node], earliest[2 * node + 1]);
  return { points, rows, leaves, leafStart, boxes, basins, rank, earliest };
}

/** It lasts as long as `run`. The header is read by assembly/search/sites.ts. */
export async function shareSites(run: Run, sites: SiteIndex): Promise<Shared<SiteIndex>> {
  const arrays = {
    points: await run.copyIn(sites.points),
    rows: run.share(sites.rows),
    rank: run.share(sites.rank),
    basins: run.share(sites.basins),
    earliest: run.share(sites.earliest),
    leafStart: run.share(sites.leafStart),
    boxes: run.share(sites.boxes),
  };
  return Object.assign({ leaves: sites.leaves, header: run.header([sites.leaves], arrays) }, arrays);
}

export class Search {
  constructor(
    readonly sites: Shared<SiteIndex>,
    readonly sight: Sight<Barriers>,
    private readonly m: number,
  ) {}

  /** The nearest sites of rank below `before`, barriers or no. */
  nearest(eye: Float64Array, before: number, m = this.m): number[] {
    const kernels = this.from(eye);
    kernels.nearestSites(before, m);
    return kernels.reported();
  }

  /** The nearest that a seeker can see. */
  visible({ eye, before, basin }: Seeker): number[] {
    const kernels = this.from(eye);
    kernels.visibleSites(before, basin, this.m);
    return kernels.reported();
  }

  /** Algorithm S1, on a square that reaches `radius` each way, with a step of at least an eighth of that. */
  byLattice({ eye, before, basin }: Seeker, radius: number, step: number): Proxies | undefined {
    const kernels = this.from(eye);
    kernels.latticeSites(before, basin, this.m, radius, step);
    const sites = kernels.reported();
    if (sites.length === 0) return undefined;
    const via = Float64Array.from(sites.splice(0, 3));
    return this.proxies(sites, via, distance(eye, 0, via, 0));
  }

  /** The corners that a path from the eye could first bend round. */
  firstCorners(eye: Float64Array): Corner[] {
    const kernels = this.from(eye);
    kernels.firstCorners();
    return cornersIn(kernels.reported());
  }

  /** The distance to the nearest site in sight past a corner, and the corners that might lead to a nearer one. */
  lookPast({ corner, point }: Corner, { before, basin }: Seeker): { exit: number; onward: Corner[] } {
    const kernels = this.from(point);
    const exit = kernels.lookPast(corner, before, basin);
    return { exit, onward: cornersIn(kernels.reported()) };
  }

  /** Sites that are seen from `via`, which a way of length `lead` leads to. */
  proxies(sites: number[], via: Float64Array, lead: number): Proxies {
    return { sites, lengths: sites.map((site) => lead + this.distanceTo(site, via)) };
  }

  distanceTo(site: number, point: Float64Array): number {
    return distance(point, 0, this.sites.points, site);
  }

  private from(eye: Float64Array): Kernels {
    const kernels = this.sight.from(eye);
    kernels.useSites(this.sites.header);
    return kernels;
  }
}

function cornersIn(reported: number[]): Corner[] {
  const corners = [];
  for (let at = 0; at < reported.length; at += 4) {
    const point = Float64Array.of(reported[at + 1], reported[at + 2], reported[at + 3]);
    corners.push({ corner: reported[at], point });
  }
  return corners;
}
