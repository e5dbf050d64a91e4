// Scores of predictions against the values that they tried to predict.
import type { Column, Predictions, Scores } from "../types.js";

const LEVELS = 40;
/** CRPS is twice the mean over all probabilities of the quantile's pinball loss, here by the midpoint rule. */
export const PROBABILITIES = Array.from(
  { length: LEVELS },
  (_, k) => (1 - Math.cos((Math.PI * (k + 0.5)) / LEVELS)) / 2,
);
/** The probabilities crowd towards 0 and 1, where the quantiles change fastest; each stands for this much. */
const SPANS = PROBABILITIES.map(
  (_, k) => (Math.cos((Math.PI * k) / LEVELS) - Math.cos((Math.PI * (k + 1)) / LEVELS)) / 2,
);

export class Tally {
  count = 0;
  private readonly sums = { squares: 0, errors: 0, crps: 0, covered: 0, width: 0 };

  /** The predictions must have the quantiles at PROBABILITIES. */
  add(values: Column, { mean, lower, upper, quantiles }: Predictions): void {
    const { sums } = this;
    for (let i = 0; i < mean.length; i++, this.count++) {
      const value = values[i] ?? NaN;
      sums.squares += (value - mean[i]) ** 2;
      sums.errors += Math.abs(value - mean[i]);
      sums.covered += Number(lower[i] <= value && value <= upper[i]);
      sums.width += upper[i] - lower[i];
      for (let k = 0; k < LEVELS; k++) {
        const miss = value - quantiles[k][i];
        sums.crps += 2 * SPANS[k] * miss * (PROBABILITIES[k] - Number(miss < 0));
      }
    }
  }

  scores(): Scores {
    const { count } = this;
    const { squares, errors, crps, covered, width } = this.sums;
    return {
      rmspe: Math.sqrt(squares / count),
      mape: errors / count,
      crps: crps / count,
      coverage: covered / count,
      width: width / count,
    };
  }
}
