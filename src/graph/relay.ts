// A grid over a detailed coast may have thousands of targets in a sea that the data reach only round a continent.
// Each would look round its whole horizon, and find the same way. Instead a target goes first to the nearest point of
// a fixed lattice, and shares that point's way, if the way is so long that the extra leg adds a tenth at most.
import { distance, projectToSurface } from "../geometry/surface.js";
import type { Detour } from "./detour.js";
import { TARGET_RANK, type Proxies, type Search, type Query } from "./search.js";

/** With fewer vertices than this, every target can afford its own search. */
const DETAILED = 2 ** 15;
/** A way this many times the distance to the mth nearest site is longer than any that Algorithm S1 could find. */
const FAR = 4.5;
/** The steps of the lattices that a target tries, as shares of that distance, before rounding down to a power of 2. */
const STEPS = [1 / 4, 1 / 16];

export class Relay {
  private readonly ways = new Map<string, Proxies | undefined>();

  constructor(
    private readonly search: Search,
    private readonly detour: Detour,
  ) {}

  *find({ viewpoint, rankLimit, basin }: Query): Generator<void, Proxies | undefined> {
    const { search, ways } = this;
    const { visibility } = search;
    if (rankLimit !== TARGET_RANK || visibility.edges.chainOf.length < DETAILED) return undefined;
    const nearest = search.nearest(viewpoint, TARGET_RANK);
    const radius = search.distanceTo(nearest[nearest.length - 1], viewpoint);

    for (const share of STEPS) {
      const step = 2 ** Math.floor(Math.log2(share * radius));
      const rounded = viewpoint.map((value) => step * Math.round(value / step));
      const key = rounded.join();
      const point = projectToSurface(visibility.edges.surface, rounded);
      if (visibility.contacts(viewpoint, point).length > 0) continue;
      if (!ways.has(key)) {
        const relay = { viewpoint: point, rankLimit, basin };
        ways.set(key, search.visible(relay).length > 0 ? undefined : yield* this.detour.find(relay));
      }
      const way = ways.get(key);
      if (!way || way.lengths[0] < FAR * radius) return undefined;
      return {
        sites: way.sites,
        lengths: way.lengths.map((length) => length + distance(viewpoint, 0, point, 0)),
      };
    }
    return undefined;
  }
}
