// The parts of the neighbour search that threads share.
import type { Barriers } from "../geometry/barriers.js";
import type { SharedEdges } from "../geometry/edges.js";
import { Visibility } from "../geometry/visibility.js";
import { addressOf, NO_ADDRESS } from "../kernels/address.js";
import type {
  CornersInSightArguments,
  UseEdgesArguments,
  UseSitesArguments,
} from "../kernels/generated/bindings.js";
import { PUT_OFF } from "../kernels/generated/constants.js";
import type { Kernels } from "../kernels/instance.js";
import type { Task } from "../kernels/task.js";
import { Detour, Findings, NEEDS_FIELD, type Guide } from "./detour.js";
import { escapeByGrid } from "./grid-escape.js";
import { meshSelector, meshTask, type MeshArgs } from "./paths/tasks.js";
import { Relay } from "./relay.js";
import { TARGET_RANK, Search, type SharedSites } from "./search.js";

/** The points whose neighbours are sought: the reference set itself, which has ranks, or targets. */
export interface Queries {
  points: Float64Array;
  basins: Int32Array;
  rank?: Int32Array;
}

/** Every array is in the arena. */
export interface SearchArgs {
  queries: Queries;
  m: number;
  /** m entries for each point, ending in −1 when the set is short. */
  sets: Int32Array;
}

export const QUERIES_PER_CHUNK = 256;
/** Targets that are side by side share their findings. Sites share none, and a few of them take most of the time. */
export const escapesPerChunk = ({ rank }: Queries): number => (rank ? 1 : 4);

/** `edges` is left out when there are no barriers. See the kernel for the flags. */
export const firstOrderTask: Task<
  SearchArgs & { edges?: UseEdgesArguments; sites: UseSitesArguments; isRepair: boolean; isThorough: boolean }
> = {
  name: "first-order",
  start({ edges, sites, queries: { points, basins, rank }, m, sets, isRepair, isThorough }, kernels) {
    return (chunk) => {
      const start = chunk * QUERIES_PER_CHUNK;
      if (edges) kernels.useEdges(edges);
      kernels.useSites(sites);
      kernels.firstOrder({
        hasBarriers: edges !== undefined,
        isRepair,
        isThorough,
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

/** Finds through the mesh the sets that were put off, which are those of the `hidden` points. */
export const inSightTask = meshTask<SearchArgs & { hidden: Int32Array }>(
  "in-sight",
  ({ queries, m, sets, hidden }, kernels, k) =>
    kernels.nearestInSight({
      point: addressOf(queries.points, 3 * hidden[k]),
      limit: queries.rank?.[hidden[k]] ?? TARGET_RANK,
      m,
      members: addressOf(sets, hidden[k] * m),
    }),
);

export interface EscapeArgs extends SearchArgs {
  sites: SharedSites;
  barriers: SharedEdges<Barriers>;
  isolated: Int32Array;
  lengths: Float64Array;
  /** Calls with the same number here share what they find. */
  series: number;
  /** What there is so far for a `Guide`, if the points may have one. */
  guide?: { field?: Float64Array; mesh?: MeshArgs & { aliases: CornersInSightArguments } };
}

/** What this thread has found in the latest series, so that the batches of a grid search for no way twice. */
let latest = { series: 0, findings: new Findings() };

function guideOf(
  { field, mesh }: NonNullable<EscapeArgs["guide"]>,
  search: Search,
  kernels: Kernels,
  thread: number,
): Guide {
  if (!mesh) return { field };
  const select = meshSelector(mesh, kernels, thread);
  return {
    field,
    firstCorners(viewpoint) {
      select();
      const hadRoom = search.visibility.from(viewpoint).cornersInSight(mesh.aliases);
      const corners = kernels.reportedCorners();
      return hadRoom ? corners : search.firstCorners(viewpoint);
    },
  };
}

/**
 * Finds proxies for the `isolated` points, from which no site is visible, and writes m path lengths for each.
 * It takes those whose sets are PUT_OFF, and stops at one that needs the field.
 */
export const indirectSearchTask: Task<EscapeArgs> = {
  name: "escape",
  breakEven: 40,
  start(args, kernels, thread) {
    const { sites, barriers, m, series, guide } = args;
    if (latest.series !== series) latest = { series, findings: new Findings() };
    const search = new Search(sites, new Visibility(kernels, barriers), m);
    const detour = new Detour(search, latest.findings, guide && guideOf(guide, search, kernels, thread));
    const state = { search, detour, relay: new Relay(search, detour), isWaiting: false };
    return (chunk) => escapeChunk(chunk, args, state);
  },
};

function* escapeChunk(
  chunk: number,
  { queries, m, sets, isolated, lengths }: EscapeArgs,
  state: { search: Search; detour: Detour; relay: Relay; isWaiting: boolean },
): Generator<void> {
  const { search, detour, relay } = state;
  const { points, basins, rank } = queries;
  const size = escapesPerChunk(queries);
  const end = Math.min(isolated.length, (chunk + 1) * size);
  for (let k = chunk * size; k < end && !state.isWaiting; k++) {
    const i = isolated[k];
    if (sets[i * m] !== PUT_OFF) continue;
    const query = {
      viewpoint: points.slice(3 * i, 3 * i + 3),
      rankLimit: rank ? rank[i] : TARGET_RANK,
      basin: basins[i],
    };
    const proxies = (yield* relay.find(query)) ?? escapeByGrid(search, query) ?? (yield* detour.find(query));
    if ((state.isWaiting = proxies === NEEDS_FIELD)) break;
    sets[i * m] = -1;
    if (!proxies) continue;
    sets.set(proxies.sites, i * m);
    lengths.set(proxies.lengths, k * m);
  }
}
