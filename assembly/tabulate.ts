// Builds the table that correlate.ts reads, from the Taylor series of the correlation at each piece's centre.
import { LOWEST_OCTAVE, OCTAVES, PIECE_BYTES, PIECES_PER_OCTAVE } from "./correlate";
import { cosh, exp, power, sinh } from "./host";
import { getF64, setF64 } from "./memory";

export const FAMILY_MATERN: i32 = 0;
export const FAMILY_SPHERICAL: i32 = 1;
export const FAMILY_GAUSSIAN: i32 = 2;
/** The number of terms in a Taylor series. */
export const SERIES_LENGTH: i32 = 12;

/** Stirling's series, after shifting the argument up to where it is exact. */
function gamma(nu: f64): f64 {
  let z = nu;
  let shift = 1.0;
  for (; z < 16; z += 1) shift *= z;
  const r = 1 / (z * z);
  const series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / z;
  return (Math.sqrt(2 * Math.PI) * power(z, z - 0.5) * exp(-z) * exp(series)) / shift;
}

/** K_nu(x) = ∫ exp(−x cosh t) cosh(nu t) dt, for x ≥ 1. The trapezoid rule converges geometrically here. */
function besselK(nu: f64, x: f64): f64 {
  const step = 0.125 / Math.sqrt(x);
  let sum = 0.5;
  for (let k = 1, term = 1.0; term > 1e-19; k++) {
    const half = sinh(0.5 * step * k);
    term = exp(-2 * x * half * half) * cosh(nu * step * k);
    sum += term;
  }
  return sum * step * exp(-x);
}

/** Extends a value and slope to a series by the Matérn's equation, x f″ + (1 − 2nu) f′ = x f. */
function maternSeries(series: usize, nu: f64, x: f64): void {
  let before = 0.0;
  for (let k = 0; k + 2 < SERIES_LENGTH; k++) {
    const here = getF64(series, k);
    const j = <f64>(k + 1);
    const divisor = 1 / (x * j * (j + 1));
    setF64(series, k + 2, (x * here + before - j * (j - 2 * nu) * getF64(series, k + 1)) * divisor);
    before = here;
  }
}

/** exp(−x²), by its equation f′ = −2x f. */
function gaussianSeries(series: usize, x: f64): void {
  setF64(series, 0, exp(-x * x));
  for (let k = 0; k < 5; k++) {
    const before = k > 0 ? getF64(series, k - 1) : 0.0;
    setF64(series, k + 1, (-2 * (x * getF64(series, k) + before)) / <f64>(k + 1));
  }
}

/** 1 − 1.5x + 0.5x³ up to x = 1, which is the end of a piece. */
function sphericalSeries(series: usize, x: f64): void {
  memory.fill(series, 0, SERIES_LENGTH * 8);
  if (x > 1) return;
  setF64(series, 0, 1 - 1.5 * x + 0.5 * x * x * x);
  setF64(series, 1, 1.5 * (x * x - 1));
  setF64(series, 2, 1.5 * x);
  setF64(series, 3, 0.5);
}

/** Stores a quartic. The fifth-degree term is folded in by Chebyshev economisation, which cuts the error 16-fold. */
function storePiece(piece: usize, series: usize, halfWidth: f64): void {
  const square = halfWidth * halfWidth;
  const fifth = getF64(series, 5) * square;
  setF64(piece, 0, getF64(series, 0));
  setF64(piece, 1, getF64(series, 1) - 0.3125 * fifth * square);
  setF64(piece, 2, getF64(series, 2));
  setF64(piece, 3, getF64(series, 3) + 1.25 * fifth);
  setF64(piece, 4, getF64(series, 4));
}

/** Fills `table` for one of the FAMILY constants. `series` is scratch for SERIES_LENGTH numbers. */
export function tabulate(family: i32, nu: f64, table: usize, series: usize): void {
  const norm = power(2, 1 - nu) / gamma(nu);
  const last = table + <usize>(OCTAVES * PIECES_PER_OCTAVE - 1) * PIECE_BYTES;
  let piece = last;
  let previous = 0.0;
  let lost = 0.0;

  // The Matérn is continued from each centre to the next by its series, towards 0: in that direction K is stable.
  for (let octave = LOWEST_OCTAVE + OCTAVES - 1; octave >= LOWEST_OCTAVE; octave--) {
    const width = reinterpret<f64>((<i64>(1023 + octave)) << 52) / PIECES_PER_OCTAVE;
    for (let k = PIECES_PER_OCTAVE - 1; k >= 0; k--, piece -= PIECE_BYTES) {
      const x = width * (<f64>(PIECES_PER_OCTAVE + k) + 0.5);
      if (family == FAMILY_SPHERICAL) sphericalSeries(series, x);
      else if (family == FAMILY_GAUSSIAN) gaussianSeries(series, x);
      else if (octave >= -1 && k == PIECES_PER_OCTAVE - 1) {
        const factor = norm * power(x, nu);
        setF64(series, 0, factor * besselK(nu, x));
        setF64(series, 1, -factor * besselK(nu - 1, x));
        maternSeries(series, nu, x);
      } else {
        const step = x - previous;
        let rise = 0.0;
        let slope = 0.0;
        for (let j = SERIES_LENGTH - 1; j > 0; j--) {
          rise = rise * step + getF64(series, j);
          slope = slope * step + <f64>j * getF64(series, j);
        }
        // Near zero a step is less than the value's last bit, so the sum is compensated.
        const change = rise * step + lost;
        const value = getF64(series, 0) + change;
        lost = change - (value - getF64(series, 0));
        setF64(series, 0, value);
        setF64(series, 1, slope);
        maternSeries(series, nu, x);
      }
      storePiece(piece, series, width / 2);
      previous = x;
    }
  }

  // Arguments are clamped to the end pieces, which stand for x = 0 and x = ∞.
  memory.fill(last, 0, PIECE_BYTES);
  memory.fill(table, 0, PIECE_BYTES);
  setF64(table, 0, 1);
}
