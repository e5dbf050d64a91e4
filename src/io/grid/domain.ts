// The extent of a domain, for a grid to cover.
import { boundsOf } from "../../geometry/clip.js";
import { closeAtPole, unwrap } from "../../geometry/graticule.js";
import { readShapes } from "../../geometry/shapes.js";
import { wrapLongitude } from "../../geometry/surface.js";
import type { Extent } from "../types.js";

/** The shortest arc that holds some arcs of longitude: all but the widest gap between them. */
function coveringArc(arcs: number[][]): [west: number, east: number] {
  const [west, east] = arcs.reduce(([low, high], [from, to]) => [Math.min(low, from), Math.max(high, to)]);
  if (east - west <= 180) return [west, east];
  const sorted = arcs
    .map(([from, to]) => [wrapLongitude(from), wrapLongitude(from) + to - from])
    .sort((a, b) => a[0] - b[0]);
  let reached = sorted.reduce((most, [, to]) => Math.max(most, to - 360), -Infinity);
  let arc: [number, number] = [-180, 180];
  for (const [from, to] of sorted) {
    if (from > reached && reached + 360 - from < arc[1] - arc[0]) arc = [from, reached + 360];
    reached = Math.max(reached, to);
  }
  return arc;
}

export function domainExtent(domain: unknown, surface: Extent["surface"]): Extent {
  const { polygons } = readShapes(domain, "domain", surface);
  if (surface === "plane") {
    const [west, south, east, north] = boundsOf(polygons.flat());
    return { surface, west, south, east, north };
  }
  const closed = polygons.map((rings) => closeAtPole(rings.map(unwrap)));
  const [, south, , north] = boundsOf(closed.flat());
  const [west, east] = coveringArc(
    closed.map(([outline]) => boundsOf([outline])).map(([from, , to]) => [from, to]),
  );
  return { surface, west, south, east, north };
}
