// What is asked of the posterior precision P of a latent system. Both solvers follow the system's changes by themselves.
import { LANES } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";

/** LANES least-squares problems, interleaved in the arena. */
export interface Block {
  /** For each row of the system. */
  targets: Float64Array;
  /** For each site: a guess at first, then the solution. */
  fields: Float64Array;
}

export interface LatentSolver {
  /** Whether it is exact, and cheap enough to call thousands of times. */
  readonly isSmall: boolean;
  /** About how far the last log determinant may be from the true one. */
  readonly determinantError: number;
  /** A number for each standard normal that a deviation takes. Those whose numbers are close act on the same sites. */
  readonly noiseKeys: Int32Array;
  /** Minimises the weighted squares of targets − C·fields, to within `tolerance`. A failure leaves NaN. */
  solve(blocks: Block[], tolerance: number): Promise<void>;
  /** log |P|, or NaN. It is smooth in the system to within `tolerance`. */
  logDeterminant(tolerance: number): Promise<number>;
  /** The diagonal of P⁻¹. */
  variances(): Promise<Float64Array>;
  /** Replaces the start of each vector of noise, which is in the arena, by a deviation of w with covariance P⁻¹. */
  deviate(noises: Float64Array[]): Promise<void>;
}

export function newBlocks(
  run: Run,
  { rows, sites }: { rows: number; sites: number },
  vectors: number,
): Block[] {
  return Array.from({ length: Math.ceil(vectors / LANES) }, () => ({
    targets: run.zeros(LANES * rows),
    fields: run.zeros(LANES * sites),
  }));
}

/** Copies one lane of a block's array, from row `from` on, to `out`. */
export function readLane(block: Float64Array, lane: number, out: Float64Array, from = 0): Float64Array {
  for (let i = 0, at = from * LANES + lane; i < out.length; i++, at += LANES) out[i] = block[at];
  return out;
}

export function writeLane(block: Float64Array, lane: number, values: Float64Array, from = 0): void {
  for (let i = 0, at = from * LANES + lane; i < values.length; i++, at += LANES) block[at] = values[i];
}
