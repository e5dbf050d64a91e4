// How far sites are from the nearest barrier.
import { nearestSquared } from "../../geometry/boxes.js";
import { footOn, pointOn, type Edges } from "../../geometry/edges.js";
import { copyPoint, distance, squaredDistance } from "../../geometry/surface.js";
import type { LocatedSites } from "../../graph/placement.js";
import type { Run } from "../../kernels/run.js";

/** For each site, the straight distance to the nearest edge; 0 for one that is in a barrier. */
export async function barrierDistances(
  run: Run,
  edges: Edges,
  { points, viewpoints, rows }: LocatedSites,
): Promise<Float64Array> {
  const distances = new Float64Array(rows.length);
  // Sites are in spatial order, so the point that is nearest to one bounds the search of the next.
  const nearest = edges.vertices.slice(0, 3);
  await run.forRanges(rows.length, 1024, (start, end) => {
    for (let site = start; site < end; site++) {
      if (squaredDistance(points, site, viewpoints, site) > 0) continue;
      moveToNearest(edges, points.subarray(3 * site, 3 * site + 3), nearest);
      distances[site] = distance(points, site, nearest, 0);
    }
  });
  return distances;
}

/** Replaces `nearest`, a point on some edge, by the point of all edges that is nearest to the site. */
function moveToNearest(edges: Edges, site: Float64Array, nearest: Float64Array): void {
  const { vertices, boxes, skip, first, end } = edges;
  const foot = new Float64Array(3);
  let best = squaredDistance(site, 0, nearest, 0);
  for (let node = 0; node < skip.length;) {
    if (nearestSquared(boxes, node, site) >= best) {
      node = skip[node];
      continue;
    }
    for (let edge = first[node]; edge < end[node]; edge++) {
      pointOn(vertices, edge, footOn(vertices, edge, site, 0), foot);
      const squared = squaredDistance(site, 0, foot, 0);
      if (squared >= best) continue;
      best = squared;
      copyPoint(foot, 0, nearest, 0);
    }
    node++;
  }
}
