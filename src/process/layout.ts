// Neighbour sets and their distances, laid out in tiles for the kernels (see assembly/pairs.ts).
// A tile is the unit of work, and its size depends only on m and the number of sites, so sums over tiles never
// depend on the threads.
import { counted } from "../errors.js";
import { addressOf } from "../kernels/address.js";
import { MAX_TILE_PAIRS, PAIR_HASH_BYTES } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";

export interface Layout {
  count: number;
  m: number;
  members: Int32Array;
  index: Uint16Array;
  /** Tile t has its distances from `pairStart[t]` up to `pairStart[t + 1]`. */
  pairStart: Int32Array;
  distances: Float64Array;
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
  const most = Math.min(MAX_TILE_SITES, 4 * Math.floor((MAX_TILE_PAIRS - 4) / entries / 4));
  // A few tiles are made equal, and even in number, so that threads can share them fairly.
  const tiles = 2 * Math.ceil(count / most / 2);
  const isFew = count > most / 4 && tiles <= FEW_TILES;
  return { size, entries, sites: isFew ? 4 * Math.ceil(count / tiles / 4) : most };
}

export function tileCount({ count, m }: Pick<Layout, "count" | "m">): number {
  return Math.ceil(count / tiling(m, count).sites);
}

/** Refuses at once a graph whose tables cannot fit. A site has about 3m pairs of its own, and never fewer than m. */
export function requireRoom(run: Run, count: number, m: number, columns: number): void {
  const { size, entries } = tiling(m);
  const pairs = Math.min(entries, 3 * m + entries / 10);
  const bytes = count * (2 * entries + 4 * size + 8 * pairs + 4 * m + 8 * (columns + 4));
  run.require(bytes, `A graph of ${counted(count, "site")} with ${counted(m, "neighbour")} each`);
}

interface Plan extends Omit<Layout, "distances"> {
  entryOrder: Uint8Array;
}

/** Writes the sets of some sites four abreast, each with the site's own point last. */
function interleave(
  members: Int32Array,
  sets: Int32Array,
  m: number,
  [start, end]: number[],
  firstPoint: number,
): void {
  const { size } = tiling(m);
  for (let site = start; site < end; site++) {
    const first = (site & ~3) * size + (site & 3) + 4 * (size - 1 - m);
    for (let k = 0; k < m; k++) members[first + 4 * k] = sets[site * m + k];
    members[first + 4 * m] = firstPoint + site;
  }
}

/** Fills `members` and `index`, and leaves each tile's count of pairs in `pairStart[tile + 1]`. */
export const indexTask: Task<Plan & { sets: Int32Array; firstPoint: number; scratch: Uint8Array }> = {
  name: "index",
  start({ count, m, members, index, pairStart, entryOrder, sets, firstPoint, scratch }, kernels, thread) {
    const { size, entries, sites } = tiling(m, count);
    return (tile) => {
      const start = tile * sites;
      const end = Math.min(count, start + sites);
      const groups = Math.ceil((end - start) / 4);
      members.fill(-1, start * size, (start + 4 * groups) * size);
      interleave(members, sets, m, [start, end], firstPoint);
      pairStart[tile + 1] = kernels.indexPairs({
        members: addressOf(members, start * size),
        groups,
        size,
        entryOrder: addressOf(entryOrder),
        index: addressOf(index, start * entries),
        scratch: addressOf(scratch, thread * PAIR_HASH_BYTES),
      });
    };
  },
};

export const measureTask: Task<Plan & { points: Float64Array; distances: Float64Array }> = {
  name: "measure",
  start({ count, m, members, index, pairStart, entryOrder, points, distances }, kernels) {
    const { size, entries, sites } = tiling(m, count);
    return (tile) =>
      kernels.measurePairs({
        members: addressOf(members, tile * sites * size),
        groups: Math.ceil(Math.min(sites, count - tile * sites) / 4),
        size,
        entryOrder: addressOf(entryOrder),
        index: addressOf(index, tile * sites * entries),
        points: addressOf(points),
        distances: addressOf(distances, pairStart[tile]),
      });
  },
};

/** A layout in the arena. Set i belongs to point `firstPoint + i`, and lists other points. */
export async function buildLayout(
  run: Run,
  { m, members: sets }: { m: number; members: Int32Array },
  points: Float64Array,
  firstPoint = 0,
): Promise<Layout> {
  const count = sets.length / m;
  const { size, entries } = tiling(m);
  const padded = 4 * Math.ceil(count / 4);
  const chunks = tileCount({ count, m });
  const layout = {
    count,
    m,
    members: run.allocate(Int32Array, padded * size),
    index: run.allocate(Uint16Array, padded * entries),
    pairStart: run.allocate(Int32Array, chunks + 1),
  };
  const entryOrder = run.allocate(Uint8Array, 2 * entries);
  run.kernels.writeEntryOrder({ size, out: addressOf(entryOrder) });
  const plan = { ...layout, entryOrder };
  const workload = { chunks, cost: 4e-6 * count * entries };

  await run.scope(async (scope) => {
    const shared = await scope.copyIn(sets);
    const scratch = scope.allocate(Uint8Array, scope.threads * PAIR_HASH_BYTES);
    return scope.parallel(indexTask, { ...plan, sets: shared, firstPoint, scratch }, workload);
  });
  // A tile's distances come to an even number, with at least one spare.
  const { pairStart } = layout;
  pairStart[0] = 0;
  for (let tile = 0; tile < chunks; tile++)
    pairStart[tile + 1] = pairStart[tile] + ((pairStart[tile + 1] + 2) & ~1);
  const distances = run.allocate(Float64Array, pairStart[chunks]);
  await run.scope((scope) =>
    scope.parallel(measureTask, { ...plan, points: scope.share(points), distances }, workload),
  );
  return { ...layout, distances };
}

/** The layout with each array passed through `copy`: into the arena, or out of it to be kept. */
export function copyLayout(
  layout: Layout,
  copy: <T extends Int32Array | Uint16Array | Float64Array>(array: T) => T,
): Layout {
  const { members, index, pairStart, distances } = layout;
  return {
    ...layout,
    members: copy(members),
    index: copy(index),
    pairStart: copy(pairStart),
    distances: copy(distances),
  };
}
