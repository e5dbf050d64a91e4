// The pattern of the incomplete Cholesky factor: that of P itself (see assembly/latent/incomplete.ts).
import { addressOf, type Address } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import type { LatentSystem, SparseRows } from "./system.js";

/** Every array is in the arena. */
export interface Pattern {
  /** For each site, the earlier sites that share a row of the system with it. */
  start: Int32Array;
  earlier: Int32Array;
  /** Each site comes after its earlier ones. */
  order: Int32Array;
}

export function patternArguments(
  { start, earlier, order }: Pattern,
  matrix: Float64Array,
): Record<keyof Pattern | "matrix", Address> & { size: number } {
  return {
    matrix: addressOf(matrix),
    size: order.length,
    start: addressOf(start),
    earlier: addressOf(earlier),
    order: addressOf(order),
  };
}

const SITES_PER_RANGE = 4096;

export async function patternOf(run: Run, { sites, matrix, referenceSet }: LatentSystem): Promise<Pattern> {
  const ranks = new Int32Array(sites);
  referenceSet.order.forEach((site, rank) => (ranks[site] = rank));
  const rowsBySite = transpose(matrix, sites);
  const start = run.allocate(Int32Array, sites + 1).fill(0);
  const seenBy = new Int32Array(sites);
  // The first pass counts, and the second lists.
  const list = (out?: Int32Array): Promise<void> => {
    seenBy.fill(-1);
    return run.forRanges(sites, SITES_PER_RANGE, (from, to) => {
      for (let site = from; site < to; site++)
        start[site + 1] = listEarlier(site, matrix, rowsBySite, ranks, seenBy, start[site], out);
    });
  };
  await list();
  const earlier = run.allocate(Int32Array, start[sites]);
  await list(earlier);
  return { start, earlier, order: run.share(localOrder(start, earlier)) };
}

interface RowsBySite {
  first: Int32Array;
  rows: Int32Array;
}

function transpose({ start, columns }: SparseRows, sites: number): RowsBySite {
  const [first, rows] = [new Int32Array(sites + 1), new Int32Array(columns.length)];
  for (let at = 0; at < columns.length; at++) first[columns[at]]++;
  for (let site = 0; site < sites; site++) first[site + 1] += first[site];
  for (let row = 0; row + 1 < start.length; row++)
    for (let at = start[row]; at < start[row + 1]; at++) rows[--first[columns[at]]] = row;
  return { first, rows };
}

/** Writes a site's earlier sites from `end` on, and returns where they end. */
function listEarlier(
  site: number,
  { start, columns }: SparseRows,
  { first, rows }: RowsBySite,
  ranks: Int32Array,
  seenBy: Int32Array,
  end: number,
  out: Int32Array | undefined,
): number {
  for (let k = first[site]; k < first[site + 1]; k++) {
    for (let at = start[rows[k]], last = start[rows[k] + 1]; at < last; at++) {
      const other = columns[at];
      if (seenBy[other] === site) continue;
      seenBy[other] = site;
      if (ranks[other] >= ranks[site]) continue;
      if (out) out[end] = other;
      end++;
    }
  }
  return end;
}

/**
 * Any order that puts each site after its earlier ones gives the same factor. This one, by depth-first search, keeps
 * close to the sites' numbers, and so to the processor's cache.
 */
function localOrder(start: Int32Array, earlier: Int32Array): Int32Array {
  const count = start.length - 1;
  const [order, stack, next] = [new Int32Array(count), new Int32Array(count), start.slice()];
  const isReached = new Uint8Array(count);
  for (let root = 0, done = 0; root < count; root++) {
    if (isReached[root]) continue;
    isReached[root] = 1;
    stack[0] = root;
    for (let top = 0; top >= 0;) {
      const site = stack[top];
      if (next[site] === start[site + 1]) order[done++] = stack[top--];
      else if (!isReached[earlier[next[site]++]]) isReached[(stack[++top] = earlier[next[site] - 1])] = 1;
    }
  }
  return order;
}
