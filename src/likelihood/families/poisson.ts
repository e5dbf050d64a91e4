// Counts whose variance is their mean.
import type { Random } from "../../numerics/random.js";
import { gammaCdf, logGamma } from "../../numerics/special.js";
import type { Distribution, ResponseFamily } from "./family.js";

class Poisson implements Distribution {
  slope = 0;
  weight = 0;

  kernel(y: number, eta: number): number {
    const mean = Math.exp(eta);
    this.slope = y - mean;
    this.weight = mean;
    return y * eta - mean;
  }

  constant(y: number): number {
    return y < 2 ? 0 : -logGamma(y + 1);
  }

  cdf(y: number, eta: number): number {
    return 1 - gammaCdf(y + 1, Math.exp(eta));
  }

  variance(mean: number): number {
    return mean;
  }

  draw(eta: number, _trials: number, random: Random): number {
    return random.poisson(Math.exp(eta));
  }
}

export const poisson: ResponseFamily = {
  link: "log",
  support: "counts",
  parameters: [],
  constrain: () => [],
  at: () => new Poisson(),
};
