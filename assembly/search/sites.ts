// The reference set of the operation in hand. src/graph/search.ts describes the arrays, and writes their header.
import { getI32 } from "../memory";
import { addressIn } from "./edges";
import { pointAt } from "./points";
import { BOX } from "./scratch";

/** The rank of a target: every site is earlier. */
export const LAST: i32 = (1 << 30) - 1;

export let leafCount: i32 = 0;
export let points: usize = 0;
export let rows: usize = 0;
export let ranks: usize = 0;
let basins: usize = 0;
let earliest: usize = 0;
let leafStart: usize = 0;
let boxes: usize = 0;

export function useSites(header: usize): void {
  leafCount = <i32>addressIn(header, 0);
  points = addressIn(header, 1);
  rows = addressIn(header, 2);
  ranks = addressIn(header, 3);
  basins = addressIn(header, 4);
  earliest = addressIn(header, 5);
  leafStart = addressIn(header, 6);
  boxes = addressIn(header, 7);
}

@inline
export function siteAt(site: i32): usize {
  return pointAt(points, site);
}

@inline
export function basinOf(site: i32): i32 {
  return getI32(basins, site);
}

@inline
export function earliestIn(node: i32): i32 {
  return getI32(earliest, node);
}

/** The first site of a leaf. The next node's is one past its last. */
@inline
export function firstSite(node: i32): i32 {
  return getI32(leafStart, node - leafCount);
}

@inline
export function siteBox(node: i32): usize {
  return boxes + <usize>node * BOX;
}
