// Queries about a single point, for TypeScript. It first calls `setViewpoint`, and `useEdges` or `useSites` as needed.
import { report } from "../host";
import { getI32 } from "../memory";
import { openViewFrom, reportCorners } from "./corners";
import { vertexAt } from "./edges";
import { unfocus } from "./focus";
import { cross, dot, moveFrame, place, plusTurned, project } from "./frame";
import { castShadows, openView } from "./horizon";
import { searchLattice } from "./lattice";
import { keyAt, listedAt } from "./list";
import { listNearest, setQuery, setCeiling } from "./nearest";
import { reportPoint, setPoint, squaredDistanceNoInline } from "./points";
import { AUXILIARY_FRAME, VIEWPOINT, FOUND, POINT_BYTES, scratch, TARGET } from "./scratch";
import { isClosed } from "./shadows";
import { reportContacts, sees } from "./sight";
import { siteAt } from "./sites";
import { takeBeyond, takeVisibleListed, takeVisible } from "./visible";

export function setViewpoint(x: f64, y: f64, z: f64): void {
  setPoint(scratch + VIEWPOINT, x, y, z);
}

/** Reports where the line to a point meets edges. */
export function contacts(x: f64, y: f64, z: f64): void {
  setPoint(scratch + TARGET, x, y, z);
  unfocus();
  reportContacts(scratch + TARGET, 0);
}

export function isInSight(x: f64, y: f64, z: f64): bool {
  setPoint(scratch + TARGET, x, y, z);
  unfocus();
  return sees(scratch + TARGET);
}

/** For a viewpoint on an edge: reports the points at a distance to each side of it, first that away from (x, y, z). */
export function besideEdge(edge: i32, distance: f64, x: f64, y: f64, z: f64): void {
  const frame = scratch + AUXILIARY_FRAME;
  const point = scratch + TARGET;
  moveFrame(frame, scratch + VIEWPOINT);
  setPoint(point, x, y, z);
  const along = f64x2.sub(project(frame, vertexAt(edge) + POINT_BYTES), project(frame, vertexAt(edge)));
  // For a point on the edge, that is the left.
  let scale = (cross(along, project(frame, point)) > 0 ? -distance : distance) / Math.sqrt(dot(along, along));
  for (let side = 0; side < 2; side++, scale = -scale) {
    place(frame, plusTurned(f64x2.splat(0), scale, along), point);
    reportPoint(point);
  }
}

function reportFound(count: i32): void {
  for (let k = 0; k < count; k++) report(getI32(scratch + FOUND, k));
}

/** Reports the m nearest sites of rank below `rankLimit`, ignoring barriers. */
export function nearestSites(rankLimit: i32, m: i32): void {
  setQuery(rankLimit, 0);
  for (let k = 0, count = min(m, listNearest(m, Infinity)); k < count; k++) report(listedAt(k));
}

/** Reports the m nearest sites that are visible from the viewpoint, which is in `basin`. */
export function visibleSites(rankLimit: i32, basin: i32, m: i32): void {
  setQuery(rankLimit, basin);
  reportFound(takeVisible(listNearest(m, Infinity), m, scratch + FOUND));
}

/** Reports the point of Algorithm S1's grid, and the sites seen from it; or nothing. */
export function latticeSites(rankLimit: i32, basin: i32, m: i32, radius: f64, step: f64): void {
  setQuery(rankLimit, basin);
  reportFound(searchLattice(radius, step, m));
}

/** Reports the corners that a path from the viewpoint could first bend round. */
export function firstCorners(): void {
  openView();
  reportCorners(0, Infinity);
}

/**
 * For a viewpoint at a corner: returns the distance to the nearest site that a path round it can go straight to, and
 * reports the corners that might lead to a nearer one.
 */
export function searchFromCorner(corner: i32, rankLimit: i32, basin: i32): f64 {
  setQuery(rankLimit, basin);
  listNearest(1, Infinity);
  setCeiling(keyAt(0));
  const nearest = Math.sqrt(squaredDistanceNoInline(siteAt(listedAt(0)), scratch + VIEWPOINT));
  unfocus();
  if (takeVisibleListed(0, 1, 1, scratch + FOUND, 0)) return nearest;

  // Most views are entirely in shadow before they reach a site.
  openViewFrom(corner);
  reportCorners(0, nearest);
  castShadows(nearest * nearest);
  if (isClosed()) return Infinity;
  const isFound = takeBeyond(1, scratch + FOUND, 0) > 0;
  const exit = isFound
    ? Math.sqrt(squaredDistanceNoInline(siteAt(getI32(scratch + FOUND, 0)), scratch + VIEWPOINT))
    : Infinity;
  openViewFrom(corner);
  reportCorners(nearest, exit);
  return exit;
}
