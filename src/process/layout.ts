// Neighbour sets and their distances, laid out in tiles for the kernels (see assembly/pairs.ts).
// A tile is the unit of work, and its size depends only on m and the number of sites, so sums over tiles never
// depend on the threads.
import { hiddenNeighbors, MEASURE_LENGTH, type Pairs } from "../covariance/pairs.js";
import { counted } from "../errors.js";
import type { NeighborSets, Timing } from "../graph/sets.js";
import { addressOf, NO_ADDRESS } from "../kernels/address.js";
import { MAX_TILE_PAIRS, PAIR_SCRATCH_BYTES } from "../kernels/generated/constants.js";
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

/** A site has about 3m pairs of its own, and never fewer than m. */
function pairsPerSite(m: number): number {
  const { entries } = tiling(m);
  return Math.min(entries, 3 * m + entries / 10);
}

/** With its set and its data. */
export function bytesPerSite(m: number, columns: number): number {
  const { size, entries } = tiling(m);
  return 2 * entries + 4 * size + 8 * pairsPerSite(m) + 4 * m + 8 * (columns + 4);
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

/** The point that each set belongs to; a number stands for consecutive points from that one on. */
type Owners = number | Int32Array;

/** Every array is in the arena. */
interface IndexJob extends Omit<Layout, "pairs">, Omit<Pairs, "geometry"> {
  sets: Int32Array;
  /** The same with each hidden neighbour numbered as a point of its own, since it shares no pair with other sets. */
  renumbered: Int32Array | undefined;
  owners: Owners;
  /** Given these, `values` gets straight distances; otherwise, the two points of each pair. */
  points: Float64Array | undefined;
  times: Float64Array | undefined;
  entryOrder: Uint8Array;
  /** How many pairs have been given a place. A tile that has no room writes none. */
  total: Int32Array;
  scratch: Uint8Array;
}

/** Writes the sets of a tile's sites four abreast, each with the site's own point last. */
function interleave(
  kernels: Kernels,
  { count, m, members, owners }: IndexJob,
  tile: number,
  sets: Int32Array,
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

function indexTile(job: IndexJob, kernels: Kernels, thread: number, tile: number): void {
  const { sets, renumbered, points, times, values, lags } = job;
  const { size, entries, sites } = tiling(job.m, job.count);
  const endpoints = addressOf(job.scratch, thread * PAIR_SCRATCH_BYTES);
  interleave(kernels, job, tile, renumbered ?? sets);
  const count = (job.counts[tile] = kernels.indexPairs({
    members: addressOf(job.members, tile * sites * size),
    groups: Math.ceil(Math.min(sites, job.count - tile * sites) / 4),
    size,
    entryOrder: addressOf(job.entryOrder),
    index: addressOf(job.index, tile * sites * entries),
    scratch: endpoints,
  }));
  if (renumbered) interleave(kernels, job, tile, sets);

  const start = (job.start[tile] = Atomics.add(job.total, 0, count));
  if (start + count > values.length) return;
  const out = addressOf(values, start);
  if (times && lags)
    kernels.measureLags({ endpoints, count, pointTimes: addressOf(times), out: addressOf(lags, start) });
  if (points) kernels.measureStraight({ endpoints, count, points: addressOf(points), out });
  else kernels.copyBytes({ from: endpoints, to: out, bytes: 8 * count });
}

export const indexTask: Task<IndexJob> = {
  name: "index",
  start: (job, kernels, thread) => (tile) => indexTile(job, kernels, thread, tile),
};

/** A layout starts with room for at least this many pairs, if it could have as many. */
const MIN_PAIR_ROOM = 2 ** 22;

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
  const [start, counts] = [run.allocate(Int32Array, chunks), run.allocate(Int32Array, chunks)];
  const hidden = hiddenNeighbors(sets, points, (i) => (typeof owners === "number" ? owners + i : owners[i]));
  const isMeasuredLater = hidden !== undefined || anisotropic;
  const most = padded * entries + 2 * chunks;

  return run.scope(async (scope) => {
    const entryOrder = scope.allocate(Uint8Array, 2 * entries);
    run.kernels.writeEntryOrder({ size, out: addressOf(entryOrder) });
    const job = {
      ...{ count, m, members, index, start, counts, entryOrder },
      sets: await scope.copyIn(sets.members),
      renumbered: hidden && (await scope.copyIn(hidden.members)),
      owners: typeof owners === "number" ? owners : scope.share(owners),
      points: isMeasuredLater ? undefined : scope.share(points),
      times: sets.timing && timesOfPoints(scope, sets.timing, owners, points.length / 3, hidden?.sites),
      total: scope.allocate(Int32Array, 1),
      scratch: scope.allocate(Uint8Array, scope.threads * PAIR_SCRATCH_BYTES),
    };
    const withRoom = async (room: number): Promise<Pick<Pairs, "values" | "lags">> => {
      const arrays = {
        values: run.allocate(Float64Array, room),
        lags: job.times && run.allocate(Float64Array, room),
      };
      job.total[0] = 0;
      await scope.parallel(indexTask, Object.assign(job, arrays), { chunks, cost: 3e-6 * count * entries });
      const [total] = job.total;
      const used = total <= room ? total : 0;
      const kept = {
        values: run.shorten(arrays.values, used),
        lags: arrays.lags && run.shorten(arrays.lags, used),
      };
      return total <= room ? kept : withRoom(total);
    };
    const { values, lags } = await withRoom(
      Math.min(most, Math.max(MIN_PAIR_ROOM, Math.ceil(count * pairsPerSite(m)))),
    );
    const geometry = isMeasuredLater
      ? {
          points: run.share(points),
          hidden: run.share(hidden?.records ?? new Float64Array()),
          distances: run.allocate(Float64Array, values.length),
          measuredAt: run.zeros(MEASURE_LENGTH * chunks),
        }
      : undefined;
    return { count, m, members, index, pairs: { start, counts, values, geometry, lags } };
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
  { count, m, members, index, pairs: { start, counts, values, geometry, lags } }: Layout,
  copy: <T extends Int32Array | Uint16Array | Float64Array>(array: T) => T,
): Layout {
  const pairs = {
    start: copy(start),
    counts: copy(counts),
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
