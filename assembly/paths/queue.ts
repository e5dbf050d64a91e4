// The state of one search: the paths found to corners, and a binary heap of the steps that wait, shortest first.
import { ARRIVAL_BYTES, arrivals, capacity, SEARCH_NUMBER, searchNumber, STEP_BYTES, steps, workspace } from "./workspace";

/** A taut path from the source to a corner. The first arrival is the source itself. */
@unmanaged
export class Arrival {
  length: f64;
  point: usize;
  /** The half-edge out of the corner, in the triangle that the path comes through. */
  edge: i32;
  parent: Arrival;
  /** The path's first corner; 0 for the source. */
  firstBend: usize;
  /** How many triangles were viewed from here. */
  work: i32;
  /** The ways that the path can turn and stay taut. */
  turnsLeft: bool;
  turnsRight: bool;
  /** The low bits of `goalVersion` when its key was estimated. */
  version: u16;
}

/** In place of a step's edge: consult the corner's memo, or look round the corner. */
export const CONSULT: i32 = -1;
export const LOOK: i32 = -2;

/** Work that finds no path shorter than `key`. If `edge` is a half-edge, it is to resume a cone of view there. */
@unmanaged
export class Step {
  key: f64;
  arrival: Arrival;
  edge: i32;
  right: usize;
  left: usize;
}

/** Paths longer than this are of no use. */
export let bound: f64 = 0;
export let arrivalCount: i32 = 0;
export let stepCount: i32 = 0;
/** Set when the workspace is too small. The search must then be repeated with a larger one. */
export let hasOverflowed: bool = false;

export function setBound(length: f64): void {
  bound = length;
}

export function overflow(): void {
  hasOverflowed = true;
}

export function clearQueue(): void {
  store<i32>(workspace, searchNumber() + 1, SEARCH_NUMBER);
  resumeQueue(0, 0);
}

export function resumeQueue(arrivals: i32, steps: i32): void {
  arrivalCount = arrivals;
  stepCount = steps;
  hasOverflowed = false;
}

@inline
export function arrivalAt(k: i32): Arrival {
  return changetype<Arrival>(arrivals + ARRIVAL_BYTES * <usize>k);
}

export function addArrival(length: f64, point: usize, edge: i32): Arrival {
  const arrival = arrivalAt(arrivalCount);
  if (arrivalCount + 1 < capacity) arrivalCount++;
  else overflow();
  arrival.length = length;
  arrival.point = point;
  arrival.edge = edge;
  arrival.firstBend = 0;
  arrival.work = 0;
  return arrival;
}

@inline
function stepAt(k: i32): Step {
  return changetype<Step>(steps + STEP_BYTES * <usize>k);
}

@inline
function moveStep(from: i32, to: i32): void {
  v128.store(changetype<usize>(stepAt(to)), v128.load(changetype<usize>(stepAt(from))));
  store<i64>(changetype<usize>(stepAt(to)), load<i64>(changetype<usize>(stepAt(from)), 16), 16);
}

// The heap starts at 1. Place 0 holds the step last taken.
export function pushStep(key: f64, arrival: Arrival, edge: i32, right: usize, left: usize): void {
  if (key > bound) return;
  if (stepCount + 1 == capacity) return overflow();
  let at = ++stepCount;
  for (; at > 1 && stepAt(at >> 1).key > key; at >>= 1) moveStep(at >> 1, at);
  const step = stepAt(at);
  step.key = key;
  step.arrival = arrival;
  step.edge = edge;
  step.right = right;
  step.left = left;
}

export function popStep(): Step {
  moveStep(1, 0);
  const last = stepCount--;
  const key = stepAt(last).key;
  let at = 1;
  for (let child = 2; child < last; at = child, child *= 2) {
    child += <i32>(stepAt(child + 1).key < stepAt(child).key);
    if (stepAt(child).key >= key) break;
    moveStep(child, at);
  }
  moveStep(last, at);
  return stepAt(0);
}
