// Neighbour sets and their distances, laid out in tiles for the kernels (see assembly/pairs.ts).
// A tile is the unit of work, and its size depends only on m and the number of sites, so sums over tiles never
// depend on the threads.
import { hiddenNeighbors, MEASURE_LENGTH, type Pairs } from "../covariance/pairs.js";
import { counted } from "../errors.js";
import type { NeighborSets, Timing } from "../graph/sets.js";
import { addressOf, NO_ADDRESS, type Address } from "../kernels/address.js";
import { MAX_TILE_PAIRS, PAIR_HASH_BYTES } from "../kernels/generated/constants.js";
import type { Kernels } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";

export interface Layout {
  count: number;
  m: number;
  /** The points of each site's matrix, four sites abreast. */
  members: Int32Array;
  /** For each entry of those matrices, its pair's number within the tile. */
  index: Uint16Array;
  pairs: Pairs;
}

export interface Tiling {
  /** The order of a site's matrix: m + 1, padded to an even number. */
  size: number;
  /** Its entries below the diagonal. */
  entries: number;
  /** The sites in a full tile: a multiple of four whose entries can all be numbered in 16 bits. */
  sites: number;
}

const MAX_TILE_SITES = 512;
const FEW_TILES = 16;

/** With no count, the largest tiles. */
export function tiling(m: number, count = Infinity): Tiling {
  const size = (m + 2) & ~1;
  const entries = (size * (size - 1)) / 2;
  const largest = Math.min(MAX_TILE_SITES, 4 * Math.floor((MAX_TILE_PAIRS - 4) / entries / 4));
  // A few tiles are made equal, and even in number, so that threads can share them fairly.
  const tiles = 2 * Math.ceil(count / largest / 2);
  const isFew = count > largest / 4 && tiles <= FEW_TILES;
  return { size, entries, sites: isFew ? 4 * Math.ceil(count / tiles / 4) : largest };
}

export function tileCount({ count, m }: Pick<Layout, "count" | "m">): number {
  return Math.ceil(count / tiling(m, count).sites);
}

/** With its set and its data. A site has about 3m pairs of its own, and never fewer than m. */
export function bytesPerSite(m: number, columns: number): number {
  const { size, entries } = tiling(m);
  const pairs = Math.min(entries, 3 * m + entries / 10);
  return 2 * entries + 4 * size + 8 * pairs + 4 * m + 8 * (columns + 4);
}

/** Refuses at once a graph whose tables cannot fit. */
export function requireRoom(
  run: Run,
  count: number,
  m: number,
  columns: number,
  perSite = bytesPerSite(m, columns),
): void {
  run.require(count * perSite, `A graph of ${counted(count, "site")} with ${counted(m, "neighbour")} each`);
}

interface IndexJob extends Pick<Layout, "count" | "m" | "members" | "index"> {
  pairStart: Int32Array;
  entryOrder: Uint8Array;
  news: Uint8Array;
}

/** The point that each set belongs to; a number stands for consecutive points from that one on. */
type Owners = number | Int32Array;

/** Writes the sets of a tile's sites four abreast, each with the site's own point last. The arrays are in the arena. */
function interleave(
  kernels: Kernels,
  { count, m, members }: IndexJob,
  tile: number,
  sets: Int32Array,
  owners: Owners,
): void {
  const { size, sites } = tiling(m, count);
  const start = tile * sites;
  const areListed = typeof owners !== "number";
  kernels.interleave({
    sets: addressOf(sets, start * m),
    count: Math.min(sites, count - start),
    m,
    size,
    owners: areListed ? addressOf(owners, start) : NO_ADDRESS,
    firstOwner: areListed ? 0 : owners + start,
    members: addressOf(members, start * size),
  });
}

/** The arguments that `indexPairs` and `listPairs` share. */
function tileArguments(
  { count, m, members, index, entryOrder, news }: IndexJob,
  tile: number,
): Record<"members" | "entryOrder" | "index" | "news", Address> & { groups: number; size: number } {
  const { size, entries, sites } = tiling(m, count);
  return {
    members: addressOf(members, tile * sites * size),
    groups: Math.ceil(Math.min(sites, count - tile * sites) / 4),
    size,
    entryOrder: addressOf(entryOrder),
    index: addressOf(index, tile * sites * entries),
    news: addressOf(news, (tile * sites * news.length) / (4 * Math.ceil(count / 4))),
  };
}

/** Fills `members` and `index`, and leaves each tile's count of pairs in `pairStart[tile + 1]`. */
export const indexTask: Task<IndexJob & { sets: Int32Array; owners: Owners; scratch: Uint8Array }> = {
  name: "index",
  start: (job, kernels, thread) => (tile) => {
    interleave(kernels, job, tile, job.sets, job.owners);
    const scratch = addressOf(job.scratch, thread * PAIR_HASH_BYTES);
    job.pairStart[tile + 1] = kernels.indexPairs({ ...tileArguments(job, tile), scratch });
  },
};

interface MeasureJob extends IndexJob, Pick<Pairs, "values" | "lags"> {
  points?: Float64Array;
  times?: Float64Array;
}

