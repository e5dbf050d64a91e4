// The nearest open water to a point inside a barrier.
import type { Barriers } from "./barriers.js";
import { farthestSquared, nearestSquared } from "./boxes.js";
import { footOn, pointOn } from "./edges.js";
import { basinOf, BLOCKED } from "./locate.js";
import type { Visibility } from "./visibility.js";
import { distance } from "./surface.js";

export interface Shore {
  /** A point just off the shore. */
  point: Float64Array;
  basin: number;
  /** The distance to the shore itself. */
  depth: number;
}

/** How far off the shore the point lies, and how far from a corner, as fractions of the spacing of the sites. */
const OFFSHORE = 1e-5;
const OFF_CORNER = 1e-3;

interface Candidate {
  edge: number;
  t: number;
  depth: number;
}

/**
 * Tries the stretches of edge between junctions, nearest first, until one has water beside it. An edge inside another
 * polygon, or between two that touch, has none. Undefined when there is no water at all.
 */
export function nearestShore(
  visibility: Visibility<Barriers>,
  site: Float64Array,
  spacing: number,
): Shore | undefined {
  const barriers = visibility.edges;
  const foot = new Float64Array(3);
  const offshore = Math.max(OFFSHORE * spacing, 1e-13 * Math.max(...site.map(Math.abs)));
  const farthest = Math.sqrt(farthestSquared(barriers.boxes, 0, site));

  for (let inner = -1, outer = spacing / 2; inner < farthest; inner = outer, outer *= 2) {
    const candidates = stretchesWithin(barriers, site, outer, OFF_CORNER * spacing);
    for (const { edge, t, depth } of candidates.filter((candidate) => candidate.depth > inner)) {
      pointOn(barriers.vertices, edge, t, foot);
      for (const point of visibility.beside(foot, edge, offshore, site)) {
        const basin = basinOf(visibility, point);
        if (basin !== BLOCKED) return { point, basin, depth };
      }
    }
  }
  return undefined;
}

function stretchesWithin(barriers: Barriers, site: Float64Array, radius: number, inset: number): Candidate[] {
  const { vertices, boxes, skip, first, end, codes } = barriers;
  const found: Candidate[] = [];
  const point = new Float64Array(3);
  for (let node = 0; node < skip.length;) {
    if (nearestSquared(boxes, node, site) > radius * radius) {
      node = skip[node];
      continue;
    }
    for (let edge = first[node]; edge < end[node]; edge++) {
      const foot = footOn(vertices, edge, site, 0);
      const junctions = codes.junctionAt
        .slice(codes.junctionStart[edge], codes.junctionStart[edge + 1])
        .sort();
      let from = 0;
      for (const to of [...junctions, 1]) {
        const margin = Math.min((to - from) / 2, inset / distance(vertices, edge, vertices, edge + 1));
        pointOn(vertices, edge, Math.max(from, Math.min(to, foot)), point);
        const depth = distance(point, 0, site, 0);
        const t = Math.max(from + margin, Math.min(to - margin, foot));
        if (to > from && depth <= radius) found.push({ edge, t, depth });
        from = to;
      }
    }
    node++;
  }
  return found.sort((a, b) => a.depth - b.depth || a.edge - b.edge);
}
