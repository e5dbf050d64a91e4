// Seeded random numbers. They are made in the kernels, so a seed gives the same ones in every JavaScript engine.
import { addressOf, type Address } from "../kernels/address.js";
import { RANDOM_STATE_BYTES } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";

export class Random {
  private readonly state: Address;
  private readonly scratch: Float64Array;

  /** Different streams of one seed are independent. */
  constructor(
    private readonly run: Run,
    seed: number,
    stream = 0,
  ) {
    this.state = addressOf(run.allocate(Uint8Array, RANDOM_STATE_BYTES));
    this.scratch = run.zeros(1);
    run.kernels.seedRandom({ state: this.state, seed, stream });
  }

  uniform(): number {
    return this.run.kernels.uniform(this.state);
  }

  normal(): number {
    return this.fillNormal(this.scratch)[0];
  }

  normals(count: number): Float64Array {
    return new Float64Array(count).map(() => this.normal());
  }

  /** The array must be in the kernels' memory, from `run.allocate`. */
  fillNormal(array: Float64Array): Float64Array {
    this.run.kernels.fillNormal({ state: this.state, out: addressOf(array), count: array.length });
    return array;
  }

  /** Gamma with a scale of 1 (Marsaglia and Tsang 2000). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const z = this.normal();
      const v = (1 + z / Math.sqrt(9 * d)) ** 3;
      if (v > 0 && Math.log(this.uniform()) < 0.5 * z * z + d - d * v + d * Math.log(v)) return d * v;
    }
  }

  /** Whether a Metropolis proposal with this log ratio is accepted. */
  accepts(logRatio: number): boolean {
    return Math.log(this.uniform()) < logRatio;
  }

  shuffle<T>(items: T[]): T[] {
    for (let i = items.length - 1; i > 0; i--) {
      const j = Math.floor(this.uniform() * (i + 1));
      [items[i], items[j]] = [items[j], items[i]];
    }
    return items;
  }
}
