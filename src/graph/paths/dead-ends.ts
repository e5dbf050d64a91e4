// Dead ends: parts of the water that have one way in. A shortest path enters one only to end there, so a search can
// skip those that hold no site. Their mouths are the bridges of the graph of triangles (Tarjan 1974).
import type { Run } from "../../kernels/run.js";

/** Triangle t has the half-edges 3t to 3t + 2, anticlockwise. */
export interface Triangles {
  /** The vertex that each half-edge starts from. */
  origins: Int32Array;
  /** The same edge in the triangle on its other side. */
  twins: Int32Array;
  /** 1 where the edge is part of a barrier. */
  walls: Uint8Array;
}

/** A depth-first forest over triangles that are numbered in its order. It has one tree for each walled region. */
export interface TriangleTree {
  /** The parent of each triangle, or −1. */
  parents: Int32Array;
  /** The descendants of triangle t are those after it and before `ends[t]`. */
  ends: Int32Array;
  /** The half-edges that lead to a parent and are the only way there. */
  bridges: Int32Array;
}

/** Above every rank limit. */
export const NO_SITE = 2 ** 31 - 1;

const triangleOf = (edge: number): number => (edge / 3) | 0;

/** The same triangles, renumbered so that a dead end is a range. Each one's first half-edge leads to its parent. */
export async function orderDepthFirst(
  run: Run,
  given: Triangles,
): Promise<{ triangles: Triangles; tree: TriangleTree }> {
  const { placeOf, parents } = visitDepthFirst(given);
  await run.yield();
  const triangles = renumber(given, placeOf);
  await run.yield();
  return { triangles, tree: findBridges(triangles, parents) };
}

function visitDepthFirst({ twins, walls }: Triangles): { placeOf: Int32Array; parents: Int32Array } {
  const placeOf = new Int32Array(twins.length).fill(-1);
  const parents = new Int32Array(twins.length / 3);
  const stack: number[] = [];
  for (let root = 0, count = 0; root < twins.length; root += 3) {
    for (let entry: number | undefined = root; entry !== undefined; entry = stack.pop()) {
      if (placeOf[entry] >= 0) continue;
      parents[count] = entry === root ? -1 : triangleOf(placeOf[twins[entry]]);
      for (let k = 0, first = entry - (entry % 3); k < 3; k++) {
        const edge = first + ((entry + k) % 3);
        placeOf[edge] = 3 * count + k;
        if (!walls[edge] && placeOf[twins[edge]] < 0) stack.push(twins[edge]);
      }
      count++;
    }
  }
  return { placeOf, parents };
}

function renumber(given: Triangles, placeOf: Int32Array): Triangles {
  const count = placeOf.length;
  const [origins, twins, walls] = [new Int32Array(count), new Int32Array(count), new Uint8Array(count)];
  for (let edge = 0; edge < count; edge++) {
    origins[placeOf[edge]] = given.origins[edge];
    twins[placeOf[edge]] = placeOf[given.twins[edge]];
    walls[placeOf[edge]] = given.walls[edge];
  }
  return { origins, twins, walls };
}

function findBridges({ twins, walls }: Triangles, parents: Int32Array): TriangleTree {
  const ends = new Int32Array(parents.length);
  // The first triangle that each one's descendants touch, other than by its own edge to its parent.
  const lowest = new Int32Array(parents.length).fill(parents.length);
  const bridges: number[] = [];
  for (let t = parents.length - 1; t >= 0; t--) {
    ends[t] ||= t + 1;
    const parent = parents[t];
    if (parent < 0) continue;
    for (let edge = 3 * t + 1; edge < 3 * t + 3; edge++) {
      if (!walls[edge]) lowest[t] = Math.min(lowest[t], triangleOf(twins[edge]));
    }
    if (lowest[t] >= t) bridges.push(3 * t);
    lowest[parent] = Math.min(lowest[parent], lowest[t]);
    ends[parent] ||= ends[t];
  }
  return { parents, ends, bridges: new Int32Array(bridges) };
}

/**
 * For each half-edge, a rank that no site beyond it is below: NO_SITE at a wall, the earliest in the dead end at a
 * mouth, and otherwise 0. `earliest` has the earliest rank in each triangle.
 */
export function earliestBeyond(
  { twins, walls }: Triangles,
  { parents, ends, bridges }: TriangleTree,
  earliest: Int32Array,
): Int32Array {
  const count = parents.length;
  // The earliest rank among each triangle and its descendants; before it in its tree; and from it to that tree's end.
  const below = earliest.slice();
  const before = new Int32Array(count).fill(NO_SITE);
  const after = new Int32Array(count + 1).fill(NO_SITE);
  for (let t = count - 1; t >= 0; t--) {
    if (parents[t] < 0) continue;
    below[parents[t]] = Math.min(below[parents[t]], below[t]);
    after[t] = Math.min(earliest[t], after[t + 1]);
  }
  for (let t = 1; t < count; t++) if (parents[t] >= 0) before[t] = Math.min(before[t - 1], earliest[t - 1]);

  const beyond = new Int32Array(walls.length);
  for (let edge = 0; edge < walls.length; edge++) beyond[edge] = walls[edge] * NO_SITE;
  for (const edge of bridges) {
    const t = triangleOf(edge);
    beyond[twins[edge]] = below[t];
    beyond[edge] = Math.min(before[t], after[ends[t]]);
  }
  return beyond;
}
