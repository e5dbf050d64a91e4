// Counts with the variance mean + mean² / dispersion. A large dispersion gives the Poisson.
import type { Random } from "../../numerics/random.js";
import { betaCdf, logGamma } from "../../numerics/special.js";
import type { Distribution, ResponseFamily } from "./family.js";

/** Past this the family cannot be told from the Poisson, and its log gamma functions would lose their digits. */
const MAX_DISPERSION = 1e6;

class NegativeBinomial implements Distribution {
  slope = 0;
  weight = 0;
  private readonly logSize: number;
  private readonly logGammaOfSize: number;

  constructor(private readonly size: number) {
    this.logSize = Math.log(size);
    this.logGammaOfSize = logGamma(size);
  }

  kernel(y: number, eta: number): number {
    const { size } = this;
    const odds = Math.exp(eta) / size;
    const share = odds / (1 + odds);
    this.slope = y - (y + size) * share;
    this.weight = ((y + size) * share) / (1 + odds);
    return y * (eta - this.logSize) - (y + size) * Math.log1p(odds);
  }

  constant(y: number): number {
    return y === 0 ? 0 : logGamma(y + this.size) - this.logGammaOfSize - logGamma(y + 1);
  }

  cdf(y: number, eta: number): number {
    return betaCdf(this.size, y + 1, this.logSize - eta);
  }

  variance(mean: number, meanSquare: number): number {
    return mean + meanSquare / this.size;
  }

  draw(eta: number, _trials: number, random: Random): number {
    return random.poisson((Math.exp(eta) * random.gamma(this.size)) / this.size);
  }
}

export const negativeBinomial: ResponseFamily = {
  link: "log",
  support: "counts",
  parameters: [{ name: "dispersion", priorMean: 1, priorSd: 2.5 }],
  constrain: ([logSize]) => [1 / (Math.exp(-logSize) + 1 / MAX_DISPERSION)],
  at: ([size]) => new NegativeBinomial(size),
};
