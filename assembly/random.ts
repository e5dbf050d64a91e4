// xoshiro256++ (Blackman and Vigna 2021). Its state is four 64-bit words at the address `state`.
import { setF64 } from "./memory";

export const RANDOM_STATE_BYTES: usize = 32;

/** Fills the state from a seed and a stream number, by SplitMix64. */
export function seedRandom(state: usize, seed: f64, stream: i32): void {
  let counter = <u64>(<i64>seed) * 0x2545f4914f6cdd1d + ((<u64>stream) << 32) + <u64>stream;
  for (let word: usize = 0; word < 4; word++) {
    counter += 0x9e3779b9 * ((<u64>1) << 32) + 0x7f4a7c15;
    let z = counter;
    z = (z ^ (z >> 30)) * (0xbf58476d * ((<u64>1) << 32) + 0x1ce4e5b9);
    z = (z ^ (z >> 27)) * (0x94d049bb * ((<u64>1) << 32) + 0x133111eb);
    store<u64>(state + (word << 3), z ^ (z >> 31));
  }
}

/** A number strictly between 0 and 1. */
export function uniform(state: usize): f64 {
  const s0 = load<u64>(state);
  const s1 = load<u64>(state, 8);
  const s2 = load<u64>(state, 16) ^ s0;
  const s3 = load<u64>(state, 24);
  store<u64>(state, s0 ^ s3 ^ s1);
  store<u64>(state, s1 ^ s2, 8);
  store<u64>(state, s2 ^ (s1 << 17), 16);
  store<u64>(state, rotl<u64>(s3 ^ s1, 45), 24);
  return (<f64>(<i64>((rotl<u64>(s0 + s3, 23) + s0) >> 12)) + 0.5) / 4503599627370496.0;
}

/** Standard normal numbers, by Marsaglia's polar method. */
export function fillNormal(state: usize, out: usize, count: i32): void {
  for (let i = 0; i < count;) {
    const u = 2 * uniform(state) - 1;
    const v = 2 * uniform(state) - 1;
    const square = u * u + v * v;
    if (square >= 1) continue;
    const factor = Math.sqrt((-2 * Math.log(square)) / square);
    setF64(out, i++, u * factor);
    if (i < count) setF64(out, i++, v * factor);
  }
}
