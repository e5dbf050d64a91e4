// The grid of Algorithm S1 of the paper, which assembly/search/lattice.ts searches: a square that reaches the mth
// nearest site, in steps of the thinnest barrier between the query point and those sites.
import { toggle } from "../geometry/locate.js";
import { MAX_LATTICE_STEPS } from "../kernels/generated/constants.js";
import type { Proxies, Search, Query } from "./search.js";

export function escapeByGrid(search: Search, query: Query): Proxies | undefined {
  const { viewpoint, rankLimit } = query;
  const nearest = search.nearest(viewpoint, rankLimit);
  const radius = search.distanceTo(nearest[nearest.length - 1], viewpoint);
  // A barrier's thickness may be zero, so the step has a lower bound.
  const shortest = (2 * radius) / MAX_LATTICE_STEPS;
  let step = Infinity;
  for (let k = 0; k < nearest.length && step > shortest; k++)
    step = Math.min(step, thickness(search, viewpoint, nearest[k]));
  return search.byLattice(query, radius, Math.max(shortest, step));
}

/** The length of the part of the line from the viewpoint to a site that lies inside polygons. */
function thickness(search: Search, viewpoint: Float64Array, site: number): number {
  const { visibility, sites } = search;
  const { polygonOf, chainOf } = visibility.edges;
  const crossings = visibility.contacts(viewpoint, sites.points, site).filter(({ crosses }) => crosses);
  const inside = new Set<number>();
  let [fraction, previous] = [0, 0];
  for (const { edge, alongSight } of crossings.sort((a, b) => a.alongSight - b.alongSight)) {
    if (inside.size > 0) fraction += alongSight - previous;
    toggle(inside, polygonOf[chainOf[edge]]);
    previous = alongSight;
  }
  return fraction * search.distanceTo(site, viewpoint);
}
