// A lower bound on the path from each vertex of the barriers to any site, which guides long detours of the paper's method.
import { BLOCKED } from "../../geometry/locate.js";
import { distance } from "../../geometry/surface.js";
import type { Visibility } from "../../geometry/visibility.js";
import { addressOf } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import type { SiteIndex } from "../search.js";
import { withoutSites, type RankedMeshSites } from "./mesh-sites.js";
import { meshSelector, shareMesh, type SharedScene } from "./tasks.js";

/** Each start of the search costs a whole view, so the sites are taken in this many blocks. */
const BLOCK_COUNT = 512;
const STEPS_PER_PAUSE = 4096;

/**
 * In each block, a few sites stand for those that they see. Returns for each of the few the distance to the farthest
 * of those, and −1 for every other site.
 */
async function reachesOf(
  run: Run,
  { points, basins }: SiteIndex,
  visibility: Visibility,
): Promise<Float64Array> {
  const reaches = new Float64Array(basins.length).fill(-1);
  await run.forRanges(basins.length, Math.ceil(basins.length / BLOCK_COUNT), (start, end) => {
    const chosen: number[] = [];
    for (let k = 0; k < end - start; k++) {
      const site = start + ((k + ((end - start) >> 1)) % (end - start));
      if (basins[site] === BLOCKED) continue;
      const viewpoint = points.subarray(3 * site, 3 * site + 3);
      const seen = chosen.find((other) => visibility.sees(viewpoint, points, other)) ?? site;
      if (seen === site) chosen.push(site);
      reaches[seen] = Math.max(reaches[seen], distance(points, site, points, seen));
    }
  });
  return reaches;
}

/** A path's length is the sum of its chords. The bound is 0 at a vertex where no path bends. */
export async function fieldOf(
  outer: Run,
  scene: SharedScene,
  placed: RankedMeshSites,
  sites: SiteIndex,
  visibility: Visibility,
): Promise<Float64Array> {
  const { aliases, points, corners } = placed.mesh;
  const reaches = await reachesOf(outer, sites, visibility);
  const farthest = reaches.reduce((a, b) => Math.max(a, b));
  const leads = outer.share(reaches.map((reach) => (reach < 0 ? -1 : farthest - reach)));
  for (let room = 4 * corners.length + BLOCK_COUNT; ; room *= 4) {
    const field = await outer.scope(async (run) => {
      const select = meshSelector(shareMesh(run, scene, withoutSites(placed), 1, room), run.kernels, 0);
      for (let state = 0; state < 1; await run.yield()) {
        select();
        state = run.kernels.spreadFromSites({ leads: addressOf(leads), count: STEPS_PER_PAUSE });
        if (state < 0) return undefined;
      }
      const lengths = run.allocate(Float64Array, points.length / 3).fill(Infinity);
      select();
      run.kernels.writeField(addressOf(lengths));
      return new Float64Array(aliases).map((alias) =>
        lengths[alias] < Infinity ? lengths[alias] - farthest : 0,
      );
    });
    if (field) return field;
  }
}
