// The way out for a site that is round several bends: the shortest path through the domain to any earlier site,
// by A* over the corners of the barriers. The sites seen from the last corner stand in for its first-order neighbours.
import FlatQueue from "flatqueue";
import { distance } from "../geometry/surface.js";
import { LAST, type Corner, type Proxies, type Search, type Seeker } from "./search.js";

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
  private before = -1;

  constructor(private readonly search: Search) {
    this.patience = Math.max(PATIENCE.corners, PATIENCE.work / search.sight.edges.chainOf.length);
  }

  /** Yields after each corner that costs a look round. */
  *find(seeker: Seeker): Generator<void, Proxies | undefined> {
    const { search } = this;
    const { eye, before, basin } = seeker;
    if (before !== this.before) this.bends.clear();
    this.before = before;
    const queue = new FlatQueue<Step>();
    const shortest = new Map<Bend, number>();
    for (const corner of search.firstCorners(eye)) {
      const bend = this.bendAt(corner);
      reach(queue, shortest, bend, distance(eye, 0, bend.point, 0));
    }

    // The search goes a little past its first arrival, so that its answer never depends on what it had learnt.
    let last: Step | undefined;
    let best = Infinity;
    for (let tried = 0; (queue.peekValue() ?? Infinity) < best * OVERSHOOT;) {
      const step = queue.pop() as Step;
      const { bend, length } = step;
      if (length !== shortest.get(bend)) continue;
      if (before !== LAST && ++tried > this.patience) break;
      if (!bend.view) yield;
      const { exit, onward } = (bend.view ??= this.lookFrom(bend, seeker));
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
    bend.seen ??= search.visible({ eye: bend.point, before, basin });
    return search.proxies(bend.seen, bend.point, length);
  }

  private bendAt({ corner, point }: Corner): Bend {
    let bend = this.bends.get(corner);
    if (!bend) {
      const learnt = this.search.distanceTo(this.search.nearest(point, this.before, 1)[0], point);
      bend = { corner, point, learnt, view: undefined, seen: undefined };
      this.bends.set(corner, bend);
    }
    return bend;
  }

  private lookFrom(bend: Bend, seeker: Seeker): NonNullable<Bend["view"]> {
    const { exit, onward } = this.search.lookPast(bend, seeker);
    return { exit, onward: onward.map((next) => this.bendAt(next)) };
  }
}
