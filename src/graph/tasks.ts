// The parts of the neighbour search that threads share.
import type { Barriers } from "../geometry/barriers.js";
import type { SharedEdges } from "../geometry/edges.js";
import { Visibility } from "../geometry/visibility.js";
import { addressOf, NO_ADDRESS } from "../kernels/address.js";
import type { UseEdgesArguments, UseSitesArguments } from "../kernels/generated/bindings.js";
import type { Task } from "../kernels/task.js";
import { Detour } from "./detour.js";
import { escapeByGrid } from "./grid-escape.js";
import { Relay } from "./relay.js";
import { TARGET_RANK, Search, type SharedSites } from "./search.js";

/** The points whose neighbours are sought: the reference set itself, which has ranks, or targets. */
export interface Queries {
  points: Float64Array;
  basins: Int32Array;
  rank?: Int32Array;
}

/** Every array is in the arena. */
interface SearchArgs {
  queries: Queries;
  m: number;
  /** m entries for each point, ending in −1 when the set is short. */
  sets: Int32Array;
}

export const QUERIES_PER_CHUNK = 256;
export const ESCAPES_PER_CHUNK = 4;

/** `edges` is left out when there are no barriers. */
export const firstOrderTask: Task<SearchArgs & { edges?: UseEdgesArguments; sites: UseSitesArguments }> = {
  name: "first-order",
  start({ edges, sites, queries: { points, basins, rank }, m, sets }, kernels) {
    return (chunk) => {
      const start = chunk * QUERIES_PER_CHUNK;
      if (edges) kernels.useEdges(edges);
      kernels.useSites(sites);
      kernels.firstOrder({
        hasBarriers: edges !== undefined,
        points: addressOf(points),
        basins: addressOf(basins),
        ranks: rank ? addressOf(rank) : NO_ADDRESS,
        start,
        end: Math.min(basins.length, start + QUERIES_PER_CHUNK),
        m,
        sets: addressOf(sets),
      });
    };
  },
};

interface EscapeArgs extends SearchArgs {
  sites: SharedSites;
  barriers: SharedEdges<Barriers>;
  isolated: Int32Array;
  lengths: Float64Array;
}

/** Finds proxies for the `isolated` points, from which no site is visible, and writes m path lengths for each. */
export const indirectSearchTask: Task<EscapeArgs> = {
  name: "escape",
  breakEven: 40,
  start({ sites, barriers, queries: { points, basins, rank }, m, sets, isolated, lengths }, kernels) {
    const search = new Search(sites, new Visibility(kernels, barriers), m);
    const detour = new Detour(search);
    const relay = new Relay(search, detour);
    return function* (chunk) {
      const end = Math.min(isolated.length, (chunk + 1) * ESCAPES_PER_CHUNK);
      for (let k = chunk * ESCAPES_PER_CHUNK; k < end; k++) {
        const i = isolated[k];
        const query = {
          viewpoint: points.slice(3 * i, 3 * i + 3),
          rankLimit: rank ? rank[i] : TARGET_RANK,
          basin: basins[i],
        };
        const proxies =
          (yield* relay.find(query)) ?? escapeByGrid(search, query) ?? (yield* detour.find(query));
        if (!proxies) continue;
        sets.set(proxies.sites, i * m);
        lengths.set(proxies.lengths, k * m);
      }
    };
  },
};
