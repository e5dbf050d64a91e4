// The search by sight, through the mesh. Where the nearest sites are hidden it is several times as fast as casting shadows.
import { getI32, setI32 } from "../memory";
import { reportIfGrazed } from "../search/corners";
import { unfocus } from "../search/focus";
import { openView } from "../search/horizon";
import { KEY_ROUNDING_MARGIN } from "../search/list";
import { copyPoint, squaredDistanceNoInline } from "../search/points";
import { scratch, VIEWPOINT } from "../search/scratch";
import { clearFound, foundAt, foundCount, lastLength } from "./found";
import { origin } from "./mesh";
import { hasOverflowed, setBound } from "./queue";
import { searchFromPoint } from "./search";
import { setBySight, setRankLimit } from "./viewer";

/** The radius of the last set that was full, and whether the one before was. They decide only the speed of a search. */
let radius: f64 = 0;
let wasFull: bool = false;
/** Unless it is 0, corners are reported. Mesh vertex v stands for the barriers' vertex `firstAlias[v]`, and so on by `nextAlias`. */
export let firstAlias: usize = 0;
let nextAlias: usize = 0;

export function noteVertex(edge: i32): void {
  for (let vertex = getI32(firstAlias, origin(edge)); vertex >= 0; vertex = getI32(nextAlias, vertex))
    reportIfGrazed(vertex, false);
}

function lookRound(limit: i32, m: i32, horizon: f64, reach: f64): void {
  unfocus();
  setBySight(true);
  setRankLimit(limit);
  clearFound(m);
  setBound(reach);
  searchFromPoint(scratch + VIEWPOINT, horizon);
  setBySight(false);
}

/** Writes the m nearest sites of rank below `limit` that a point sees. False if the workspace is too small. */
export function nearestInSight(point: usize, limit: i32, m: i32, members: usize): bool {
  // Close to the point before, the same sites are probably in sight, and a bound from the start saves most of the work.
  const stride = Math.sqrt(squaredDistanceNoInline(point, scratch + VIEWPOINT));
  const reach = wasFull && stride < 0.5 * radius ? 1.01 * (radius + stride) : Infinity;
  copyPoint(point, scratch + VIEWPOINT);
  lookRound(limit, m, radius, reach);
  if (reach < Infinity && !(foundCount == m && lastLength() * KEY_ROUNDING_MARGIN < reach))
    lookRound(limit, m, reach, Infinity);
  wasFull = foundCount == m;
  if (wasFull) radius = lastLength();
  for (let k = 0; k < m; k++) setI32(members, k, k < foundCount ? foundAt(k).site : -1);
  return !hasOverflowed;
}

/**
 * As `firstCorners`, with some more that are only nearly in sight. The places must be as for `spreadFromSites`.
 * False if the workspace is too small.
 */
export function cornersInSight(first: usize, next: usize): bool {
  firstAlias = first;
  nextAlias = next;
  openView();
  lookRound(1, 1, Infinity, Infinity);
  firstAlias = 0;
  return !hasOverflowed;
}
