// Detours between pairs of sites. Neighbour sets overlap, so the same pairs are asked for again and again.
import { pickPoints } from "../../geometry/surface.js";
import type { Run } from "../../kernels/run.js";
import type { SiteIndex } from "../search.js";
import type { Pairings } from "./tasks.js";

/** A number for each pair, by its lower site and then its higher. */
type PairMap = Map<number, Map<number, number>>;

/** The cache is emptied when it holds more pairs than this. */
const MAX_PAIRS = 2 ** 20;

function partnersOf(pairs: PairMap, site: number): Map<number, number> {
  let partners = pairs.get(site);
  if (!partners) pairs.set(site, (partners = new Map<number, number>()));
  return partners;
}

export class PairCache {
  /** A pair's detour; or, if negative, minus a length that the detour is known to exceed. */
  private known: PairMap = new Map();
  private size = 0;

  /** As `PathFinder.siteDetours`. `measure` finds the detours that are not known, with one search from each site. */
  async detours(
    run: Run,
    sites: SiteIndex,
    pairs: Int32Array,
    maxDetours: Float64Array,
    measure: (pairings: Pairings) => Promise<Float64Array>,
  ): Promise<Float64Array> {
    if (this.size > MAX_PAIRS) [this.known, this.size] = [new Map(), 0];
    const { known } = this;
    const detours = new Float64Array(maxDetours.length).fill(NaN);
    const missing: PairMap = new Map();
    const lookUp = (): Promise<void> =>
      run.forRanges(detours.length, 16_384, (start, end) =>
        lookUpRange(known, missing, { pairs, maxDetours, detours }, start, end),
      );
    await lookUp();
    if (missing.size === 0) return detours;

    const pairings = pairingsOf(sites, missing);
    const { sources, starts, members } = pairings;
    const measured = await measure(pairings);
    await run.forRanges(sources.length, 1024, (start, end) => {
      for (let k = start; k < end; k++) {
        const partners = partnersOf(known, sources[k]);
        for (let pair = starts[k]; pair < starts[k + 1]; pair++) {
          // Another call may have learnt more in the meantime.
          const old = partners.get(members[pair]) ?? -Number.MIN_VALUE;
          if (old >= 0) continue;
          const found = measured[pair] < Infinity;
          partners.set(members[pair], found ? measured[pair] : Math.min(old, -pairings.maxDetours[pair]));
        }
      }
    });
    this.size += members.length;
    await lookUp();
    return detours;
  }
}

/** Fills in the detours that are NaN if they are known, and otherwise notes the largest limit asked for. */
function lookUpRange(
  known: PairMap,
  missing: PairMap,
  { pairs, maxDetours, detours }: { pairs: Int32Array; maxDetours: Float64Array; detours: Float64Array },
  start: number,
  end: number,
): void {
  for (let k = start; k < end; k++) {
    if (!Number.isNaN(detours[k])) continue;
    const low = Math.min(pairs[2 * k], pairs[2 * k + 1]);
    const high = Math.max(pairs[2 * k], pairs[2 * k + 1]);
    const limit = maxDetours[k];
    const value = known.get(low)?.get(high) ?? NaN;
    if (!(limit >= 0) || (value < 0 && limit <= -value)) detours[k] = Infinity;
    else if (value >= 0) detours[k] = value <= limit ? value : Infinity;
    else {
      const partners = partnersOf(missing, low);
      if (limit > (partners.get(high) ?? -1)) partners.set(high, limit);
    }
  }
}

function pairingsOf({ points, basins }: SiteIndex, missing: PairMap): Pairings & { sources: Int32Array } {
  const sources = Int32Array.from(missing.keys()).sort();
  const starts = new Int32Array(sources.length + 1);
  const members: number[] = [];
  const limits: number[] = [];
  sources.forEach((source, k) => {
    for (const [partner, limit] of partnersOf(missing, source)) {
      members.push(partner);
      limits.push(limit);
    }
    starts[k + 1] = members.length;
  });
  return {
    sources,
    viewpoints: pickPoints(points, sources),
    basins: sources.map((site) => basins[site]),
    starts,
    members: new Int32Array(members),
    maxDetours: new Float64Array(limits),
  };
}
