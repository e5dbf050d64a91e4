// Successes in a number of trials, with the logit link.
import type { Random } from "../../numerics/random.js";
import { betaCdf, logGamma, logistic } from "../../numerics/special.js";
import type { Distribution, ResponseFamily } from "./family.js";

class Binomial implements Distribution {
  slope = 0;
  weight = 0;

  kernel(y: number, eta: number, trials: number): number {
    const odds = Math.exp(-Math.abs(eta));
    const lesser = odds / (1 + odds);
    this.slope = eta > 0 ? y - trials + trials * lesser : y - trials * lesser;
    this.weight = trials * lesser * (1 - lesser);
    return (eta > 0 ? y - trials : y) * eta - trials * Math.log(1 + odds);
  }

  constant(y: number, trials: number): number {
    return y === 0 || y === trials ? 0 : logGamma(trials + 1) - logGamma(y + 1) - logGamma(trials - y + 1);
  }

  cdf(y: number, eta: number, trials: number): number {
    return y >= trials ? 1 : betaCdf(trials - y, y + 1, -eta);
  }

  variance(mean: number, meanSquare: number, trials: number): number {
    return trials * (mean - meanSquare);
  }

  draw(eta: number, trials: number, random: Random): number {
    return random.binomial(trials, logistic(eta));
  }
}

export const binomial: ResponseFamily = {
  link: "logit",
  support: "counts",
  parameters: [],
  constrain: () => [],
  at: () => new Binomial(),
};
