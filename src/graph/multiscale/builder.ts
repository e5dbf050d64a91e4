// Puts neighbour sets together from several lists of candidates.
import type { Metric } from "../../geometry/surface.js";

/** `m` sites for each query, ending in −1 when there are fewer, and the detour to each. */
export interface Candidates {
  m: number;
  members: Int32Array;
  detours: Float64Array | undefined;
  weighted?: Float64Array;
  /** Those with a longer detour are passed over. */
  maxDetour?: number;
}

/** Whether a site is kept out of a query's set. */
export type Exclusion = (query: number, site: number) => boolean;

const PLACE_MASK = 4095;

export class SetBuilder {
  readonly members: Int32Array;
  /** Allocated when the first hidden member is added. */
  detours: Float64Array | undefined;
  readonly sizes: Int32Array;
  /** By the last bits of a site, the place of a member of set `listed` that has those bits, if any has. */
  private readonly places = new Int32Array(PLACE_MASK + 1);
  private listed = -1;

  constructor(
    count: number,
    readonly m: number,
    private readonly excludes?: Exclusion,
  ) {
    this.members = new Int32Array(count * m).fill(-1);
    this.sizes = new Int32Array(count);
  }

  /** Adds a query's candidates in turn, until its set has `size` members. */
  fill(query: number, { m, members, detours, maxDetour = Infinity }: Candidates, size: number): void {
    const { sizes } = this;
    for (let at = query * m; at < (query + 1) * m && sizes[query] < size && members[at] >= 0; at++) {
      if ((detours && detours[at] > maxDetour) || !this.admits(query, members[at])) continue;
      const place = query * this.m + sizes[query]++;
      this.members[place] = members[at];
      this.places[members[at] & PLACE_MASK] = place;
      if (detours && detours[at] > 0)
        (this.detours ??= new Float64Array(this.members.length))[place] = detours[at];
    }
  }

  /** Whether a site could still be added. */
  admits(query: number, site: number): boolean {
    const { members, places } = this;
    const start = query * this.m;
    const end = start + this.sizes[query];
    if (this.listed !== query) for (let at = start; at < end; at++) places[members[at] & PLACE_MASK] = at;
    this.listed = query;
    const place = places[site & PLACE_MASK];
    if (place >= start && place < end) {
      if (members[place] === site) return false;
      for (let at = start; at < end; at++) if (members[at] === site) return false;
    }
    return !this.excludes?.(query, site);
  }

  /** Drops the last members, to leave `size` at most. */
  truncate(query: number, size: number): void {
    const start = query * this.m;
    this.members.fill(-1, start + size, start + this.m);
    this.detours?.fill(0, start + size, start + this.m);
    this.sizes[query] = Math.min(size, this.sizes[query]);
    this.listed = -1;
  }
}

/** The distance in time from a query to a site. */
export type Lag = (query: number, site: number) => number;

/** Sorts each query's candidates by their distance under a metric, plus their detours. */
export function sortCandidates(
  candidates: Candidates,
  viewpoints: Float64Array,
  sitePoints: Float64Array,
  [xx, yy, zz, xy, xz, yz]: Metric,
  [start, end]: [number, number],
  lag?: Lag,
): void {
  const { m, members, detours, weighted } = candidates;
  const keys = new Float64Array(m);
  for (let query = start, first = start * m; query < end; query++, first += m) {
    for (let k = 0; k < m && members[first + k] >= 0; k++) {
      const site = members[first + k];
      const detour = detours?.[first + k] ?? 0;
      const x = sitePoints[3 * site] - viewpoints[3 * query];
      const y = sitePoints[3 * site + 1] - viewpoints[3 * query + 1];
      const z = sitePoints[3 * site + 2] - viewpoints[3 * query + 2];
      const squared = xx * x * x + yy * y * y + zz * z * z + 2 * (xy * x * y + xz * x * z + yz * y * z);
      const path = Math.sqrt(squared) + detour + (weighted?.[first + k] ?? 0);
      // Rounded, so that sites which tie but for rounding keep the order of the search.
      const key = Math.fround(lag ? Math.sqrt(path * path + lag(query, site) ** 2) : path);
      let at = k;
      for (; at > 0 && keys[at - 1] > key; at--) {
        keys[at] = keys[at - 1];
        members[first + at] = members[first + at - 1];
        if (detours) detours[first + at] = detours[first + at - 1];
      }
      keys[at] = key;
      members[first + at] = site;
      if (detours) detours[first + at] = detour;
    }
  }
}
