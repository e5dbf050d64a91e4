// The sites, sorted by the triangle of the mesh that they are in.
import type { Barriers } from "../../geometry/barriers.js";
import { diagonal } from "../../geometry/boxes.js";
import { shareEdges } from "../../geometry/edges.js";
import { BLOCKED } from "../../geometry/locate.js";
import { pickPoints } from "../../geometry/surface.js";
import { addressesOf } from "../../kernels/address.js";
import { MAX_NEIGHBORS } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import { earliestInNodes, TARGET_RANK, type SiteIndex } from "../search.js";
import { buildTree, type Tree } from "../tree.js";
import { earliestBeyond, NO_SITE } from "./dead-ends.js";
import { meshOf, type Mesh } from "./mesh.js";

/** What does not depend on the ranks. A site's place is its number in that order, and the tree is over the places. */
export interface MeshSites extends Pick<Tree, "leaves" | "leafStart" | "boxes"> {
  mesh: Mesh;
  /** The triangle of each site, and the site at each place. */
  triangles: Int32Array;
  siteOf: Int32Array;
  /** Triangle t holds the places from `placeStart[t]` up to `placeStart[t + 1]`. */
  placeStart: Int32Array;
  /** Each leg of a path is rounded up to a multiple of this. */
  lengthUnit: number;
}

export interface RankedMeshSites extends MeshSites {
  /** The rank at each place; and the earliest under each node, inside each triangle and beyond each half-edge. */
  rank: Int32Array;
  earliest: Int32Array;
  earliestInside: Int32Array;
  earliestBeyond: Int32Array;
  /** The lowest ranks in each basin, in order. */
  ranksIn: Map<number, number[]>;
}

/** Sums of legs are exact up to 2⁵³ units, which is at least 512 times the extent of the barriers or the sites. */
const UNITS_PER_EXTENT = 2 ** 44;
/** More than any search wants. One that wants all the sites of its basin must know when it has them. */
const COUNTED_SITES = MAX_NEIGHBORS + 2;

export async function placeInMesh(outer: Run, barriers: Barriers, sites: Tree): Promise<MeshSites> {
  const mesh = await meshOf(outer, barriers);
  const count = sites.rows.length;
  const triangles = await outer.scope(async (run) => {
    const { binding } = shareEdges(run, barriers);
    const { points, origins, twins } = mesh;
    const shared = run.shareConstants({ points, origins, twins });
    const arrays = { points: await run.copyIn(sites.points), triangles: run.allocate(Int32Array, count) };
    await run.forRanges(count, 4096, (start, end) => {
      run.kernels.useEdges(binding);
      run.kernels.useMesh(addressesOf(shared));
      run.kernels.locateInMesh({ ...addressesOf(arrays), start, end });
    });
    return arrays.triangles.slice();
  });

  const { placeStart, siteOf } = sortByTriangle(triangles, mesh.origins.length / 3);
  await outer.yield();
  const points = pickPoints(sites.points, siteOf);
  await outer.yield();
  const { leaves, leafStart, boxes } = buildTree(points, siteOf);
  await outer.yield();
  const extent = Math.max(diagonal(barriers.boxes), diagonal(sites.boxes.subarray(6)));
  const lengthUnit = 2 ** Math.ceil(Math.log2(extent)) / UNITS_PER_EXTENT;
  return { mesh, leaves, leafStart, boxes, triangles, siteOf, placeStart, lengthUnit };
}

/** A counting sort, which keeps the spatial order within a triangle. */
function sortByTriangle(triangles: Int32Array, count: number): Pick<MeshSites, "placeStart" | "siteOf"> {
  const placeStart = new Int32Array(count + 1);
  const siteOf = new Int32Array(triangles.length);
  for (let site = 0; site < triangles.length; site++) placeStart[triangles[site]]++;
  for (let t = 0; t < count; t++) placeStart[t + 1] += placeStart[t];
  for (let site = triangles.length - 1; site >= 0; site--) siteOf[--placeStart[triangles[site]]] = site;
  return { placeStart, siteOf };
}

export async function rankInMesh(run: Run, placed: MeshSites, sites: SiteIndex): Promise<RankedMeshSites> {
  const { mesh, triangles, siteOf } = placed;
  const rank = new Int32Array(siteOf.length);
  const earliestInside = new Int32Array(mesh.origins.length / 3).fill(NO_SITE);
  for (let place = 0; place < rank.length; place++) {
    const site = siteOf[place];
    rank[place] = sites.basins[site] === BLOCKED ? TARGET_RANK : sites.rank[site];
    earliestInside[triangles[site]] = Math.min(earliestInside[triangles[site]], rank[place]);
  }
  await run.yield();
  const ranksIn = lowestRanksByBasin(sites);
  const earliest = earliestInNodes(placed, rank);
  await run.yield();
  const beyond = earliestBeyond(mesh, mesh.tree, earliestInside);
  return { ...placed, rank, ranksIn, earliest, earliestInside, earliestBeyond: beyond };
}

const emptyPlaces = new WeakMap<Mesh, Pick<RankedMeshSites, "earliestBeyond" | "earliestInside">>();

/** For a search under rank 1 that goes everywhere, dead ends too, and meets no site. */
export function withoutSites(placed: RankedMeshSites): RankedMeshSites {
  const { mesh } = placed;
  if (!emptyPlaces.has(mesh)) {
    const earliestInside = new Int32Array(mesh.walls.length / 3).fill(1);
    emptyPlaces.set(mesh, { earliestBeyond: new Int32Array(mesh.walls), earliestInside });
  }
  return { ...placed, ...emptyPlaces.get(mesh) };
}

/** How many sites a query can reach, if that is at most COUNTED_SITES. */
export function countAvailable({ ranksIn }: RankedMeshSites, basin: number, rankLimit: number): number {
  const ranks = ranksIn.get(basin) ?? [];
  let count = ranks.length;
  while (count > 0 && ranks[count - 1] >= rankLimit) count--;
  return count;
}

function lowestRanksByBasin({ basins, rank }: SiteIndex): Map<number, number[]> {
  const lists = new Map<number, number[]>();
  let list: number[] = [];
  for (let site = 0; site < basins.length; site++) {
    if (site === 0 || basins[site] !== basins[site - 1])
      lists.set(basins[site], (list = lists.get(basins[site]) ?? []));
    let at = list.length;
    for (; at > 0 && list[at - 1] > rank[site]; at--) if (at < COUNTED_SITES) list[at] = list[at - 1];
    if (at < COUNTED_SITES) list[at] = rank[site];
  }
  return lists;
}
