// The reference set of the current operation. src/graph/search.ts describes the arrays.
import { getI32 } from "../memory";
import { pointAt } from "./points";
import { BOX_BYTES } from "./scratch";

/** The rank of a target: every site is earlier. */
export const TARGET_RANK: i32 = (1 << 30) - 1;
/** In place of a basin's label, which is odd: the point is inside or on a barrier, or outside the domain. */
export const BLOCKED: i32 = 0;

export let leafCount: i32 = 0;
export let sitePoints: usize = 0;
export let siteRows: usize = 0;
export let siteRanks: usize = 0;
let siteBasins: usize = 0;
let nodeEarliest: usize = 0;
let leafFirstSite: usize = 0;
let nodeBoxes: usize = 0;

/** Selects the reference set for the calls that follow on this thread. */
export function useSites(
  leaves: i32,
  points: usize,
  rows: usize,
  rank: usize,
  basins: usize,
  earliest: usize,
  leafStart: usize,
  boxes: usize,
): void {
  leafCount = leaves;
  sitePoints = points;
  siteRows = rows;
  siteRanks = rank;
  siteBasins = basins;
  nodeEarliest = earliest;
  leafFirstSite = leafStart;
  nodeBoxes = boxes;
}

@inline
export function siteAt(site: i32): usize {
  return pointAt(sitePoints, site);
}

@inline
export function basinOf(site: i32): i32 {
  return getI32(siteBasins, site);
}

@inline
export function earliestIn(node: i32): i32 {
  return getI32(nodeEarliest, node);
}

/** The first site of a leaf. The next node's is one past its last. */
@inline
export function firstSite(node: i32): i32 {
  return getI32(leafFirstSite, node - leafCount);
}

@inline
export function siteBox(node: i32): usize {
  return nodeBoxes + <usize>node * BOX_BYTES;
}
