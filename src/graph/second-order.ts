// Second-order neighbours fill a short set from the sets of its members, the straightest path first.
import { distance } from "../geometry/surface.js";
import type { SiteIndex } from "./search.js";
import { membersOf, type NeighborSets, type ReverseSets } from "./sets.js";

/** Lengths are rounded to this fraction of the path to the farthest member, so that rounding error breaks no tie. */
const RESOLUTION = 1e-7;

interface Candidate {
  site: number;
  length: number;
  /** How much longer it is than the straight line, and its length, both in units of the resolution. */
  detour: number;
  roundedLength: number;
  row: number;
}

const straightestFirst = (a: Candidate, b: Candidate): number =>
  a.detour - b.detour || a.roundedLength - b.roundedLength || a.row - b.row;

export class SecondOrder {
  /** With `uses`, a member also offers the later sites that have it as a neighbour, as for targets in Algorithm 2. */
  constructor(
    private readonly sites: SiteIndex,
    private readonly graph: NeighborSets,
    private readonly uses?: ReverseSets,
  ) {}

  /** Fills the set of query point `i`, at `points`, as far as the graph allows. */
  fill(sets: NeighborSets, points: Float64Array, i: number): void {
    const { m } = sets;
    const set = membersOf(sets, i);
    const record = sets.indirect.get(i) ?? { byDetour: false, leading: set.length, lengths: [] };
    const { lengths } = record;
    const { points: viewpoints, rows } = this.sites;
    while (lengths.length < set.length) lengths.push(distance(points, i, viewpoints, set[lengths.length]));
    const unit = RESOLUTION * Math.max(...lengths) || Number.MIN_VALUE;

    // Each round draws on the members that the one before added.
    for (let from = 0; from < set.length && set.length < m;) {
      const shortest = new Map<number, number>();
      for (; from < set.length; from++) this.offer(set[from], lengths[from], shortest);
      for (const site of set) shortest.delete(site);
      const paths: Candidate[] = [];
      for (const [site, length] of shortest) {
        const detour = Math.round((length - distance(points, i, viewpoints, site)) / unit);
        paths.push({ site, length, detour, roundedLength: Math.round(length / unit), row: rows[site] });
      }
      for (const { site, length } of paths.sort(straightestFirst).slice(0, m - set.length)) {
        set.push(site);
        lengths.push(length);
      }
    }
    sets.members.set(set, i * m);
    if (set.length > record.leading) sets.indirect.set(i, record);
  }

  /** Records the shortest known path to each site that is linked to `member`. */
  private offer(member: number, lead: number, paths: Map<number, number>): void {
    const { m, members, indirect } = this.graph;
    const { points } = this.sites;
    const own = indirect.get(member)?.lengths;
    for (let k = 0, to; k < m && (to = members[member * m + k]) >= 0; k++)
      shorten(paths, to, lead + (own?.[k] ?? distance(points, member, points, to)));
    if (!this.uses) return;
    const { last, previous } = this.uses;
    for (let at = last[member]; at >= 0; at = previous[at]) {
      const owner = Math.floor(at / m);
      const length = indirect.get(owner)?.lengths[at - owner * m] ?? distance(points, member, points, owner);
      shorten(paths, owner, lead + length);
    }
  }
}

function shorten(paths: Map<number, number>, site: number, length: number): void {
  if (length < (paths.get(site) ?? Infinity)) paths.set(site, length);
}
