// A basin is a connected component of the domain. Two points have the same basin label when some path joins them.
//
// Two points are separated exactly when some closed loop of barrier edges has them on opposite sides. So every stretch
// of edge between junctions gets a 32-bit code, such that the codes that meet at any junction XOR to zero: each bit
// marks a random set of loops. A point's label is the XOR of the codes crossed on a path to it from a fixed anchor, and
// does not depend on the path. This needs no polygon clipping, so it holds for barriers that overlap, touch or cross
// themselves. Two basins share a label with probability 2⁻³¹, which costs a fruitless search but never a wrong link.
import type { Contact } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import { footOn, pointOn, shareEdges, type Edges } from "./edges.js";

export interface Codes {
  /** The code at the start of each edge. */
  initial: Int32Array;
  /** Edge e has the junctions from `junctionStart[e]` up to `junctionStart[e + 1]`, in no order. */
  junctionStart: Int32Array;
  /** How far along its edge each junction is, and what it XORs into the code. */
  junctionAt: Float64Array;
  junctionChange: Int32Array;
}

/** Entries 2k and 2k + 1 are the two edges of the kth junction, and how far along each it lies. */
interface Junctions {
  edge: number[];
  at: number[];
}

export function codeAt(
  { initial, junctionStart, junctionAt, junctionChange }: Codes,
  edge: number,
  t: number,
): number {
  let code = initial[edge];
  for (let j = junctionStart[edge]; j < junctionStart[edge + 1]; j++) {
    if (junctionAt[j] < t || junctionAt[j] === 0) code ^= junctionChange[j];
  }
  return code;
}

export async function encodeEdges(run: Run, edges: Edges): Promise<Codes> {
  const junctions = await run.scope((scope) => findJunctions(scope, edges));
  const changes = balancedCodes(
    junctions.edge.map((edge) => edges.chainOf[edge]),
    edges.chainStart.length - 1,
  );

  const count = edges.vertices.length / 3;
  const junctionStart = new Int32Array(count + 1);
  for (const edge of junctions.edge) junctionStart[edge]++;
  for (let e = 0; e < count; e++) junctionStart[e + 1] += junctionStart[e];
  const junctionAt = new Float64Array(junctions.at.length);
  const junctionChange = new Int32Array(junctions.at.length);
  const initial = new Int32Array(count + 1);
  junctions.edge.forEach((edge, k) => {
    const j = --junctionStart[edge];
    junctionAt[j] = junctions.at[k];
    junctionChange[j] = changes[k >> 1];
    initial[edge + 1] ^= changes[k >> 1];
  });
  // The changes along a chain cancel, so each chain starts again from zero.
  for (let e = 0; e < count; e++) initial[e + 1] ^= initial[e];
  return { initial, junctionStart, junctionAt, junctionChange };
}

/** Every pair of edges that touch, other than one and its successor. A ring's last and first edges are such a pair. */
async function findJunctions(run: Run, edges: Edges): Promise<Junctions> {
  const { vertices, skip, binding } = shareEdges(run, edges);
  const junctions: Junctions = { edge: [], at: [] };
  await run.forRanges(skip.length, 512, (startNode, endNode) => {
    run.kernels.useEdges(binding);
    run.kernels.edgeContacts({ startNode, endNode });
    addJunctions(junctions, vertices, run.kernels.reported(), run.kernels.reportedContacts());
  });
  return junctions;
}

/** From what the kernel `edgeContacts` reported: `edges[k]` has the contact `contacts[k]` with another edge. */
function addJunctions(
  junctions: Junctions,
  vertices: Float64Array,
  edges: number[],
  contacts: Contact[],
): void {
  const point = new Float64Array(3);
  for (let k = 0; k < edges.length; k++) {
    const edge = edges[k];
    const other = contacts[k];
    // Projecting back and forth gives the same point on both edges, even when they overlap.
    pointOn(vertices, other.edge, other.alongEdge, point);
    const here = footOn(vertices, edge, point, 0);
    pointOn(vertices, edge, here, point);
    junctions.edge.push(edge, other.edge);
    junctions.at.push(here, footOn(vertices, other.edge, point, 0));
  }
}

/** A code for each junction, such that those on any one chain XOR to zero. `chains` has two entries for each junction. */
function balancedCodes(chains: number[], chainCount: number): Int32Array {
  const codes = new Int32Array(chains.length / 2);
  const excess = new Int32Array(chainCount);
  const incident = new Map<number, number[]>();
  chains.forEach((chain, k) => {
    codes[k >> 1] = hash32(1 + (k >> 1));
    excess[chain] ^= codes[k >> 1];
    if (chain === chains[k ^ 1]) return;
    const list = incident.get(chain);
    if (list) list.push(k);
    else incident.set(chain, [k]);
  });

  // Each chain passes its excess up a spanning tree, where it all cancels.
  const reached = new Uint8Array(chainCount);
  for (const root of incident.keys()) {
    if (reached[root]) continue;
    reached[root] = 1;
    const arrivals: number[] = [];
    for (let i = -1; i < arrivals.length; i++) {
      for (const k of incident.get(i < 0 ? root : chains[arrivals[i]]) ?? []) {
        if (!reached[chains[k ^ 1]]) arrivals.push(k ^ 1);
        reached[chains[k ^ 1]] = 1;
      }
    }
    for (const k of arrivals.reverse()) {
      codes[k >> 1] ^= excess[chains[k]];
      excess[chains[k ^ 1]] ^= excess[chains[k]];
    }
  }
  return codes;
}

/** A 32-bit hash of a number. */
function hash32(value: number): number {
  let bits = Math.imul(value, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
