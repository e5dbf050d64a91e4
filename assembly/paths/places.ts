// The sites in the order of their triangles, under a tree of boxes. src/graph/paths/mesh-sites.ts describes the arrays.
import { getI32 } from "../memory";
import { BOX_BYTES } from "../search/scratch";

export let placeLeaves: i32 = 0;
let placeSites: usize = 0;
let placeRanks: usize = 0;
let leafPlaces: usize = 0;
let nodeBoxes: usize = 0;
let nodeEarliest: usize = 0;
let siteTriangles: usize = 0;
let trianglePlaces: usize = 0;
let triangleEarliest: usize = 0;
let edgeEarliest: usize = 0;

/** Selects the places of the sites for the calls that follow on this thread. Call `useSites` too. */
export function usePlaces(
  leaves: i32,
  siteOf: usize,
  rank: usize,
  leafStart: usize,
  boxes: usize,
  earliest: usize,
  triangles: usize,
  placeStart: usize,
  earliestInside: usize,
  earliestBeyond: usize,
): void {
  placeLeaves = leaves;
  placeSites = siteOf;
  placeRanks = rank;
  leafPlaces = leafStart;
  nodeBoxes = boxes;
  nodeEarliest = earliest;
  siteTriangles = triangles;
  trianglePlaces = placeStart;
  triangleEarliest = earliestInside;
  edgeEarliest = earliestBeyond;
}

@inline
export function siteInPlace(place: i32): i32 {
  return getI32(placeSites, place);
}

@inline
export function rankInPlace(place: i32): i32 {
  return getI32(placeRanks, place);
}

/** The first place of a leaf. The next node's is one past its last. */
@inline
export function firstPlace(node: i32): i32 {
  return getI32(leafPlaces, node - placeLeaves);
}

/** The leaves share the places equally. */
export function leafOf(place: i32): i32 {
  return placeLeaves + <i32>((<f64>(place + 1) * <f64>placeLeaves - 1) / <f64>firstPlace(2 * placeLeaves));
}

@inline
export function placeBox(node: i32): usize {
  return nodeBoxes + <usize>node * BOX_BYTES;
}

@inline
export function earliestUnder(node: i32): i32 {
  return getI32(nodeEarliest, node);
}

@inline
export function triangleOfSite(site: i32): i32 {
  return getI32(siteTriangles, site);
}

@inline
export function firstPlaceIn(triangle: i32): i32 {
  return getI32(trianglePlaces, triangle);
}

@inline
export function earliestInTriangle(triangle: i32): i32 {
  return getI32(triangleEarliest, triangle);
}

@inline
export function earliestBeyondEdge(edge: i32): i32 {
  return getI32(edgeEarliest, edge);
}
