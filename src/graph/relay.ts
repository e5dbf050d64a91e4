// Shares one detour among nearby targets. A grid over a detailed coast may have thousands of targets in a sea that the
// data reach only round a continent, and each would search its whole horizon only to find the same path. Instead a
// target goes first to the nearest point of a fixed lattice and takes that point's path, provided that the path is so
// long that the extra leg adds at most a tenth.
import { distance, projectToSurface } from "../geometry/surface.js";
import { NEEDS_FIELD, type Detour } from "./detour.js";
import { TARGET_RANK, type Proxies, type Search, type Query } from "./search.js";

/** With fewer vertices than this, every target can afford its own search. */
const MIN_VERTICES = 2 ** 15;
/** A path this many times the distance to the mth nearest site is longer than any that Algorithm S1 could find. */
const MIN_PATH_RATIO = 4.5;
/** The steps of the lattices that a target tries, as fractions of that distance, before rounding down to a power of 2. */
const LATTICE_STEPS = [1 / 4, 1 / 16];

export class Relay {
  constructor(
    private readonly search: Search,
    private readonly detour: Detour,
  ) {}

  *find({ viewpoint, rankLimit, basin }: Query): Generator<void, Proxies | undefined> {
    const { search } = this;
    const paths = this.detour.findings.relays;
    const { visibility } = search;
    if (rankLimit !== TARGET_RANK || visibility.edges.chainOf.length < MIN_VERTICES) return undefined;
    const nearest = search.nearest(viewpoint, TARGET_RANK);
    const radius = search.distanceTo(nearest[nearest.length - 1], viewpoint);

    for (const fraction of LATTICE_STEPS) {
      const step = 2 ** Math.floor(Math.log2(fraction * radius));
      const rounded = viewpoint.map((value) => step * Math.round(value / step));
      const key = rounded.join();
      const point = projectToSurface(visibility.edges.surface, rounded);
      if (!visibility.sees(viewpoint, point)) continue;
      if (!paths.has(key)) {
        const relay = { viewpoint: point, rankLimit, basin };
        const found = search.visible(relay).length > 0 ? undefined : yield* this.detour.find(relay);
        if (found === NEEDS_FIELD) return found;
        paths.set(key, found);
      }
      const path = paths.get(key);
      if (!path || path.lengths[0] < MIN_PATH_RATIO * radius) return undefined;
      return {
        sites: path.sites,
        lengths: path.lengths.map((length) => length + distance(viewpoint, 0, point, 0)),
      };
    }
    return undefined;
  }
}
