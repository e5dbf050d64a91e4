// From the linear predictor of a target, which is a mixture of normals, to results on the scale of the response.
import { LINKS, type Distribution, type ResponseFamily } from "../../likelihood/families/family.js";
import { RESPONSE_FAMILIES, type ResponseFamilyName } from "../../likelihood/families/index.js";
import { StudentT } from "../../likelihood/families/student.js";
import type { Quantity } from "../../likelihood/posterior.js";
import { Mixture } from "../../numerics/mixture.js";
import { logistic } from "../../numerics/special.js";
import { normal } from "../../numerics/student.js";
import type { SummaryRequest } from "../task.js";
import { LinkedObservation, type ObservationLaw } from "./observation.js";
import { StudentObservation } from "./student.js";

export interface ResponseRequest extends SummaryRequest {
  of: Quantity;
  likelihood: ResponseFamilyName;
  /** The family's parameters, in the units of the data. */
  familyValues: number[];
}

/** For a held-out observation: its log density, and the distribution function just below it and at it. */
export const SCORE_WIDTH = 3;
const MAX_SCORE = 6;
const MAX_LOGIT_SCALE = 50;

/** A family's parameters in the units of the data. Only Student's t has a `scale` other than 1, and its dispersion comes first. */
export const inDataUnits = (values: readonly number[] = [], scale = 1): number[] =>
  values.map((value, k) => (k === 0 ? scale * value : value));

export class ResponseSummarizer {
  /** Write a target's components here, in the units of the link, before each `write`. */
  readonly mixture: Mixture;
  private readonly family: ResponseFamily;
  private readonly link: keyof typeof LINKS;
  private readonly distribution: Distribution;
  private readonly law: ObservationLaw;
  private readonly standardQuantiles: number[];
  /** The mean and the variance of the expectation of one trial. */
  private mean = 0;
  private variance = 0;

  constructor(
    private readonly request: ResponseRequest,
    private readonly weights: Float64Array,
  ) {
    const { likelihood, familyValues, of, probabilities } = request;
    this.mixture = new Mixture(weights, normal());
    this.family = RESPONSE_FAMILIES[likelihood];
    this.link = of === "w" ? "identity" : this.family.link;
    this.distribution = this.family.at(familyValues);
    this.law =
      this.distribution instanceof StudentT
        ? new StudentObservation(this.distribution)
        : new LinkedObservation(this.family, this.distribution);
    this.standardQuantiles = probabilities.map((probability) => normal().quantile(probability));
  }

  /** Writes the mean, the sd, each quantile and each exceedance probability, from `at` on. */
  write(trials: number, out: Float64Array, at: number): void {
    const { mixture, law, standardQuantiles } = this;
    const { of, probabilities, thresholds } = this.request;
    const { forward, inverse } = LINKS[this.link];
    mixture.summarize();
    this.findMoments();
    const { mean, variance } = this;
    const noise =
      of === "y" ? this.distribution.variance(mean, variance + mean * mean, trials, this.moment) : 0;
    out[at++] = trials * mean;
    out[at++] = Math.sqrt(trials * trials * variance + noise);
    if (of === "y") law.set(mixture.mean, mixture.sd, trials, mean);
    for (let q = 0; q < probabilities.length; q++) {
      const probability = probabilities[q];
      out[at++] =
        of === "y"
          ? law.quantile(probability)
          : trials * inverse(mixture.quantile(probability, standardQuantiles[q]));
    }
    for (const threshold of thresholds) {
      const eta = forward(threshold / trials);
      const below =
        of === "y" ? law.cdf(threshold) : Number.isFinite(eta) ? mixture.cdf(eta) : Number(threshold > 0);
      out[at++] = Math.max(0, 1 - below);
    }
  }

  /** After `write` for a new observation: writes SCORE_WIDTH numbers. */
  score(observed: number, out: Float64Array, at: number): void {
    out[at] = this.law.logDensity(observed);
    out[at + 1] = this.law.below(observed);
    out[at + 2] = this.law.cdf(observed);
  }

  /** The expectation of exp(power × eta). */
  private readonly moment = (power: number): number => {
    const { centers, scales } = this.mixture;
    let sum = 0;
    for (let k = 0; k < centers.length; k++)
      if (this.weights[k] > 0)
        sum += this.weights[k] * Math.exp(power * (centers[k] + 0.5 * power * scales[k] ** 2));
    return sum;
  };

  private findMoments(): void {
    const { mixture, link, weights } = this;
    if (link !== "logit") {
      this.mean = link === "log" ? this.moment(1) : mixture.mean;
      const meanSquare = link === "log" ? this.moment(2) : 0;
      const excess = meanSquare < Infinity ? Math.max(0, meanSquare - this.mean ** 2) : Infinity;
      this.variance = link === "log" ? excess : mixture.sd ** 2;
      return;
    }
    // The trapezoid rule, with steps short against both the normal and the logistic curve. Each step multiplies the odds.
    let [first, second] = [0, 0];
    const typical = logistic(mixture.mean);
    for (let k = 0; k < weights.length; k++) {
      // Past this scale the curve is a step, and only the ratio of the centre to the scale matters.
      const shrink = Math.min(1, MAX_LOGIT_SCALE / mixture.scales[k]);
      const scale = shrink * mixture.scales[k];
      const half = Math.ceil(MAX_SCORE * Math.max(1.2, scale / 1.3));
      const step = MAX_SCORE / half;
      const [oddsRatio, decay] = [Math.exp(-step * scale), Math.exp(-step * step)];
      let mass = (weights[k] * step * Math.exp(-0.5 * MAX_SCORE ** 2)) / Math.sqrt(2 * Math.PI);
      let massRatio = Math.exp(step * (MAX_SCORE - 0.5 * step));
      let odds = Math.exp(Math.min(700, MAX_SCORE * scale - shrink * mixture.centers[k]));
      for (let j = -half; j <= half; j++, odds *= oddsRatio, mass *= massRatio, massRatio *= decay) {
        const deviation = 1 / (1 + odds) - typical;
        first += mass * deviation;
        second += mass * deviation * deviation;
      }
    }
    this.mean = Math.max(0, Math.min(1, typical + first));
    this.variance = Math.max(0, second - first * first);
  }
}
