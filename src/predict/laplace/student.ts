// The distribution of a new observation under Student's t: a normal plus a t, which is a mixture of normals.
import { Mixture } from "../../numerics/mixture.js";
import { normal } from "../../numerics/student.js";
import type { ObservationLaw } from "./observation.js";

/** The mixture leaves out precisions whose log density is this far below its peak. */
const MAX_DROP = 24;

export class StudentObservation implements ObservationLaw {
  private readonly mixture: Mixture;
  private readonly weights: Float64Array;
  /** The error's variance in each component. */
  private readonly variances: number[];
  private center = 0;
  private sd = 0;

  /** A t variable is normal given its precision, which is gamma. The log of that is taken at even steps. */
  constructor(
    private readonly scale: number,
    private readonly df: number,
  ) {
    const step = 0.7 * Math.sqrt(2 / (df + 1));
    const logDensity = (logPrecision: number): number => (df / 2) * (logPrecision - Math.expm1(logPrecision));
    const logs = [0];
    for (const side of [-1, 1])
      for (let at = side * step; logDensity(at) > -MAX_DROP; at += side * step) logs.push(at);
    const densities = Float64Array.from(logs, (at) => Math.exp(logDensity(at)));
    const total = densities.reduce((a, b) => a + b);
    this.weights = densities.map((density) => density / total);
    this.variances = logs.map((at) => scale * scale * Math.exp(-at));
    this.mixture = new Mixture(this.weights, normal());
  }

  set(center: number, sd: number): void {
    const { mixture, variances } = this;
    [this.center, this.sd] = [center, sd];
    mixture.centers.fill(center);
    for (let k = 0; k < variances.length; k++) mixture.scales[k] = Math.sqrt(sd * sd + variances[k]);
    mixture.summarize();
  }

  cdf(y: number): number {
    return this.mixture.cdf(y);
  }

  below(y: number): number {
    return this.cdf(y);
  }

  quantile(probability: number): number {
    return this.mixture.quantile(probability, normal().quantile(probability));
  }

  /** Far past the widest component the field's variance no longer counts, and the tail is that of the t, a power. */
  logDensity(y: number): number {
    const { scales } = this.mixture;
    const distance = Math.abs(y - this.center);
    const reach = Math.max(Math.sqrt(Math.max(...this.variances)), 8 * this.sd);
    const within = Math.min(distance, reach);
    const density = this.weights.reduce(
      (sum, weight, k) => sum + (weight / scales[k]) * Math.exp(-0.5 * (within / scales[k]) ** 2),
      0,
    );
    const base = this.df * this.scale ** 2;
    const tail = -0.5 * (this.df + 1) * Math.log((base + distance ** 2) / (base + within ** 2));
    return Math.log(density / Math.sqrt(2 * Math.PI)) + tail;
  }
}
