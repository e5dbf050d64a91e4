// Positive amounts with the variance dispersion × mean².
import type { Random } from "../../numerics/random.js";
import { gammaCdf, logGamma } from "../../numerics/special.js";
import type { Distribution, ResponseFamily } from "./family.js";

/** Below this the observations are the field itself, to one part in a thousand. */
const MIN_DISPERSION = 1e-6;

class Gamma implements Distribution {
  slope = 0;
  weight = 0;
  private readonly logGammaOfShape: number;

  constructor(private readonly shape: number) {
    this.logGammaOfShape = logGamma(shape);
  }

  kernel(y: number, eta: number): number {
    const logRatio = Math.log(y) - eta;
    const excess = Math.expm1(logRatio);
    this.slope = this.shape * excess;
    this.weight = this.shape * (1 + excess);
    return this.shape * (logRatio - excess);
  }

  constant(y: number): number {
    return this.shape * (Math.log(this.shape) - 1) - this.logGammaOfShape - Math.log(y);
  }

  cdf(y: number, eta: number): number {
    return gammaCdf(this.shape, this.shape * y * Math.exp(-eta), this.logGammaOfShape);
  }

  variance(_mean: number, meanSquare: number): number {
    return meanSquare / this.shape;
  }

  draw(eta: number, _trials: number, random: Random): number {
    return (Math.exp(eta) * random.gamma(this.shape)) / this.shape;
  }
}

export const gamma: ResponseFamily = {
  link: "log",
  support: "positive",
  parameters: [{ name: "dispersion", priorMean: -1, priorSd: 2.5 }],
  constrain: ([logDispersion]) => [MIN_DISPERSION + Math.exp(logDispersion)],
  at: ([dispersion]) => new Gamma(1 / dispersion),
};
