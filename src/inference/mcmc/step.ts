// The step of a random walk, tuned during warm-up towards a rate of acceptance.
import type { Random } from "../../numerics/random.js";

export class AdaptiveStep {
  private updates = 0;

  constructor(
    public size: number,
    private readonly targetAcceptance = 0.44,
  ) {}

  /** A step at one of several scales, since a posterior with a funnel has no single good one. */
  draw(random: Random): number {
    return this.size * random.normal() * Math.exp(0.7 * random.normal());
  }

  tune(accepted: boolean): void {
    this.size *= Math.exp((Number(accepted) - this.targetAcceptance) / Math.sqrt(1 + ++this.updates / 4));
  }
}
