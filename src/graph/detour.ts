// Neighbours for a point that is several bends away from any earlier site. A* over the corners of the barriers finds
// the shortest path to such a site, and the sites visible from its last corner stand in for first-order neighbours.
import FlatQueue from "flatqueue";
import { distance } from "../geometry/surface.js";
import type { Corner } from "../kernels/instance.js";
import { TARGET_RANK, type Proxies, type Search, type Query } from "./search.js";

/** What is known of a corner. It depends on the rank searched for and on nothing else, so targets share it. */
interface Bend extends Corner {
  /** Bends are numbered as they are met. */
  id: number;
  /** A*'s lower bound on the path from it to any site. It starts as the straight distance, and each search raises it. */
  lowerBound: number;
  /** The distance to the nearest visible site, and the corners that might lead to a nearer one. */
  view?: { exit: number; onward: Bend[] };
  seen?: number[];
}

interface Step {
  bend: Bend;
  length: number;
  /** For a first corner from the mesh, whose line of sight has yet to be tested. */
  isUntested: boolean;
}

/** What the searches among one set of sites have found so far. It changes no answer. */
export class Findings {
  readonly bends = new Map<number, Bend>();
  /** See relay.ts. */
  readonly relays = new Map<string, Proxies | undefined>();
  rankLimit = -1;
}

/** What the mesh can do for targets. */
export interface Guide {
  /** From `fieldOf`. Without it, a search that grows large or long ends with NEEDS_FIELD. */
  field?: Float64Array;
  /** As `Search.firstCorners`, with some that may be out of sight. */
  firstCorners?: (viewpoint: Float64Array) => Corner[];
}

export const NEEDS_FIELD: Proxies = { sites: [], lengths: [] };

/**
 * A reference site gives up after this many corners, and starts a graph of its own that later sites join to the rest.
 * Little is lost: covariance depends on straight-line distance, which says little about so long a detour.
 * Among simple barriers a corner costs less, so the limit rises to `work` / vertices. A target never gives up.
 */
const CORNER_LIMIT = { corners: 48, work: 2 ** 17 };
const STOP_MARGIN = 1 + 1e-7;
/** A search asks for the field after about as much work: a view for so many vertices, and for so many sites, up to a limit. */
const FIELD_PRICE = { vertices: 1000, sites: 2, maxSites: 4000 };
/**
 * On the sphere A* adds chords, while the mesh prunes paths as if they were arcs. On a path of up to LONG_KM, the share
 * `sure` of the field is still a lower bound. A longer path is always found by the share `likely` and no other bound, so
 * that it too depends on no earlier search.
 */
const LONG_KM = 5000;
const FIELD_SHARE = { plane: 1 - 1e-6, sure: 0.97, likely: 0.999 };

export class Detour {
  private readonly maxCorners: number;
  private readonly maxViews: number;
  private readonly longest: number;
  private readonly field: Float64Array | undefined;
  private readonly clearance: number;
  /** The state of one search. `shortest` is the best path so far to each bend, and finite only for those `reached`. */
  private readonly queue = new FlatQueue<Step>();
  private readonly shortest = [Infinity];
  private readonly reached: Bend[] = [];
  private last: Step | undefined;
  private best = Infinity;
  private stepsLeft = Infinity;
  private isLong = false;

  constructor(
    private readonly search: Search,
    readonly findings = new Findings(),
    private readonly guide?: Guide,
  ) {
    const { chainOf, surface, clearance } = search.visibility.edges;
    [this.field, this.clearance] = [guide?.field, clearance];
    this.maxCorners = Math.max(CORNER_LIMIT.corners, CORNER_LIMIT.work / chainOf.length);
    const { vertices, sites, maxSites } = FIELD_PRICE;
    const price = chainOf.length / vertices + Math.min(search.sites.rows.length, maxSites) / sites;
    this.maxViews = guide && !guide.field ? price : Infinity;
    this.longest = guide && surface === "sphere" ? LONG_KM : Infinity;
  }

  /** Yields before each corner whose view must be computed. */
  *find(query: Query): Generator<void, Proxies | undefined> {
    const { search, findings, guide } = this;
    const { viewpoint, rankLimit } = query;
    if (rankLimit !== findings.rankLimit) findings.bends.clear();
    findings.rankLimit = rankLimit;
    const first = this.bendsAt(guide?.firstCorners?.(viewpoint) ?? search.firstCorners(viewpoint));
    const found = yield* this.findFrom(first, query, false);
    return found === NEEDS_FIELD && guide?.field ? yield* this.findFrom(first, query, true) : found;
  }

