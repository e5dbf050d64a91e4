// The observations round a site, for checks of a few sites. They depend on no graph, and so on no method of fitting.
import type { Barriers } from "../../geometry/barriers.js";
import { nearestSquared } from "../../geometry/boxes.js";
import { shareEdges } from "../../geometry/edges.js";
import { squaredDistance } from "../../geometry/surface.js";
import { Visibility } from "../../geometry/visibility.js";
import type { LocatedSites } from "../../graph/placement.js";
import { buildTree, type Tree } from "../../graph/tree.js";
import type { Run } from "../../kernels/run.js";

const NEIGHBOR_COUNT = 16;
/** Among barriers, neighbours in sight are sought among this many. */
const CANDIDATE_COUNT = 40;
/** With fewer than this in sight, hidden ones are used too. */
const MIN_VISIBLE = 6;
/** A mooring next door counts as this many neighbours; the site's own repeats, as up to MAX_REPEATS. */
const MAX_PER_LOCATION = 2;
const MAX_REPEATS = 128;

export interface Surroundings {
  /** Other observations at the site's location, then the nearest in sight, then any hidden ones. */
  sites: number[];
  /** Whether some are behind a barrier, though in the same body of water. */
  hasHidden: boolean;
}

export class SurroundingsFinder {
  private readonly tree: Tree;
  private readonly visibility: Visibility | undefined;
  /** The state of one search: the nearest sites so far with their squared distances, and the repeats. */
  private readonly nearest: number[] = [];
  private readonly squares: number[] = [];
  private readonly repeats: number[] = [];

  constructor(
    run: Run,
    private readonly located: LocatedSites,
    barriers: Barriers | undefined,
  ) {
    this.tree = buildTree(located.points, located.rows);
    this.visibility = barriers && new Visibility(run.kernels, shareEdges(run, barriers));
  }

  of(site: number): Surroundings {
    const { nearest, squares, repeats, visibility } = this;
    const { points, viewpoints, basins } = this.located;
    nearest.length = squares.length = repeats.length = 0;
    this.search(
      1,
      site,
      points.subarray(3 * site, 3 * site + 3),
      visibility ? CANDIDATE_COUNT : NEIGHBOR_COUNT,
    );

    const stride = Math.ceil(repeats.length / MAX_REPEATS);
    const own = repeats.filter((_, k) => k % stride === 0);
    const viewpoint = viewpoints.subarray(3 * site, 3 * site + 3);
    const reachable = nearest.filter((other) => basins[other] === basins[site]);
    const visible = [...own];
    for (const other of reachable) {
      if (visible.length >= NEIGHBOR_COUNT) break;
      if (visibility?.sees(viewpoint, viewpoints, other) ?? true) visible.push(other);
    }
    if (visible.length >= MIN_VISIBLE) return { sites: visible, hasHidden: false };
    const sites = [...new Set([...visible, ...reachable])].slice(0, NEIGHBOR_COUNT);
    return { sites, hasHidden: sites.length > visible.length };
  }

  private search(node: number, site: number, point: Float64Array, count: number): void {
    const { boxes, leaves, leafStart } = this.tree;
    if (node >= leaves) {
      for (let other = leafStart[node - leaves]; other < leafStart[node - leaves + 1]; other++)
        if (other !== site) this.consider(other, point, count);
      return;
    }
    const left = nearestSquared(boxes, 2 * node, point);
    const right = nearestSquared(boxes, 2 * node + 1, point);
    const nearer = 2 * node + Number(right < left);
    if (this.isWanted(Math.min(left, right), count)) this.search(nearer, site, point, count);
    if (this.isWanted(Math.max(left, right), count)) this.search(nearer ^ 1, site, point, count);
  }

  private isWanted(squared: number, count: number): boolean {
    return this.squares.length < count || squared < this.squares[count - 1];
  }

  private consider(other: number, point: Float64Array, count: number): void {
    const { nearest, squares } = this;
    const { points } = this.located;
    const squared = squaredDistance(point, 0, points, other);
    if (squared === 0) this.repeats.push(other);
    if (squared === 0 || !this.isWanted(squared, count)) return;
    let at = squares.length;
    while (at > 0 && squares[at - 1] > squared) at--;
    let twins = 0;
    for (let k = at - 1; k >= 0 && squares[k] === squared; k--)
      twins += Number(squaredDistance(points, nearest[k], points, other) === 0);
    if (twins >= MAX_PER_LOCATION) return;
    for (let k = Math.min(squares.length, count - 1); k > at; k--) {
      nearest[k] = nearest[k - 1];
      squares[k] = squares[k - 1];
    }
    nearest[at] = other;
    squares[at] = squared;
  }
}
