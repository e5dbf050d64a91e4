// The record of an MCMC run, in the caller's units: its summaries, its diagnostics and what to say about them.
import type { Random } from "../../numerics/random.js";
import { toBeta, type Basis } from "../../process/regression.js";
import {
  diagnose,
  meanOf,
  multivariateSize,
  pooled,
  quantileOf,
  varianceOf,
  type Diagnostic,
} from "../../inference/mcmc/diagnostics.js";
import { exactly, TAIL, type Estimate } from "../../numerics/mixture.js";
import type { LatentDraw } from "../../likelihood/posterior.js";
import type { Summary } from "./summary.js";

export interface Schedule {
  chains: number;
  draws: number;
  warmup: number;
  seed: number;
  onProgress: (fraction: number) => void;
}

export interface ChainReport {
  draws: Record<string, Float64Array[]>;
  diagnostics: Record<string, Diagnostic>;
  essMultivariate: number;
}

/** The limits that Vehtari and others recommend. */
const LARGEST_RHAT = 1.01;
const SMALLEST_ESS = 400;

export class Trace {
  /** sigma2, tau2, phi, nu, then each coefficient; for each, an array per chain. */
  private readonly series: Float64Array[][];

  /** Some evenly spaced draws, in standard form: `keeps` of them in the end. */
  readonly kept: LatentDraw[] = [];
  readonly keeps: number;
  private readonly keptPerChain: number;

  /** About `wanted` draws are kept whole. */
  constructor(
    private readonly basis: Basis,
    private readonly schedule: Schedule,
    wanted = 0,
  ) {
    const { chains, draws } = schedule;
    const perChain = (): Float64Array[] => Array.from({ length: chains }, () => new Float64Array(draws));
    this.series = Array.from({ length: 4 + basis.offset.length }, perChain);
    this.keptPerChain = Math.min(draws, Math.ceil(wanted / chains));
    this.keeps = chains * this.keptPerChain;
  }

  /** True when the draw is one of those kept. */
  record(chain: number, index: number, draw: LatentDraw): boolean {
    const { sigma2, tau2, phi, nu, coefficients } = draw;
    const unit = this.basis.scale ** 2;
    const values = [unit * sigma2, unit * tau2, phi, nu, ...toBeta(this.basis, coefficients)];
    values.forEach((value, k) => (this.series[k][chain][index] = value));
    const due = (count: number): number => Math.floor((count * this.keptPerChain) / this.schedule.draws);
    return due(index + 1) > due(index) && this.kept.push(draw) > 0;
  }

  /** `held` names the parameters that were not sampled. */
  conclude(
    betaNames: string[],
    held: string[],
  ): { summary: Summary; chains: ChainReport; warnings: string[] } {
    const names = ["sigma2", "tau2", "phi", "nu", ...betaNames.map((name) => `beta.${name}`)];
    const [sigma2, tau2, phi, nu, ...beta] = this.series.map((chains, k) =>
      held.includes(names[k]) ? exactly(chains[0][0]) : estimateOf(chains),
    );
    const sampled = names
      .map((name, k) => [name, this.series[k]] as const)
      .filter(([name]) => !held.includes(name));
    const diagnostics = sampled.map(([name, chains]) => [name, diagnose(chains)] as const);
    // With alpha fixed, tau2 is a multiple of sigma2 and adds no dimension.
    const distinct = sampled.filter(([name]) => name !== "tau2" || !held.includes("alpha"));

    const poor = diagnostics.filter(
      ([, { rhat, essBulk, essTail }]) =>
        !(rhat <= LARGEST_RHAT && Math.min(essBulk, essTail) >= SMALLEST_ESS),
    );
    const figures = poor.map(
      ([name, { rhat, essBulk, essTail }]) =>
        `${name} (R-hat ${rhat.toFixed(3)}, effective size ${Math.min(essBulk, essTail).toFixed(0)})`,
    );
    const warning =
      `The chains have not mixed well for ${figures.join(", ")}. R-hat should be at most ${LARGEST_RHAT} and the ` +
      `effective size at least ${SMALLEST_ESS}. Take more draws (--draws) before trusting these.`;
    return {
      summary: { sigma2, tau2, phi, nu, beta },
      chains: {
        draws: Object.fromEntries(sampled),
        diagnostics: Object.fromEntries(diagnostics),
        essMultivariate: multivariateSize(distinct.map(([, chains]) => chains)),
      },
      warnings: poor.length > 0 ? [warning] : [],
    };
  }
}

function estimateOf(chains: Float64Array[]): Estimate {
  const sorted = pooled(chains).sort();
  const [lower, upper] = [quantileOf(sorted, TAIL), quantileOf(sorted, 1 - TAIL)];
  return { mean: meanOf(sorted), sd: Math.sqrt(varianceOf(sorted)), lower, upper };
}

/** The step of a random walk, tuned during warm-up towards a rate of acceptance. */
export class Step {
  private tuned = 0;

  constructor(
    public size: number,
    private readonly aim = 0.44,
  ) {}

  /** A step at one of several scales, since a posterior with a funnel has no single good one. */
  draw(random: Random): number {
    return this.size * random.normal() * Math.exp(0.7 * random.normal());
  }

  tune(accepted: boolean): void {
    this.size *= Math.exp((Number(accepted) - this.aim) / Math.sqrt(1 + ++this.tuned / 4));
  }
}
