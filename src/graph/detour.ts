// The way out for a site that is round several bends: the shortest path through the domain to any earlier site,
// by A* over the corners of the barriers. The sites seen from the last corner stand in for its first-order neighbours.
import FlatQueue from "flatqueue";
import { distance } from "../geometry/surface.js";
import type { Corner } from "../kernels/instance.js";
import { TARGET_RANK, type Proxies, type Search, type Query } from "./search.js";

/** What is known of a corner. It depends on the rank searched for and on nothing else, so targets share it. */
interface Bend extends Corner {
  /** No path from it to a site is shorter: at first the straight distance, and then what the paths found imply. */
  learnt: number;
  /** The distance to the nearest site in sight, and the corners that might lead to a nearer one. */
  view?: { exit: number; onward: Bend[] };
  seen?: number[];
}

interface Step {
  bend: Bend;
  length: number;
}

/**
 * A reference site gives up after this many corners, and starts a graph of its own that later sites join to the rest.
 * Little is lost by that: covariance goes by straight-line distance, which says little of so long a way round.
 * Among simple barriers a corner costs less, so it may try up to `work` / vertices. A target never gives up.
 */
const PATIENCE = { corners: 48, work: 2 ** 17 };
const OVERSHOOT = 1 + 1e-7;

function reach(queue: FlatQueue<Step>, shortest: Map<Bend, number>, bend: Bend, length: number): void {
  if (length >= (shortest.get(bend) ?? Infinity)) return;
  shortest.set(bend, length);
  queue.push({ bend, length }, length + bend.learnt);
}

export class Detour {
  private readonly bends = new Map<number, Bend>();
  private readonly patience: number;
  private rankLimit = -1;

  constructor(private readonly search: Search) {
    this.patience = Math.max(PATIENCE.corners, PATIENCE.work / search.visibility.edges.chainOf.length);
  }

  /** Yields after each corner that costs a look round. */
  *find(query: Query): Generator<void, Proxies | undefined> {
    const { search } = this;
    const { viewpoint, rankLimit, basin } = query;
    if (rankLimit !== this.rankLimit) this.bends.clear();
    this.rankLimit = rankLimit;
    const queue = new FlatQueue<Step>();
    const shortest = new Map<Bend, number>();
    for (const corner of search.firstCorners(viewpoint)) {
      const bend = this.bendAt(corner);
      reach(queue, shortest, bend, distance(viewpoint, 0, bend.point, 0));
    }

    // The search goes a little past its first arrival, so that its answer never depends on what it had learnt.
    let last: Step | undefined;
    let best = Infinity;
    for (let tried = 0; (queue.peekValue() ?? Infinity) < best * OVERSHOOT;) {
      const step = queue.pop() as Step;
      const { bend, length } = step;
      if (length !== shortest.get(bend)) continue;
      if (rankLimit !== TARGET_RANK && ++tried > this.patience) break;
      if (!bend.view) yield;
      const { exit, onward } = (bend.view ??= this.lookFrom(bend, query));
      if (length + exit < best || (last && length + exit === best && bend.corner < last.bend.corner)) {
        [last, best] = [step, length + exit];
      }
      for (const next of onward)
        reach(queue, shortest, next, length + distance(bend.point, 0, next.point, 0));
    }
    if (!last) return undefined;

    // No corner can be nearer to a site than the whole path, less the way to it. That steers the next target.
    for (const [bend, length] of shortest) bend.learnt = Math.max(bend.learnt, best - length);
    const { bend, length } = last;
    bend.seen ??= search.visible({ viewpoint: bend.point, rankLimit, basin });
    return search.proxies(bend.seen, bend.point, length);
  }

  private bendAt({ corner, point }: Corner): Bend {
    let bend = this.bends.get(corner);
    if (!bend) {
      const learnt = this.search.distanceTo(this.search.nearest(point, this.rankLimit, 1)[0], point);
      bend = { corner, point, learnt, view: undefined, seen: undefined };
      this.bends.set(corner, bend);
    }
    return bend;
  }

  private lookFrom(bend: Bend, query: Query): NonNullable<Bend["view"]> {
    const { exit, onward } = this.search.searchFromCorner(bend, query);
    return { exit, onward: onward.map((next) => this.bendAt(next)) };
  }
}
