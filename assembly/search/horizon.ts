// The shadows of the barriers round the viewpoint, so that a search can skip whole boxes that lie in them.
// It is conservative: whatever it calls hidden is hidden, and everything else still needs a line-of-sight test.
import { minusProduct } from "../memory";
import { nextSubtree, boxOf, endEdge, firstEdge, leafScale, nodeCount, sphere, vertexAt } from "./edges";
import { cross, moveFrame, project, U_AXIS, uOf, V_AXIS, vOf } from "./frame";
import { farthestSquared, nearestSquared, squaredDistance, xOf, yOf, zOf } from "./points";
import { VIEWPOINT, POINT_BYTES, scratch } from "./scratch";
import {
  addArc,
  addShadow,
  bearing,
  clearShadows,
  FULL_TURN,
  hides,
  isClosed,
  SHADOW_MARGIN,
  shadowEndAt,
  shadowCount,
} from "./shadows";

/** The squared distance up to which shadows have been cast. */
let castTo: f64 = 0;

/** Starts a view from the viewpoint, with no shadows. */
export function openView(): void {
  moveFrame(scratch + VIEWPOINT, scratch + VIEWPOINT);
  clearShadows();
  castTo = 0;
}

/** Adds the shadows of all that lies within a squared distance. They then hold for whatever lies beyond it. */
export function castShadows(squared: f64): void {
  // A little short, since on the sphere an arc is a little further off than its chord.
  const reach = 0.998 * squared;
  // Near shadows are cast first, as they spare the work of most far ones.
  while (castTo < reach && !isClosed()) {
    const next = max(leafScale * leafScale, 8 * castTo);
    castWithin(next > 0 && 2 * next < reach ? next : reach);
  }
}

/** Whether part of a box is beyond one squared distance from the viewpoint, within another, and perhaps visible. */
export function mayBeVisibleInRing(box: usize, inner: f64, outer: f64): bool {
  const viewpoint = scratch + VIEWPOINT;
  return nearestSquared(box, viewpoint) <= outer && farthestSquared(box, viewpoint) > inner && !hidesBox(box);
}

function castWithin(reach: f64): void {
  for (let node = 0; node < nodeCount; node++) {
    if (!mayBeVisibleInRing(boxOf(node), castTo, reach)) node = nextSubtree(node) - 1;
    else if (endEdge(node)) castRun(vertexAt(firstEdge(node)), vertexAt(endEdge(node)), reach);
  }
  castTo = reach;
}

export function hidesPoint(point: usize): bool {
  if (!shadowCount) return false;
  const at = bearing(project(scratch + VIEWPOINT, point));
  return hides(at, at);
}

function extentAlong(axis: usize, box: usize): f64 {
  const high = box + POINT_BYTES;
  const flat = abs(xOf(axis)) * (xOf(high) - xOf(box)) + abs(yOf(axis)) * (yOf(high) - yOf(box));
  return flat + abs(zOf(axis)) * (zOf(high) - zOf(box));
}

@inline
function hidesBox(box: usize): bool {
  if (!shadowCount) return false;
  const viewpoint = scratch + VIEWPOINT;
  // The box in the viewpoint's axes, doubled.
  const centre = f64x2.add(project(viewpoint, box), project(viewpoint, box + POINT_BYTES));
  const half = sphere
    ? f64x2(extentAlong(viewpoint + U_AXIS, box), extentAlong(viewpoint + V_AXIS, box))
    : f64x2.sub(v128.load(box, POINT_BYTES), v128.load(box));
  const east = <i32>(uOf(centre) > uOf(half)) - <i32>(uOf(centre) < -uOf(half));
  const north = <i32>(vOf(centre) > vOf(half)) - <i32>(vOf(centre) < -vOf(half));
  if (!(east | north)) return false;
  // The corners that bound it clockwise and anticlockwise.
  const from = bearing(minusProduct(centre, half, f64x2(select(-north, east, north), select(east, north, east))));
  const to = bearing(minusProduct(centre, half, f64x2(select(north, east, north), select(-east, north, east))));
  return from <= to ? hides(from, to) : hides(from, FULL_TURN) && hides(0, to);
}

/** A run of edges that lies inside the ball casts one shadow: all the bearings that it sweeps through. */
function castRun(first: usize, last: usize, reach: f64): void {
  const viewpoint = scratch + VIEWPOINT;
  // The vertices of its least and greatest bearing, and how far it has turned from its start to each.
  let from = first;
  let to = first;
  let least = 0.0;
  let most = 0.0;
  let turned = 0.0;
  let previous = 0.0;
  for (let vertex = first; vertex <= last; vertex += POINT_BYTES) {
    const here = bearing(project(viewpoint, vertex));
    let step = vertex > first ? here - previous : 0.0;
    if (abs(step) > FULL_TURN / 2) step -= copysign(FULL_TURN, step);
    if (!(abs(step) < 1.9) || squaredDistance(vertex, viewpoint) > reach) {
      for (let start = first; start < last; start += POINT_BYTES) castEdge(start, reach);
      return;
    }
    turned += step;
    previous = here;
    if (turned <= least) {
      least = turned;
      from = vertex;
    }
    if (turned >= most) {
      most = turned;
      to = vertex;
    }
  }
  if (most - least > FULL_TURN + SHADOW_MARGIN) addShadow(0, FULL_TURN);
  else addArc(shadowEndAt(project(viewpoint, from)), shadowEndAt(project(viewpoint, to)), most - least);
}

function castEdge(start: usize, reach: f64): void {
  const viewpoint = scratch + VIEWPOINT;
  // Clip the edge to the ball: solve |start + t·step|² = reach.
  let length = 0.0;
  let along = 0.0;
  let offset = -reach;
  for (let at: usize = 0; at < POINT_BYTES; at += 8) {
    const from = load<f64>(start + at) - load<f64>(viewpoint + at);
    const step = load<f64>(start + at, POINT_BYTES) - load<f64>(start + at);
    length += step * step;
    along += from * step;
    offset += from * from;
  }
  const square = along * along - length * offset;
  if (!(square > 1e-9 * along * along)) return;
  const enters = (-along - Math.sqrt(square)) / length;
  const leaves = (-along + Math.sqrt(square)) / length;
  if (enters >= 1 || leaves <= 0) return;

  // An end that is not clipped keeps its exact bearing, so that the shadows of a chain join.
  const p = project(viewpoint, start);
  const q = project(viewpoint, start + POINT_BYTES);
  const turn = cross(p, q);
  if (abs(turn) <= 1e-12 * (abs(uOf(p) * vOf(q)) + abs(vOf(p) * uOf(q)))) return;
  const back = f64x2.sub(p, q);
  const a = shadowEndAt(enters > 0 ? minusProduct(p, back, f64x2.splat(enters)) : p);
  const b = shadowEndAt(leaves < 1 ? minusProduct(p, back, f64x2.splat(leaves)) : q);
  // An edge fills less than half a turn, which is 2.
  addArc(turn > 0 ? a : b, turn > 0 ? b : a, 1);
}
