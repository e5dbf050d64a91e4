// The edges of all barriers, under one packed R-tree.
import RBush, { type BBox } from "rbush";
import { addressesOf } from "../kernels/address.js";
import type { UseEdgesArguments } from "../kernels/generated/bindings.js";
import { EDGES_PER_LEAF } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import { boxOf, diagonal, emptyBoxes, enclose, extend } from "./boxes.js";
import type { Path } from "./shapes.js";
import { embed, sagitta, squaredDistance, type Surface } from "./surface.js";

/** Edge e joins vertices e and e + 1. A chain is one ring or line; its last vertex starts no edge. */
export interface Edges {
  surface: Surface;
  vertices: Float64Array;
  chainOf: Int32Array;
  /** The first vertex of each chain, and one past the last vertex. */
  chainStart: Int32Array;
  /** How far paths keep from a corner that they go round. Gaps narrower than this carry no detour. */
  clearance: number;
  /** Half the length of a typical leaf: the distance at which a search starts to cast shadows. */
  leafScale: number;
  /** The nodes are in depth-first order, so a search needs no stack: it steps to the next node or jumps to `skip`. */
  boxes: Float64Array;
  skip: Int32Array;
  /** A leaf holds the edges from `first` up to `end`; for other nodes both are 0. */
  first: Int32Array;
  end: Int32Array;
}

/** Stands in for the polygon number of a chain that is a line, and so bounds no polygon. */
export const LINE = -1;

const CHILDREN_PER_NODE = 5;

interface TreeNode extends BBox {
  children?: TreeNode[];
  first?: number;
  end?: number;
}

export async function indexEdges(run: Run, surface: Surface, chains: Path[]): Promise<Edges> {
  const capacity = chains.reduce((sum, chain) => sum + chain.length / 2, 0);
  const points = new Float64Array(3 * capacity);
  const chainOf = new Int32Array(capacity);
  const chainStart = new Int32Array(chains.length + 1);
  const leaves: TreeNode[] = [];
  let count = 0;

  for (const [c, chain] of chains.entries()) {
    count = addChain(surface, chain, points, count, leaves);
    chainOf.fill(c, chainStart[c], count);
    chainStart[c + 1] = count;
    if (run.shouldYield) await run.yield();
  }

  const vertices = points.subarray(0, 3 * count);
  const bounds = boxOf(vertices);
  const clearance = count ? Math.max(1e-7 * diagonal(bounds), 1e-13 * Math.max(...bounds.map(Math.abs))) : 0;
  const root = new RBush<TreeNode>(CHILDREN_PER_NODE).load(leaves).toJSON() as TreeNode;
  await run.yield();
  const nodes = countNodes(root);
  const [skip, first, end] = [new Int32Array(nodes), new Int32Array(nodes), new Int32Array(nodes)];
  const boxes = emptyBoxes(nodes);
  const edges = { surface, vertices, chainOf, chainStart, clearance, leafScale: 0, boxes, skip, first, end };
  const lengths: number[] = [];
  pack(edges, root, 0, lengths);
  edges.leafScale = new Float64Array(lengths).sort()[lengths.length >> 1] / 2;
  return edges;
}

/**
 * Writes a chain's points from `start` on, without repeats, and returns where they end. Runs of edges are grouped by
 * their own coordinates, even on the sphere: that decides only the speed, since searches test boxes made from the
 * points.
 */
function addChain(
  surface: Surface,
  chain: Path,
  points: Float64Array,
  start: number,
  leaves: TreeNode[],
): number {
  let count = start;
  let leaf: TreeNode | undefined;
  for (let at = 0; at < chain.length; at += 2) {
    embed(surface, chain[at], chain[at + 1], points, count);
    if (at > 0 && squaredDistance(points, count, points, count - 1) === 0) continue;
    if (at > 0 && (count - 1 - start) % EDGES_PER_LEAF === 0) {
      const x = chain[at - 2];
      const y = chain[at - 1];
      leaves.push((leaf = { minX: x, minY: y, maxX: x, maxY: y, first: count - 1, end: count }));
    }
    if (leaf) {
      extend(leaf, chain[at], chain[at + 1]);
      leaf.end = count;
    }
    count++;
  }
  return count;
}

function countNodes({ children = [] }: TreeNode): number {
  let count = 1;
  for (const child of children) count += countNodes(child);
  return count;
}

/** Writes a node as number `id` and those under it next, and adds the length of each leaf to `lengths`. */
function pack(edges: Edges, node: TreeNode, id: number, lengths: number[]): void {
  const { surface, vertices, clearance, boxes, skip } = edges;
  const { children = [], first = 0, end = 0 } = node;
  let next = id + 1;
  for (const child of children) {
    pack(edges, child, next, lengths);
    // A box is two points, its lowest and its highest.
    enclose(boxes, id, boxes, 2 * next, 2 * next + 2);
    next = skip[next];
  }
  skip[id] = next;
  if (end === 0) return;

  // The margin covers the points that detours go through, and on the sphere the rise of the arcs.
  let longest = 0;
  for (let e = first; e < end; e++)
    longest = Math.max(longest, squaredDistance(vertices, e, vertices, e + 1));
  enclose(boxes, id, vertices, first, end + 1, 2 * clearance + (surface === "sphere" ? sagitta(longest) : 0));
  lengths.push(Math.sqrt(longest) * (end - first));
  edges.first[id] = first;
  edges.end[id] = end;
}

/** Edges with their arrays in the arena, and the arguments that select them in the kernels. */
export type SharedEdges<Data extends Edges = Edges> = Data & { binding: UseEdgesArguments };

/** The result lasts as long as `run`. */
export function shareEdges<Data extends Edges>(run: Run, edges: Data): SharedEdges<Data> {
  const { vertices, boxes, skip, first, end, chainOf, chainStart } = edges;
  const arrays = run.shareConstants({ vertices, boxes, skip, first, end, chainOf, chainStart });
  const binding = {
    onSphere: edges.surface === "sphere",
    nodes: edges.skip.length,
    cornerClearance: edges.clearance,
    halfLeafLength: edges.leafScale,
    ...addressesOf(arrays),
  };
  return Object.assign({}, edges, arrays, { binding });
}

/** How far along edge `e`, from 0 to 1, its nearest point to point `i` lies. */
export function footOn(vertices: Float64Array, e: number, points: Float64Array, i: number): number {
  let along = 0;
  for (let axis = 0; axis < 3; axis++) {
    const start = vertices[3 * e + axis];
    along += (points[3 * i + axis] - start) * (vertices[3 * e + 3 + axis] - start);
  }
  return Math.max(0, Math.min(1, along / squaredDistance(vertices, e, vertices, e + 1)));
}

/** Writes to `point` the position at the fraction `t` along edge `e`. */
export function pointOn(vertices: Float64Array, e: number, t: number, point: Float64Array): void {
  for (let axis = 0; axis < 3; axis++) {
    const start = vertices[3 * e + axis];
    point[axis] = start + t * (vertices[3 * e + 3 + axis] - start);
  }
}
