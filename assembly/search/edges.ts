// The barriers of the operation in hand. src/geometry/edges.ts describes the arrays, and writes their header.
import { getF64, getI32 } from "../memory";
import { pointAt } from "./points";
import { BOX } from "./scratch";

export let sphere: bool = false;
export let nodeCount: i32 = 0;
export let clearance: f64 = 0;
export let grain: f64 = 0;
let vertices: usize = 0;
let boxes: usize = 0;
let skip: usize = 0;
let first: usize = 0;
let end: usize = 0;
let chainOf: usize = 0;
let chainStart: usize = 0;

export function addressIn(header: usize, i: i32): usize {
  return <usize>getF64(header, i);
}

export function useEdges(header: usize): void {
  sphere = getF64(header, 0) > 0;
  nodeCount = <i32>getF64(header, 1);
  clearance = getF64(header, 2);
  grain = getF64(header, 3);
  vertices = addressIn(header, 4);
  boxes = addressIn(header, 5);
  skip = addressIn(header, 6);
  first = addressIn(header, 7);
  end = addressIn(header, 8);
  chainOf = addressIn(header, 9);
  chainStart = addressIn(header, 10);
}

@inline
export function vertexAt(vertex: i32): usize {
  return pointAt(vertices, vertex);
}

@inline
export function boxOf(node: i32): usize {
  return boxes + <usize>node * BOX;
}

/** The node that follows all those under this one. */
@inline
export function after(node: i32): i32 {
  return getI32(skip, node);
}

@inline
export function firstEdge(node: i32): i32 {
  return getI32(first, node);
}

/** One past a leaf's last edge; 0 for any other node. */
@inline
export function endEdge(node: i32): i32 {
  return getI32(end, node);
}

/** The first vertex of the ring or line that a vertex is on. */
export function chainFirst(vertex: i32): i32 {
  return getI32(chainStart, getI32(chainOf, vertex));
}

export function chainLast(vertex: i32): i32 {
  return getI32(chainStart, getI32(chainOf, vertex) + 1) - 1;
}
