// The sites, sorted by the triangle of the mesh that they are in.
import type { Barriers } from "../../geometry/barriers.js";
import { diagonal } from "../../geometry/boxes.js";
import { shareEdges } from "../../geometry/edges.js";
import { BLOCKED } from "../../geometry/locate.js";
import { pickPoints } from "../../geometry/surface.js";
import { addressesOf } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import { indexRankedSites, TARGET_RANK, type SiteIndex } from "../search.js";
import { buildTree, type Tree } from "../tree.js";
import { earliestBeyond, NO_SITE } from "./dead-ends.js";
import { meshOf, type Mesh } from "./mesh.js";

/** What does not depend on the ranks. A site's place is its number in `tree`. */
export interface MeshSites {
  mesh: Mesh;
  tree: Tree;
  /** The triangle and the place of each site, and the site at each place. */
  triangles: Int32Array;
  placeOf: Int32Array;
  siteOf: Int32Array;
  /** Triangle t holds the places from `siteStart[t]` up to `siteStart[t + 1]`. */
  siteStart: Int32Array;
  /** Each leg of a path is rounded up to a multiple of this. */
  lengthUnit: number;
}

export interface RankedMeshSites extends MeshSites {
  index: SiteIndex;
  earliestBeyond: Int32Array;
  /** The ranks in each basin, in order. */
  ranksIn: Map<number, Int32Array>;
}

/** Sums of legs are exact up to 2⁵³ units, which is at least 512 times the extent of the barriers or the sites. */
const UNITS_PER_EXTENT = 2 ** 44;

export async function placeInMesh(outer: Run, barriers: Barriers, sites: Tree): Promise<MeshSites> {
  const mesh = await meshOf(outer, barriers);
  const count = sites.rows.length;
  const triangles = await outer.scope(async (run) => {
    const { binding } = shareEdges(run, barriers);
    const { points, origins, twins } = mesh;
    const shared = { points: run.share(points), origins: run.share(origins), twins: run.share(twins) };
    const arrays = { points: await run.copyIn(sites.points), triangles: run.allocate(Int32Array, count) };
    await run.forRanges(count, 4096, (start, end) => {
      run.kernels.useEdges(binding);
      run.kernels.useMesh(addressesOf(shared));
      run.kernels.locateInMesh({ ...addressesOf(arrays), start, end });
    });
    return arrays.triangles.slice();
  });

  // A counting sort, which keeps the spatial order within a triangle.
  const siteStart = new Int32Array(mesh.origins.length / 3 + 1);
  const [placeOf, siteOf] = [new Int32Array(count), new Int32Array(count)];
  for (let site = 0; site < count; site++) siteStart[triangles[site]]++;
  for (let t = 1; t < siteStart.length; t++) siteStart[t] += siteStart[t - 1];
  for (let site = count - 1; site >= 0; site--) {
    placeOf[site] = --siteStart[triangles[site]];
    siteOf[placeOf[site]] = site;
  }
  await outer.yield();

  const tree = buildTree(pickPoints(sites.points, siteOf), pick(sites.rows, siteOf));
  const extent = Math.max(diagonal(barriers.boxes), diagonal(sites.boxes.subarray(6)));
  const lengthUnit = 2 ** Math.ceil(Math.log2(extent)) / UNITS_PER_EXTENT;
  return { mesh, tree, triangles, placeOf, siteOf, siteStart, lengthUnit };
}

export async function rankInMesh(
  run: Run,
  placed: MeshSites,
  { basins, rank }: SiteIndex,
): Promise<RankedMeshSites> {
  const { mesh, tree, triangles, siteOf } = placed;
  const usable = rank.map((value, site) => (basins[site] === BLOCKED ? TARGET_RANK : value));
  const earliest = new Int32Array(mesh.origins.length / 3).fill(NO_SITE);
  for (let site = 0; site < usable.length; site++)
    earliest[triangles[site]] = Math.min(earliest[triangles[site]], usable[site]);
  const index = indexRankedSites(tree, pick(basins, siteOf), pick(usable, siteOf));
  await run.yield();
  const ranksIn = sortRanksByBasin(basins, usable);
  await run.yield();
  return { ...placed, index, ranksIn, earliestBeyond: earliestBeyond(mesh, mesh.tree, earliest) };
}

/** How many sites a query can reach. */
export function countAvailable({ ranksIn }: RankedMeshSites, basin: number, rankLimit: number): number {
  const ranks = ranksIn.get(basin) ?? [];
  let [low, high] = [0, ranks.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ranks[middle] < rankLimit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function sortRanksByBasin(basins: Int32Array, rank: Int32Array): Map<number, Int32Array> {
  const lists = new Map<number, number[]>();
  let list: number[] = [];
  for (let site = 0; site < basins.length; site++) {
    if (site === 0 || basins[site] !== basins[site - 1])
      lists.set(basins[site], (list = lists.get(basins[site]) ?? []));
    list.push(rank[site]);
  }
  return new Map(Array.from(lists, ([basin, ranks]) => [basin, new Int32Array(ranks).sort()]));
}

function pick(values: Int32Array, which: Int32Array): Int32Array {
  const picked = new Int32Array(which.length);
  for (let i = 0; i < which.length; i++) picked[i] = values[which[i]];
  return picked;
}
