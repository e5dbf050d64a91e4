// The grid of Algorithm S1 of the paper, which assembly/search/lattice.ts searches: a square that reaches the mth
// nearest site, in steps of the thinnest barrier between the seeker and those sites.
import { toggle } from "../geometry/locate.js";
import type { Proxies, Search, Seeker } from "./search.js";

/** A barrier's thickness may be zero. The step is bounded so as to take this many across. */
const MOST_STEPS = 16;

export function escapeByGrid(search: Search, seeker: Seeker): Proxies | undefined {
  const { eye, before } = seeker;
  const nearest = search.nearest(eye, before);
  const radius = search.distanceTo(nearest[nearest.length - 1], eye);
  const shortest = (2 * radius) / MOST_STEPS;
  let step = Infinity;
  for (let k = 0; k < nearest.length && step > shortest; k++)
    step = Math.min(step, thickness(search, eye, nearest[k]));
  return search.byLattice(seeker, radius, Math.max(shortest, step));
}

/** How much of the line from the eye to a site lies inside polygons. */
function thickness(search: Search, eye: Float64Array, site: number): number {
  const { sight, sites } = search;
  const { polygonOf, chainOf } = sight.edges;
  const crossings = sight.contacts(eye, sites.points, site).filter(({ crosses }) => crosses);
  const inside = new Set<number>();
  let [share, previous] = [0, 0];
  for (const { edge, alongSight } of crossings.sort((a, b) => a.alongSight - b.alongSight)) {
    if (inside.size > 0) share += alongSight - previous;
    toggle(inside, polygonOf[chainOf[edge]]);
    previous = alongSight;
  }
  return share * search.distanceTo(site, eye);
}
