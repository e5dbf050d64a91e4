// The bearings from the viewpoint that are in shadow, as a sorted list of ranges of which none touches another.
// Two shadows join where they overlap well, or end at one vertex. Where they merely meet, a line might pass between.
import { uOf, vOf } from "./frame";
import { MAX_SHADOWS, scratch, SHADOWS } from "./scratch";

export const FULL_TURN: f64 = 4;
/** Bearings this close to the end of a shadow count as visible. */
export const SHADOW_MARGIN: f64 = 1e-9;

/** The gap that is left between two shadows that do not join. */
const SHADOW_GAP: f64 = 1e-14;

export let shadowCount: i32 = 0;

/** A pseudo-angle: it increases with the angle of (u, v), from 0 to 4, and needs no trigonometry. */
@inline
export function bearing(local: v128): f64 {
  const share = uOf(local) / (abs(uOf(local)) + abs(vOf(local)));
  return vOf(local) >= 0 ? 1 - share : 3 + share;
}

/**
 * The bearing of a shadow's end. It is moved a tenth of SHADOW_MARGIN at most, by a hash, so that no other vertex's
 * equals it.
 */
export function shadowEndAt(local: v128): f64 {
  const mix: u64 = 0x9e3779b97f4a7c15;
  const bits = (reinterpret<u64>(uOf(local)) ^ rotl<u64>(reinterpret<u64>(vOf(local)), 29)) * mix;
  const perturbed =
    bearing(local) + (<f64>(<i32>(((bits ^ (bits >> 32)) * mix) >> 40)) * SHADOW_MARGIN) / (10.0 * 16_777_216.0);
  return perturbed < FULL_TURN ? perturbed : perturbed - FULL_TURN;
}

@inline
function shadowAt(k: i32): usize {
  return scratch + SHADOWS + ((<usize>k) << 4);
}

@inline
function startOf(k: i32): f64 {
  return load<f64>(shadowAt(k));
}

@inline
function endOf(k: i32): f64 {
  return load<f64>(shadowAt(k), 8);
}

export function clearShadows(): void {
  shadowCount = 0;
}

export function isClosed(): bool {
  return shadowCount == 1 && startOf(0) <= 0 && endOf(0) >= FULL_TURN;
}

@inline
function firstEndingAfter(from: f64): i32 {
  let low = 0;
  for (let left = shadowCount; left > 0; left >>= 1) {
    const passes = <i32>(endOf(low + (left >> 1)) < from);
    low += -passes & ((left + 1) >> 1);
  }
  return low;
}

export function hides(from: f64, to: f64): bool {
  const k = firstEndingAfter(from);
  if (k == shadowCount) return false;
  // A shadow that is cut at bearing 0 goes on at the other end of the list.
  const last = shadowCount - 1;
  const wraps = startOf(0) <= 0 && endOf(last) >= FULL_TURN;
  const start = wraps && k == 0 ? startOf(last) - FULL_TURN : startOf(k);
  const end = wraps && k == last ? endOf(0) + FULL_TURN : endOf(k);
  return start < from - SHADOW_MARGIN && end > to + SHADOW_MARGIN;
}

/** Adds the bearings from one anticlockwise to another, which are about `span` apart. */
export function addArc(from: f64, to: f64, span: f64): void {
  // Rounding may have swapped the ends of a sliver.
  if (abs(to - from + (from > to ? FULL_TURN : 0.0) - span) > 1.5) return;
  addShadow(from, from > to ? FULL_TURN : to);
  if (from > to) addShadow(0, to);
}

@inline
function barelyOverlap(end: f64, start: f64): bool {
  return end > start && end - start <= SHADOW_MARGIN;
}

export function addShadow(from: f64, to: f64): void {
  let start = firstEndingAfter(from);
  if (start < shadowCount && startOf(start) < from && endOf(start) < to && barelyOverlap(endOf(start), from))
    from = min(to, endOf(start++) + SHADOW_GAP);
  let stop = start;
  for (; stop < shadowCount && startOf(stop) <= to; stop++) {
    if (startOf(stop) > from && endOf(stop) > to && barelyOverlap(to, startOf(stop))) {
      to = max(from, startOf(stop) - SHADOW_GAP);
      break;
    }
    if (startOf(stop) < from) from = startOf(stop);
    if (endOf(stop) > to) to = endOf(stop);
  }
  if (stop == start) {
    // A shadow left out costs only time.
    if (shadowCount == MAX_SHADOWS) return;
    for (let k = shadowCount; k > start; k--) v128.store(shadowAt(k), v128.load(shadowAt(k - 1)));
  } else if (stop > start + 1) {
    for (let k = stop; k < shadowCount; k++) v128.store(shadowAt(k + start + 1 - stop), v128.load(shadowAt(k)));
  }
  shadowCount += start + 1 - stop;
  v128.store(shadowAt(start), f64x2(from, to));
}
