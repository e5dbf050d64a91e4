// The parts of the neighbour search that threads share.
import type { Barriers } from "../geometry/barriers.js";
import type { Shared } from "../geometry/edges.js";
import { Sight } from "../geometry/sight.js";
import type { Task } from "../kernels/task.js";
import { Detour } from "./detour.js";
import { escapeByGrid } from "./grid-escape.js";
import { Relay } from "./relay.js";
import { LAST, Search, type SiteIndex } from "./search.js";

/** The points that want neighbours: the reference set itself, which has ranks, or targets. */
export interface Seekers {
  points: Float64Array;
  basins: Int32Array;
  rank?: Int32Array;
}

/** Every array is in the arena. */
interface SearchArgs {
  seekers: Seekers;
  m: number;
  /** m entries for each seeker, ending in −1 when the set is short. */
  sets: Int32Array;
}

export const SEEKERS_PER_CHUNK = 256;
export const ESCAPES_PER_CHUNK = 4;

/** `edges` and `sites` are headers; `edges` is 0 when nothing blocks. */
export const firstOrderTask: Task<SearchArgs & { edges: number; sites: number }> = {
  name: "first-order",
  start({ edges, sites, seekers: { points, basins, rank }, m, sets }, kernels) {
    const seekers = [points.byteOffset, basins.byteOffset, rank?.byteOffset ?? 0];
    return (chunk) => {
      const start = chunk * SEEKERS_PER_CHUNK;
      const end = Math.min(basins.length, start + SEEKERS_PER_CHUNK);
      kernels.firstOrder(edges, sites, ...seekers, start, end, m, sets.byteOffset);
    };
  },
};

interface EscapeArgs extends SearchArgs {
  sites: Shared<SiteIndex>;
  barriers: Shared<Barriers>;
  isolated: Int32Array;
  lengths: Float64Array;
}

/** Gives proxies to the `isolated` seekers, and writes m path lengths for each. */
export const escapeTask: Task<EscapeArgs> = {
  name: "escape",
  breakEven: 40,
  start({ sites, barriers, seekers: { points, basins, rank }, m, sets, isolated, lengths }, kernels) {
    const search = new Search(sites, new Sight(kernels, barriers), m);
    const detour = new Detour(search);
    const relay = new Relay(search, detour);
    return function* (chunk) {
      const end = Math.min(isolated.length, (chunk + 1) * ESCAPES_PER_CHUNK);
      for (let k = chunk * ESCAPES_PER_CHUNK; k < end; k++) {
        const i = isolated[k];
        const seeker = {
          eye: points.slice(3 * i, 3 * i + 3),
          before: rank ? rank[i] : LAST,
          basin: basins[i],
        };
        const proxies =
          (yield* relay.find(seeker)) ?? escapeByGrid(search, seeker) ?? (yield* detour.find(seeker));
        if (!proxies) continue;
        sets.set(proxies.sites, i * m);
        lengths.set(proxies.lengths, k * m);
      }
    };
  },
};