  private *findFrom(first: Bend[], query: Query, isLong: boolean): Generator<void, Proxies | undefined> {
    const { search } = this;
    const { viewpoint, rankLimit, basin } = query;
    const longest = isLong ? Infinity : this.longest;
    this.start(first, query, isLong);
    for (let views = 0, step; (step = this.advance(viewpoint, longest)); this.goOn(step)) {
      if (++views > this.maxViews) return NEEDS_FIELD;
      yield;
      step.bend.view ??= this.viewFrom(step.bend, query);
    }
    const { last, best } = this;
    if (best > longest && (last || this.queue.length > 0)) return NEEDS_FIELD;
    if (!last) return undefined;
    if (!isLong) this.raiseBounds();
    const { bend, length } = last;
    bend.seen ??= search.visible({ viewpoint: bend.point, rankLimit, basin });
    return search.proxies(bend.seen, bend.point, length);
  }

  private start(first: Bend[], { viewpoint, rankLimit }: Query, isLong: boolean): void {
    const { reached, shortest } = this;
    while (reached.length > 0) shortest[(reached.pop() as Bend).id] = Infinity;
    this.queue.clear();
    this.last = undefined;
    this.best = Infinity;
    this.stepsLeft = rankLimit === TARGET_RANK ? Infinity : this.maxCorners;
    this.isLong = isLong;
    const areUntested = this.guide?.firstCorners !== undefined;
    for (let k = 0; k < first.length; k++)
      this.relax(first[k], distance(viewpoint, 0, first[k].point, 0), areUntested);
  }

  /**
   * Searches on, and returns the first step whose view is not known, if any. It continues a little past the first site
   * that it reaches, so that its answer never depends on the bounds.
   */
  private advance(viewpoint: Float64Array, longest: number): Step | undefined {
    const { queue } = this;
    for (let key; (key = queue.peekValue() ?? Infinity) < this.best * STOP_MARGIN;) {
      if (Math.min(key, this.best) > longest) break;
      const step = queue.pop() as Step;
      const { bend, length, isUntested } = step;
      if (isUntested && this.search.visibility.sees(viewpoint, bend.point)) this.relax(bend, length, false);
      if (isUntested || length !== this.shortest[bend.id]) continue;
      if (--this.stepsLeft < 0) break;
      if (!bend.view) return step;
      this.goOn(step);
    }
    return undefined;
  }

  /** Takes the ways on from a step whose view is known. */
  private goOn(step: Step): void {
    const { bend, length } = step;
    const { exit, onward } = bend.view as NonNullable<Bend["view"]>;
    const { last, best } = this;
    if (length + exit < best || (last && length + exit === best && bend.corner < last.bend.corner)) {
      this.last = step;
      this.best = length + exit;
    }
    for (let k = 0; k < onward.length; k++)
      this.relax(onward[k], length + distance(bend.point, 0, onward[k].point, 0), false);
  }

  private relax(bend: Bend, length: number, isUntested: boolean): void {
    const { shortest } = this;
    while (shortest.length <= bend.id) shortest.push(Infinity);
    if (length >= shortest[bend.id]) return;
    if (!isUntested) {
      if (shortest[bend.id] === Infinity) this.reached.push(bend);
      shortest[bend.id] = length;
    }
    const field = this.field?.[bend.corner >> 1] ?? 0;
    const { likely, sure, plane } = FIELD_SHARE;
    const bound =
      (this.isLong ? likely : this.longest < Infinity ? sure : plane) * field - 2 * this.clearance;
    const key = length + (this.isLong ? bound : Math.max(bound, bend.lowerBound));
    if (key < this.best * STOP_MARGIN) this.queue.push({ bend, length, isUntested }, key);
  }

  /** A corner's path to a site is at least the best path minus the path to that corner. This speeds up the next target. */
  private raiseBounds(): void {
    for (const bend of this.reached)
      bend.lowerBound = Math.max(bend.lowerBound, this.best - this.shortest[bend.id]);
  }

  /** Not by `map`, whose result is of another kind once V8 has compiled it, so that the search is compiled again. */
  private bendsAt(corners: Corner[]): Bend[] {
    const bends = [];
    for (const corner of corners) bends.push(this.bendAt(corner));
    return bends;
  }

  private bendAt({ corner, point }: Corner): Bend {
    const { search, findings } = this;
    let bend = findings.bends.get(corner);
    if (!bend) {
      const lowerBound = search.distanceTo(search.nearest(point, findings.rankLimit, 1)[0], point);
      bend = { id: findings.bends.size, corner, point, lowerBound, view: undefined, seen: undefined };
      findings.bends.set(corner, bend);
    }
    return bend;
  }

  private viewFrom(bend: Bend, query: Query): NonNullable<Bend["view"]> {
    const { exit, onward } = this.search.searchFromCorner(bend, query);
    return { exit, onward: this.bendsAt(onward) };
  }
}
