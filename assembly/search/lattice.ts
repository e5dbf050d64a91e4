// Algorithm S1 of the paper: for a point from which no site is visible, finds the nearest visible point of a grid from
// which some are. As in the authors' program, the grid starts at the square's corner, and the sites tried
// are the m nearest to the grid point.
import { focusWithin } from "./focus";
import { dot, moveFrame, place } from "./frame";
import { keyAt, keyFor, ROW_BITS, squaredOf } from "./list";
import { listNearest } from "./nearest";
import { reportPoint } from "./points";
import { AUXILIARY_FRAME, VIEWPOINT, FOUND, LATTICE, scratch, TARGET } from "./scratch";
import { sees } from "./sight";
import { focusOnListed, takeVisibleListed } from "./visible";

/** The most steps across the grid. The scratch has room for the keys of that many points. */
export const MAX_LATTICE_STEPS: i32 = 16;

function offsetOf(cell: i32, across: i32, step: f64, radius: f64): v128 {
  return f64x2(<f64>(cell % across) * step - radius, <f64>(cell / across) * step - radius);
}

/** Reports the grid point, and returns how many sites it has put in FOUND. */
export function searchLattice(radius: f64, step: f64, m: i32): i32 {
  const across = <i32>((2 * radius) / step + 1e-6) + 1;
  const first = scratch + LATTICE;
  let end = first;
  moveFrame(scratch + AUXILIARY_FRAME, scratch + VIEWPOINT);
  focusWithin(1.5 * radius);
  for (let cell = 0; cell < across * across; cell++) {
    const offset = offsetOf(cell, across, step, radius);
    place(scratch + AUXILIARY_FRAME, offset, scratch + TARGET);
    store<i64>(end, keyFor(dot(offset, offset), cell));
    if (sees(scratch + TARGET)) end += 8;
  }

  for (let guess = radius * radius; end > first;) {
    let nearest = first;
    for (let at = first; at < end; at += 8) if (load<i64>(at) < load<i64>(nearest)) nearest = at;
    const cell = <i32>(load<i64>(nearest) & ROW_BITS);
    store<i64>(nearest, load<i64>((end -= 8)));
    place(scratch + AUXILIARY_FRAME, offsetOf(cell, across, step, radius), scratch + VIEWPOINT);
    const listed = min(m, listNearest(m, 1.2 * guess));
    guess = squaredOf(keyAt(listed - 1));
    focusOnListed(0, listed);
    const count = takeVisibleListed(0, listed, m, scratch + FOUND, 0);
    if (!count) continue;
    reportPoint(scratch + VIEWPOINT);
    return count;
  }
  return 0;
}
