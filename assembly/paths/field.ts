// The length of the shortest path from every corner to any site, by one search from many sites at once.
// Legs are chords here, as they are in the detours of the paper's method that these lengths guide.
import { getF64, setF64 } from "../memory";
import { firstSite, leafCount, siteAt } from "../search/sites";
import { cornerAt, firstEdgeOf, lastEdgeOf } from "./corners";
import { measureByChord } from "./lengths";
import { next, origin, startOf } from "./mesh";
import { triangleOfSite } from "./places";
import { addArrival, arrivalCount, clearQueue, hasOverflowed, popStep, resumeQueue, setBound, stepCount } from "./queue";
import { advanceHorizon, followCone, lookFromCorner, lookFromPoint, setHorizon } from "./view";
import { setRankLimit, setViewer } from "./viewer";
import { cornerCount, PAUSED_ARRIVALS, PAUSED_SITES, PAUSED_STEPS, searchNumber, stateOf, workspace } from "./workspace";

/** A whole view from a site takes about as long as this many steps. */
const STEPS_PER_VIEW: i32 = 64;

/**
 * Takes up to `count` more steps, in a workspace that was new at the first call. A path starts from each site whose entry
 * in `leads` is not negative, with that length. Under rank 1, the places must leave every edge worth crossing but the
 * walls, and no triangle worth looking in.
 * Returns 1 when the search is over, 0 when it must go on, and −1 if the workspace is too small.
 */
export function spreadFromSites(leads: usize, count: i32): i32 {
  if (!searchNumber()) clearQueue();
  resumeQueue(load<i32>(workspace, PAUSED_ARRIVALS), load<i32>(workspace, PAUSED_STEPS));
  setRankLimit(1);
  setBound(Infinity);
  measureByChord(true);
  setHorizon(Infinity);
  let site = load<i32>(workspace, PAUSED_SITES);
  for (; site < firstSite(2 * leafCount) && count > 0 && !hasOverflowed; site++) {
    if (getF64(leads, site) < 0) continue;
    setViewer(addArrival(getF64(leads, site), siteAt(site), -1));
    lookFromPoint(triangleOfSite(site));
    count -= STEPS_PER_VIEW;
  }
  setHorizon(0);
  for (; count > 0 && stepCount && !hasOverflowed; count--) takeStep();
  measureByChord(false);
  store<i32>(workspace, site, PAUSED_SITES);
  store<i32>(workspace, arrivalCount, PAUSED_ARRIVALS);
  store<i32>(workspace, stepCount, PAUSED_STEPS);
  return hasOverflowed ? -1 : <i32>(count > 0);
}

function takeStep(): void {
  const step = popStep();
  const arrival = step.arrival;
  if (arrival.edge >= 0 && arrival.length > stateOf(cornerAt(arrival.edge)).length) return;
  setViewer(arrival);
  advanceHorizon(step.key);
  if (step.edge >= 0) return followCone(step.edge, step.right, step.left);
  // By chords a slack path can be the shorter, so the view is that of a path along the wall, wherever this one came from.
  const first = firstEdgeOf(cornerAt(arrival.edge));
  const last = lastEdgeOf(cornerAt(arrival.edge));
  if (arrival.turnsLeft) lookFromCorner(first, true, startOf(next(first)));
  if (arrival.turnsRight) lookFromCorner(next(last), false, startOf(last));
}

/** Lowers the entry of each vertex of the mesh to the length of the shortest path that reached a corner there. */
export function writeField(lengths: usize): void {
  for (let corner = 0; corner < cornerCount; corner++) {
    const vertex = origin(firstEdgeOf(corner));
    if (stateOf(corner).search) setF64(lengths, vertex, min(getF64(lengths, vertex), stateOf(corner).length));
  }
}
