// A mixture of Student t's that share their degrees of freedom: a prediction, or a coefficient's posterior.
import type { Student } from "./student.js";

/** A posterior mean, standard deviation and central 95% interval. */
export interface Estimate {
  mean: number;
  sd: number;
  lower: number;
  upper: number;
}

/** The probability in each tail of a 95% interval. */
export const TAIL = 0.025;
/** Newton's method stops at a step of this share of `spread`. The remaining error is about the square of that. */
const TOLERANCE = 1e-4;

/**
 * Components count as alike when their scores differ by less than `scores`, over 1 + the score, and the step is below
 * the share `step` of `spread`. The error is then below 1e-5 of `spread`.
 */
const ALIKE = { scores: 0.15, step: 0.002 };

/** The estimate of a value that is known. */
export function exactly(value: number): Estimate {
  return { mean: value, sd: 0, lower: value, upper: value };
}

export class Mixture {
  readonly centers: Float64Array;
  readonly scales: Float64Array;
  mean = 0;
  sd = 0;
  /** The sd that the mixture would have if its components were normal. It is finite for any degrees of freedom. */
  spread = 0;
  private density = 0;

  constructor(
    private readonly weights: Float64Array,
    private readonly shape: Student,
  ) {
    this.centers = new Float64Array(weights.length);
    this.scales = new Float64Array(weights.length);
  }

  /** Computes `mean`, `sd` and `spread`. Call it after writing the centres and scales. */
  summarize(): void {
    const { weights, centers, scales } = this;
    let shift = 0;
    let within = 0;
    let between = 0;
    for (let k = 0; k < weights.length; k++) {
      const offset = centers[k] - centers[0];
      shift += weights[k] * offset;
      between += weights[k] * offset * offset;
      within += weights[k] * scales[k] * scales[k];
    }
    between = Math.max(0, between - shift * shift);
    this.mean = centers[0] + shift;
    this.sd = Math.sqrt((within > 0 ? within * this.shape.variance : 0) + between);
    this.spread = Math.sqrt(within + between);
  }

  /** After `summarize`: moves the distribution by `shift`, and stretches it about its mean. */
  rescale(shift: number, factor: number): void {
    const { centers, scales, mean } = this;
    for (let k = 0; k < centers.length; k++) {
      centers[k] = mean + shift + factor * (centers[k] - mean);
      scales[k] *= factor;
    }
    this.mean += shift;
    this.sd *= factor;
    this.spread *= factor;
  }

  cdf(x: number): number {
    const { weights, centers, scales, shape } = this;
    let sum = 0;
    let density = 0;
    for (let k = 0; k < weights.length; k++) {
      if (scales[k] > 0) {
        const inverse = 1 / scales[k];
        sum += weights[k] * shape.cdf((x - centers[k]) * inverse);
        density += weights[k] * shape.density * inverse;
      } else if (x >= centers[k]) sum += weights[k];
    }
    this.density = density;
    return sum;
  }

  /** `standard` is the quantile of the standard t at the same probability. */
  quantile(probability: number, standard: number): number {
    const { weights, centers, scales } = this;
    const x = this.mean + standard * this.spread;
    // With many sites the components are alike, and one Newton step on a Taylor series of their cdf is enough.
    const ratio = (standard * standard) / this.shape.df;
    const bend = (1 + 1 / this.shape.df) / (1 + ratio);
    const second = bend * standard;
    const third = (second * second - (bend * (1 - ratio)) / (1 + ratio)) / 6;
    const limit = ALIKE.scores / (1 + Math.abs(standard));
    let excess = 0;
    let slope = 0;
    for (let k = 0; k < weights.length; k++) {
      const inverse = 1 / scales[k];
      const gap = (x - centers[k]) * inverse - standard;
      if (!(Math.abs(gap) < limit)) return this.solve(probability, standard);
      excess += weights[k] * gap * (1 - gap * (second / 2 - gap * third));
      slope += weights[k] * inverse * (1 - gap * (second - 3 * gap * third));
    }
    const step = excess / slope;
    return Math.abs(step) < ALIKE.step * this.spread ? x - step : this.solve(probability, standard);
  }

  private solve(probability: number, standard: number): number {
    const { centers, scales, spread } = this;
    // The mixture's quantile lies between the smallest and the largest of its components'.
    let low = Infinity;
    let high = -Infinity;
    for (let k = 0; k < centers.length; k++) {
      const own = centers[k] + standard * scales[k];
      if (own < low) low = own;
      if (own > high) high = own;
    }
    let x = Math.max(low, Math.min(high, this.mean + standard * spread));
    for (let step = 0; step < 60 && high - low > 1e-9 * spread; step++) {
      const excess = this.cdf(x) - probability;
      if (excess > 0) high = x;
      else low = x;
      const next = x - excess / this.density;
      if (!(next >= low && next <= high)) x = (low + high) / 2;
      else if (Math.abs(next - x) < TOLERANCE * spread) return next;
      else x = next;
    }
    return x;
  }

  estimate(): Estimate {
    this.summarize();
    const edge = this.shape.quantile(TAIL);
    return {
      mean: this.mean,
      sd: this.sd,
      lower: this.quantile(TAIL, edge),
      upper: this.quantile(1 - TAIL, -edge),
    };
  }
}
