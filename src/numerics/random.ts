// Seeded random numbers. They are made in the kernels, so a seed gives the same ones in every JavaScript engine.
import { addressOf, type Address } from "../kernels/address.js";
import { RANDOM_STATE_BYTES } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";

/** Counts up to about this size are drawn one event at a time. */
const MAX_DIRECT_COUNT = 30;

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

  /** A large mean is cut down by drawing the time of an arrival far ahead (Knuth, volume 2, 3.4.1). */
  poisson(mean: number): number {
    if (!(mean < Number.MAX_SAFE_INTEGER)) return mean;
    if (mean > MAX_DIRECT_COUNT) {
      const arrivals = Math.floor(0.875 * mean);
      const time = this.gamma(arrivals);
      return time < mean ? arrivals + this.poisson(mean - time) : this.binomial(arrivals - 1, mean / time);
    }
    let count = 0;
    for (let mass = Math.exp(-mean), left = this.uniform() - mass; left > 0 && mass > 0; left -= mass)
      mass *= mean / ++count;
    return count;
  }

  /** Many trials are halved by drawing the median of their uniform numbers. */
  binomial(trials: number, probability: number): number {
    if (trials > MAX_DIRECT_COUNT) {
      const rank = Math.ceil(trials / 2);
      const below = this.gamma(rank);
      const median = below / (below + this.gamma(trials + 1 - rank));
      return median > probability
        ? this.binomial(rank - 1, probability / median)
        : rank + this.binomial(trials - rank, (probability - median) / (1 - median));
    }
    let count = 0;
    for (let k = 0; k < trials; k++) count += Number(this.uniform() < probability);
    return count;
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

/** A number between 0 and 1, fixed for each key and as good as independent between keys (MurmurHash3's finaliser). */
export function hashedUniform(key: number): number {
  let bits = Math.imul((key + 1) ^ ((key + 1) >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
}

export const hashedSign = (key: number): number => (hashedUniform(key) < 0.5 ? 1 : -1);
