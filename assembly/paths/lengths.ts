// The lengths of paths. A search adds up legs, which on the sphere are arcs. Callers get the chord of the total, so that
// a path that barely bends is barely longer than the straight chord.
import { sphere } from "../search/edges";
import { EARTH_RADIUS } from "../search/points";

const DIAMETER: f64 = 2 * EARTH_RADIUS;
const HALF_CIRCLE: f64 = Math.PI * EARTH_RADIUS;

let unit: f64 = 1;
let perUnit: f64 = 1;
/** More than rounding adds to a path. */
export let slack: f64 = 0;

export let isByChord: bool = false;

export function measureByChord(is: bool): void {
  isByChord = is;
}

/** Legs are rounded up to a multiple of this power of two. Their sums are then exact, in whatever order they are added. */
export function setLengthUnit(length: f64): void {
  unit = length;
  perUnit = 1 / length;
  slack = 4096 * length;
}

@inline
export function roundUp(length: f64): f64 {
  return ceil(length * perUnit) * unit;
}

/** A bound on the paths, as searches measure them, that are no longer than `chord` as callers do. */
export function boundFor(chord: f64): f64 {
  return arcOf(chord * (1 + 1e-8)) + slack;
}

/** The first terms of the series of the arc, from the square of its chord. They fall short, unless it is short. */
@inline
export function lowerArcOf(squared: f64): f64 {
  const chord = Math.sqrt(squared);
  if (!sphere) return chord;
  const x = squared * (1 / (DIAMETER * DIAMETER));
  return chord + chord * x * (1.0 / 6 + x * (3.0 / 40) + x * x * (5.0 / 112 + x * (35.0 / 1152) + x * x * (63.0 / 2816)));
}

/** The length of a leg, from the square of its chord. Up to 1,000 km the series is right to 15 digits. */
@inline
export function legOf(squared: f64): f64 {
  return isByChord ? Math.sqrt(squared) : sphere && squared > 1e6 ? arcOf(Math.sqrt(squared)) : lowerArcOf(squared);
}

/** Past the antipode, both lengths grow alike. */
export function arcOf(chord: f64): f64 {
  if (!sphere) return chord;
  return chord < DIAMETER ? DIAMETER * Math.asin(chord / DIAMETER) : chord - DIAMETER + HALF_CIRCLE;
}

function chordOf(arc: f64): f64 {
  if (!sphere) return arc;
  if (arc >= HALF_CIRCLE) return arc - HALF_CIRCLE + DIAMETER;
  // The series of the sine, which seldom needs more than four terms here.
  const squared = (arc * arc) / (DIAMETER * DIAMETER);
  let sum = 0.0;
  for (let term = arc, k = 2.0; sum + term != sum; k += 2) {
    sum += term;
    term *= -squared / (k * (k + 1));
  }
  return sum;
}

/** The detour of a path whose ends are `straight` apart. A length of 0 stands for a line of sight. */
export function detourOf(length: f64, straight: f64): f64 {
  return max(0, chordOf(length) - straight);
}
