// Neighbours for a point that is several bends away from any earlier site. A* over the corners of the barriers finds
// the shortest path to such a site, and the sites visible from its last corner stand in for first-order neighbours.
import FlatQueue from "flatqueue";
import { distance } from "../geometry/surface.js";
import type { Corner } from "../kernels/instance.js";
import { TARGET_RANK, type Proxies, type Search, type Query } from "./search.js";

/** What is known of a corner. It depends on the rank searched for and on nothing else, so targets share it. */
interface Bend extends Corner {
  /** A*'s lower bound on the path from it to any site. It starts as the straight distance, and each search raises it. */
  lowerBound: number;
  /** The distance to the nearest visible site, and the corners that might lead to a nearer one. */
  view?: { exit: number; onward: Bend[] };
  seen?: number[];
}

interface Step {
  bend: Bend;
  length: number;
}

/**
 * A reference site gives up after this many corners, and starts a graph of its own that later sites join to the rest.
 * Little is lost: covariance depends on straight-line distance, which says little about so long a detour.
 * Among simple barriers a corner costs less, so the limit rises to `work` / vertices. A target never gives up.
 */
const CORNER_LIMIT = { corners: 48, work: 2 ** 17 };
const STOP_MARGIN = 1 + 1e-7;

function relax(queue: FlatQueue<Step>, shortest: Map<Bend, number>, bend: Bend, length: number): void {
  if (length >= (shortest.get(bend) ?? Infinity)) return;
  shortest.set(bend, length);
  queue.push({ bend, length }, length + bend.lowerBound);
}

export class Detour {
  private readonly bends = new Map<number, Bend>();
  private readonly maxCorners: number;
  private rankLimit = -1;

  constructor(private readonly search: Search) {
    this.maxCorners = Math.max(
      CORNER_LIMIT.corners,
      CORNER_LIMIT.work / search.visibility.edges.chainOf.length,
    );
  }

  /** Yields before each corner whose view must be computed. */
  *find(query: Query): Generator<void, Proxies | undefined> {
    const { search } = this;
    const { viewpoint, rankLimit, basin } = query;
    if (rankLimit !== this.rankLimit) this.bends.clear();
    this.rankLimit = rankLimit;
    const queue = new FlatQueue<Step>();
    const shortest = new Map<Bend, number>();
    for (const corner of search.firstCorners(viewpoint)) {
      const bend = this.bendAt(corner);
      relax(queue, shortest, bend, distance(viewpoint, 0, bend.point, 0));
    }

    // The search continues a little past the first site that it reaches, so that its answer never depends on the bounds.
    let last: Step | undefined;
    let best = Infinity;
    for (let tried = 0; (queue.peekValue() ?? Infinity) < best * STOP_MARGIN;) {
      const step = queue.pop() as Step;
      const { bend, length } = step;
      if (length !== shortest.get(bend)) continue;
      if (rankLimit !== TARGET_RANK && ++tried > this.maxCorners) break;
      if (!bend.view) yield;
      const { exit, onward } = (bend.view ??= this.viewFrom(bend, query));
      if (length + exit < best || (last && length + exit === best && bend.corner < last.bend.corner)) {
        [last, best] = [step, length + exit];
      }
      for (const next of onward)
        relax(queue, shortest, next, length + distance(bend.point, 0, next.point, 0));
    }
    if (!last) return undefined;

    // A corner's path to a site is at least the best path minus the path to that corner. This speeds up the next target.
    for (const [bend, length] of shortest) bend.lowerBound = Math.max(bend.lowerBound, best - length);
    const { bend, length } = last;
    bend.seen ??= search.visible({ viewpoint: bend.point, rankLimit, basin });
    return search.proxies(bend.seen, bend.point, length);
  }

  private bendAt({ corner, point }: Corner): Bend {
    let bend = this.bends.get(corner);
    if (!bend) {
      const lowerBound = this.search.distanceTo(this.search.nearest(point, this.rankLimit, 1)[0], point);
      bend = { corner, point, lowerBound, view: undefined, seen: undefined };
      this.bends.set(corner, bend);
    }
    return bend;
  }

  private viewFrom(bend: Bend, query: Query): NonNullable<Bend["view"]> {
    const { exit, onward } = this.search.searchFromCorner(bend, query);
    return { exit, onward: onward.map((next) => this.bendAt(next)) };
  }
}
