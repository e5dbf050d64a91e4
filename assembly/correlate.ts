// Correlation as a piecewise polynomial, read from the table that tabulate.ts builds. x = phi·distance runs over 71
// octaves (powers of two), each cut into 128 pieces, so the exponent and the top 7 mantissa bits of x give the index of
// its piece. A piece is five coefficients: a quartic in x minus the piece's centre.
import { firstLanes, secondLanes } from "./memory";

export const PIECES_PER_OCTAVE: i32 = 128;
export const LOWEST_OCTAVE: i32 = -64;
export const OCTAVES: i32 = 71;
export const PIECE_BYTES: usize = 40;
/** The count of f64 numbers in a correlation table. */
export const TABLE_LENGTH: i32 = OCTAVES * PIECES_PER_OCTAVE * <i32>(PIECE_BYTES / 8);

const PIECE_SHIFT: i32 = 45;
const FIRST_PIECE: i64 = <i64>(1023 + LOWEST_OCTAVE) * PIECES_PER_OCTAVE;
const LAST_PIECE: i64 = FIRST_PIECE + OCTAVES * PIECES_PER_OCTAVE - 1;
const BLOCK_BYTES: usize = 512;

/** a·t + b. */
@inline
function linear(a: v128, t: v128, b: v128): v128 {
  return f64x2.add(f64x2.mul(a, t), b);
}

/** The address of the piece for the x that is stored at `address`, found from the upper 32 bits of x. */
@inline
function pieceAt(origin: usize, address: usize): usize {
  return origin + <usize>(load<u32>(address, 4) >> (PIECE_SHIFT - 32)) * PIECE_BYTES;
}

/** Writes the correlation at each of `count` distances, rounded up to an even number. */
export function correlate(table: usize, phi: f64, distances: usize, count: i32, out: usize): void {
  // Were this a constant, V8 would rebuild the vectors below in every iteration of the loops.
  const piece = (<i64>(count > 0)) << PIECE_SHIFT;
  const lowest = i64x2.splat(FIRST_PIECE * piece);
  const highest = i64x2.splat(LAST_PIECE * piece);
  const pieceBits = i64x2.splat(-piece);
  const halfPiece = i64x2.splat(piece >> 1);
  const scale = f64x2.splat(phi);
  const origin = table - <usize>FIRST_PIECE * PIECE_BYTES;

  // Speed is limited by the latency from a distance to its result. Two passes and Estrin's scheme shorten that.
  for (let start: usize = 0, end = (<usize>count) << 3; start < end; start += BLOCK_BYTES) {
    const stop = min(end, start + BLOCK_BYTES);
    for (let at = start; at < stop; at += 16) {
      v128.store(out + at, f64x2.pmin(highest, f64x2.pmax(lowest, f64x2.mul(v128.load(distances + at), scale))));
    }
    for (let at = out + start, last = out + stop; at < last; at += 16) {
      const a = pieceAt(origin, at);
      const b = pieceAt(origin, at + 8);
      const x = v128.load(at);
      const t = f64x2.sub(x, v128.or(v128.and(x, pieceBits), halfPiece));
      const square = f64x2.mul(t, t);
      const a01 = v128.load(a);
      const b01 = v128.load(b);
      const a23 = v128.load(a, 16);
      const b23 = v128.load(b, 16);
      const fourth = v128.load64_lane(b, v128.load64_zero(a, 32), 1, 32);
      const high = linear(fourth, square, linear(secondLanes(a23, b23), t, firstLanes(a23, b23)));
      v128.store(at, linear(high, square, linear(secondLanes(a01, b01), t, firstLanes(a01, b01))));
    }
  }
}

/** Replaces `correlations` by their weighted mean with `others`, which get the weight `share`. `count` is even. */
export function mixCorrelations(correlations: usize, others: usize, share: f64, count: i32): void {
  const weight = f64x2.splat(share);
  for (let at: usize = 0, end = (<usize>count) << 3; at < end; at += 16) {
    const own = v128.load(correlations + at);
    v128.store(correlations + at, f64x2.add(own, f64x2.mul(weight, f64x2.sub(v128.load(others + at), own))));
  }
}
