// Measurements with heavy tails: eta plus the dispersion times a t variable. Outliers then pull the field little.
import type { Random } from "../../numerics/random.js";
import { logGamma } from "../../numerics/special.js";
import { student as standardT } from "../../numerics/student.js";
import type { Distribution, ResponseFamily } from "./family.js";

/** Above 2, so that a prediction has a standard deviation. */
const DF_BOUNDS = [2.1, 1000] as const;
const MIN_SCALE = 1e-6;
/** Where the density curves upward, Newton's method takes this share of the weight of reweighted least squares. */
const MIN_WEIGHT_SHARE = 0.2;

class StudentT implements Distribution {
  slope = 0;
  weight = 0;
  readonly information: number;
  private readonly logNormalizer: number;

  constructor(
    private readonly scale: number,
    private readonly df: number,
  ) {
    this.information = (df + 1) / ((df + 3) * scale * scale);
    this.logNormalizer =
      logGamma((df + 1) / 2) - logGamma(df / 2) - 0.5 * Math.log(Math.PI * df * scale * scale);
  }

  kernel(y: number, eta: number): number {
    const { scale, df } = this;
    const ratio = (y - eta) ** 2 / (df * scale * scale);
    const reweighted = (df + 1) / (df * scale * scale * (1 + ratio));
    this.slope = reweighted * (y - eta);
    this.weight = reweighted * Math.max(MIN_WEIGHT_SHARE, (1 - ratio) / (1 + ratio));
    return -0.5 * (df + 1) * Math.log1p(ratio);
  }

  constant(): number {
    return this.logNormalizer;
  }

  cdf(y: number, eta: number): number {
    return standardT(this.df).cdf((y - eta) / this.scale);
  }

  variance(): number {
    return (this.scale ** 2 * this.df) / (this.df - 2);
  }

  draw(eta: number, _trials: number, random: Random): number {
    return eta + this.scale * random.normal() * Math.sqrt(this.df / 2 / random.gamma(this.df / 2));
  }
}

export const student: ResponseFamily = {
  link: "identity",
  support: "real",
  parameters: [
    { name: "dispersion", priorMean: -1, priorSd: 2.5 },
    { name: "df", priorMean: 1, priorSd: 1.5, bounds: DF_BOUNDS },
  ],
  constrain: ([logScale, logExcess]) => [
    MIN_SCALE + Math.exp(logScale),
    DF_BOUNDS[0] + 1 / (Math.exp(-logExcess) + 1 / (DF_BOUNDS[1] - DF_BOUNDS[0])),
  ],
  at: ([scale, df]) => new StudentT(scale, df),
};
