// The distribution of a new observation under Student's t: a normal plus a t, which is a mixture of normals.
import type { StudentT } from "../../likelihood/families/student.js";
import { Mixture } from "../../numerics/mixture.js";
import { normal } from "../../numerics/student.js";
import type { ObservationLaw } from "./observation.js";

export class StudentObservation implements ObservationLaw {
  private readonly mixture: Mixture;
  /** The error's variance in each component. */
  private readonly variances: number[];
  private center = 0;
  private sd = 0;

  constructor(private readonly errors: StudentT) {
    const components = errors.components();
    const total = components.reduce((sum, { weight }) => sum + weight, 0);
    this.variances = components.map(({ variance }) => variance);
    this.mixture = new Mixture(
      Float64Array.from(components, ({ weight }) => weight / total),
      normal(),
    );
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

  logDensity(y: number): number {
    return this.errors.logAverage(y - this.center, this.sd ** 2);
  }
}