/** Writes the endpoints of the pairs to `values`, and given `points`, replaces them by straight distances. */
export const measureTask: Task<MeasureJob> = {
  name: "measure",
  start: (job, kernels) => (tile) => {
    const { pairStart, points, values, times, lags } = job;
    const endpoints = addressOf(values, pairStart[tile]);
    const count = pairStart[tile + 1] - pairStart[tile];
    kernels.listPairs({ ...tileArguments(job, tile), count, endpoints });
    if (times && lags)
      kernels.measureLags({
        endpoints,
        count,
        pointTimes: addressOf(times),
        out: addressOf(lags, pairStart[tile]),
      });
    if (points) kernels.measureStraight({ endpoints, count, points: addressOf(points), out: endpoints });
  },
};

export interface LayoutOptions {
  owners?: Owners;
  /** Whether the covariance may measure distance by direction, so that distances cannot be stored. */
  anisotropic?: boolean;
}

/** A layout in the arena, for sets whose members and owners are numbers in `points`. */
export async function buildLayout(
  run: Run,
  sets: Pick<NeighborSets, "m" | "members" | "detours" | "timing">,
  points: Float64Array,
  { owners = 0, anisotropic = false }: LayoutOptions = {},
): Promise<Layout> {
  const { m } = sets;
  const count = sets.members.length / m;
  const { size, entries } = tiling(m);
  const padded = 4 * Math.ceil(count / 4);
  const chunks = tileCount({ count, m });
  const members = run.allocate(Int32Array, padded * size);
  const index = run.allocate(Uint16Array, padded * entries);
  const pairStart = run.allocate(Int32Array, chunks + 1);
  const entryOrder = run.allocate(Uint8Array, 2 * entries);
  run.kernels.writeEntryOrder({ size, out: addressOf(entryOrder) });
  const workload = { chunks, cost: 2e-6 * count * entries };
  // A hidden neighbour shares no pair with other sets, so it is numbered as a point of its own.
  const hidden = hiddenNeighbors(sets, points, (i) => (typeof owners === "number" ? owners + i : owners[i]));

  return run.scope(async (scope) => {
    const news = scope.allocate(Uint8Array, (padded / 4) * run.kernels.newsPerGroup(size));
    const job = { count, m, members, index, pairStart, entryOrder, news };
    const own = typeof owners === "number" ? owners : scope.share(owners);
    const shared = scope.allocate(Int32Array, sets.members.length);
    await scope.copy(hidden?.members ?? sets.members, shared);
    const scratch = scope.allocate(Uint8Array, scope.threads * PAIR_HASH_BYTES);
    await scope.parallel(indexTask, { ...job, sets: shared, owners: own, scratch }, workload);
    // A tile's pairs come to an even number, with at least one spare.
    pairStart[0] = 0;
    for (let tile = 0; tile < chunks; tile++)
      pairStart[tile + 1] = pairStart[tile] + ((pairStart[tile + 1] + 2) & ~1);

    const values = run.allocate(Float64Array, pairStart[chunks]);
    const geometry =
      hidden || anisotropic
        ? {
            points: run.share(points),
            hidden: run.share(hidden?.records ?? new Float64Array()),
            distances: run.allocate(Float64Array, values.length),
            measuredAt: run.zeros(MEASURE_LENGTH * chunks),
          }
        : undefined;
    const lags = sets.timing && run.allocate(Float64Array, values.length);
    const times = sets.timing && timesOfPoints(scope, sets.timing, owners, points.length / 3, hidden?.sites);
    const straight = geometry ? undefined : scope.share(points);
    await scope.parallel(measureTask, { ...job, points: straight, times, values, lags }, workload);
    if (hidden) {
      await scope.copy(sets.members, shared);
      for (let tile = 0; tile < chunks; tile++) interleave(run.kernels, job, tile, shared, own);
    }
    return { count, m, members, index, pairs: { start: pairStart, values, geometry, lags } };
  });
}

/** In the arena: the time of each of `count` points, and then of each hidden neighbour. */
function timesOfPoints(
  run: Run,
  { siteTimes, ownTimes }: Timing,
  owners: Owners,
  count: number,
  hidden: Int32Array = new Int32Array(),
): Float64Array {
  const times = run.allocate(Float64Array, count + hidden.length);
  times.set(siteTimes);
  if (typeof owners === "number") times.set(ownTimes, owners);
  hidden.forEach((site, k) => (times[count + k] = siteTimes[site]));
  return times;
}

/** The layout with each array passed through `copy`: into the arena, or out of it to be kept. */
export function copyLayout(
  { count, m, members, index, pairs: { start, values, geometry, lags } }: Layout,
  copy: <T extends Int32Array | Uint16Array | Float64Array>(array: T) => T,
): Layout {
  const pairs = {
    start: copy(start),
    values: copy(values),
    lags: lags && copy(lags),
    geometry: geometry && {
      points: copy(geometry.points),
      hidden: copy(geometry.hidden),
      distances: copy(geometry.distances),
      measuredAt: copy(geometry.measuredAt),
    },
  };
  return { count, m, members: copy(members), index: copy(index), pairs };
}
