// The record of an MCMC run, in the caller's units: its summaries, its diagnostics and their warning.
import type { CovarianceParameters } from "../../covariance/parameters.js";
import type { ReportedQuantity } from "../../covariance/terms.js";
import { optionName } from "../../errors.js";
import {
  diagnose,
  meanOf,
  multivariateSize,
  pooled,
  quantileOf,
  varianceOf,
} from "../../inference/mcmc/diagnostics.js";
import type { Schedule } from "../../inference/mcmc/metropolis.js";
import type { ParameterDraw } from "../../likelihood/posterior.js";
import { exactly, TAIL, type Estimate } from "../../numerics/mixture.js";
import { toBeta } from "../../process/regression.js";
import type { Estimation, Problem } from "./problem.js";
import { linkOf } from "./summary.js";

/** The limits that Vehtari and others (2021) recommend. */
const MAX_RHAT = 1.01;
const MIN_EFFECTIVE_SIZE = 400;

export class Trace {
  /** Some evenly spaced draws, in standard form: `keptCount` of them in the end. */
  readonly kept: ParameterDraw[] = [];
  readonly keptCount: number;
  private readonly keptPerChain: number;
  /** For each parameter, an array for each chain. */
  private readonly series: Map<string, Float64Array[]>;
  private readonly derived: Record<string, ReportedQuantity>;

  /** About `wanted` draws are kept whole. */
  constructor(
    private readonly problem: Problem,
    private readonly schedule: Schedule,
    wanted = 0,
  ) {
    const { chains, draws } = schedule;
    this.derived = { range: problem.range, ...problem.likelihood.space.reports() };
    const names = ["sigma2", "tau2", "phi", "nu", ...this.betaNames, ...Object.keys(this.derived)];
    this.series = new Map(
      names.map((name) => [name, Array.from({ length: chains }, () => new Float64Array(draws))]),
    );
    this.keptPerChain = Math.min(draws, Math.ceil(wanted / chains));
    this.keptCount = chains * this.keptPerChain;
  }

  /** True when the draw is one of those kept. */
  record(
    chain: number,
    index: number,
    draw: ParameterDraw,
    parameters: CovarianceParameters,
    free: Float64Array,
  ): boolean {
    const { regression } = this.problem;
    const unit = regression.scale ** 2;
    const values = [
      unit * draw.sigma2,
      unit * draw.tau2,
      draw.phi,
      draw.nu,
      ...toBeta(regression, draw.coefficients),
    ];
    for (const { value } of Object.values(this.derived)) values.push(value(parameters, free));
    let k = 0;
    for (const chains of this.series.values()) chains[chain][index] = values[k++];
    const keptBy = (count: number): number => Math.floor((count * this.keptPerChain) / this.schedule.draws);
    return keptBy(index + 1) > keptBy(index) && this.kept.push(draw) > 0;
  }

  /** `fixed` names the parameters that were not sampled. */
  conclude(fixed: string[]): Pick<Estimation, "summary" | "chains" | "warnings"> {
    const estimate = (name: string): Estimate => {
      const chains = this.series.get(name) as Float64Array[];
      if (this.derived[name]?.kind === "angle") {
        const { to } = linkOf("angle", chains[0][0]);
        for (const chain of chains) chain.set(chain.map(to));
      }
      return fixed.includes(name) ? exactly(chains[0][0]) : estimateOf(chains);
    };
    const [sigma2, tau2, phi, nu] = ["sigma2", "tau2", "phi", "nu"].map(estimate);
    const derived = Object.fromEntries(Object.keys(this.derived).map((name) => [name, estimate(name)]));

    // The range is a function of phi and nu; and with alpha fixed, tau2 is a multiple of sigma2.
    const sampled = [...this.series].filter(([name]) => name !== "range" && !fixed.includes(name));
    const distinct = sampled.filter(([name]) => name !== "tau2" || !fixed.includes("alpha"));
    const diagnostics = sampled.map(([name, chains]) => [name, diagnose(chains)] as const);
    const poor = diagnostics.flatMap(([name, { rhat, essBulk, essTail }]) => {
      const size = Math.min(essBulk, essTail);
      if (rhat <= MAX_RHAT && size >= MIN_EFFECTIVE_SIZE) return [];
      return [`${name} (R-hat ${rhat.toFixed(3)}, effective size ${size.toFixed(0)})`];
    });
    const warning =
      `The chains have not mixed well for ${poor.join(", ")}. R-hat should be at most ${MAX_RHAT} and the ` +
      `effective size at least ${MIN_EFFECTIVE_SIZE}. Take more ${optionName("draws")} before trusting these.`;
    return {
      summary: { sigma2, tau2, phi, nu, beta: this.betaNames.map(estimate), derived },
      chains: {
        draws: Object.fromEntries(sampled),
        diagnostics: Object.fromEntries(diagnostics),
        essMultivariate: multivariateSize(distinct.map(([, chains]) => chains)),
      },
      warnings: poor.length > 0 ? [warning] : [],
    };
  }

  private get betaNames(): string[] {
    return this.problem.regression.names.map((name) => `beta.${name}`);
  }
}

function estimateOf(chains: Float64Array[]): Estimate {
  const sorted = pooled(chains).sort();
  const [lower, upper] = [quantileOf(sorted, TAIL), quantileOf(sorted, 1 - TAIL)];
  return { mean: meanOf(sorted), sd: Math.sqrt(varianceOf(sorted)), lower, upper };
}
