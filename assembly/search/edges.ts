// The barriers of the current operation. src/geometry/edges.ts describes the arrays.
import { getI32 } from "../memory";
import { pointAt } from "./points";
import { BOX_BYTES } from "./scratch";

/** The most edges in a leaf of the R-tree. More would overflow the bit masks of sight.ts. */
export const EDGES_PER_LEAF: i32 = 8;

export let sphere: bool = false;
export let nodeCount: i32 = 0;
export let clearance: f64 = 0;
export let leafScale: f64 = 0;
let edgeVertices: usize = 0;
let nodeBoxes: usize = 0;
let nodeSkip: usize = 0;
let nodeFirstEdge: usize = 0;
let nodeEndEdge: usize = 0;
let vertexChain: usize = 0;
let chainFirstVertex: usize = 0;

/** Selects the barriers for the calls that follow on this thread. */
export function useEdges(
  onSphere: bool,
  nodes: i32,
  cornerClearance: f64,
  halfLeafLength: f64,
  vertices: usize,
  boxes: usize,
  skip: usize,
  first: usize,
  end: usize,
  chainOf: usize,
  chainStart: usize,
): void {
  sphere = onSphere;
  nodeCount = nodes;
  clearance = cornerClearance;
  leafScale = halfLeafLength;
  edgeVertices = vertices;
  nodeBoxes = boxes;
  nodeSkip = skip;
  nodeFirstEdge = first;
  nodeEndEdge = end;
  vertexChain = chainOf;
  chainFirstVertex = chainStart;
}

@inline
export function vertexAt(vertex: i32): usize {
  return pointAt(edgeVertices, vertex);
}

@inline
export function boxOf(node: i32): usize {
  return nodeBoxes + <usize>node * BOX_BYTES;
}

/** The node that follows all those under this one. */
@inline
export function nextSubtree(node: i32): i32 {
  return getI32(nodeSkip, node);
}

@inline
export function firstEdge(node: i32): i32 {
  return getI32(nodeFirstEdge, node);
}

/** One past a leaf's last edge; 0 for any other node. */
@inline
export function endEdge(node: i32): i32 {
  return getI32(nodeEndEdge, node);
}

/** The first vertex of the ring or line that a vertex is on. */
export function chainFirst(vertex: i32): i32 {
  return getI32(chainFirstVertex, getI32(vertexChain, vertex));
}

export function chainLast(vertex: i32): i32 {
  return getI32(chainFirstVertex, getI32(vertexChain, vertex) + 1) - 1;
}
