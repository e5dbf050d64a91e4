// What a fit reports of its parameters, in the caller's units: the parts that every way of estimating them shares.
import { FAMILY_SPECS, type Family } from "../../covariance/families.js";
import type { ReportedQuantity } from "../../covariance/terms.js";
import type { Evaluation } from "../../likelihood/marginal.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import { dot, solveLower } from "../../numerics/dense.js";
import { exactly, Mixture, type Estimate } from "../../numerics/mixture.js";
import { student } from "../../numerics/student.js";
import { toBeta, type Basis } from "../../process/regression.js";
import type { Problem } from "./problem.js";

export interface Summary {
  sigma2: Estimate;
  tau2: Estimate;
  phi: Estimate;
  nu: Estimate;
  beta: Estimate[];
  /** The range, and what the covariance's terms report. */
  derived: Record<string, Estimate>;
}

export function rangeOf(family: Family): ReportedQuantity {
  return { kind: "positive", value: ({ nu, phi }) => FAMILY_SPECS[family].rangeTimesPhi(nu) / phi };
}

/** A scale on which a quantity is unbounded. An angle is taken within a quarter turn of `center`. */
export function linkOf(
  kind: ReportedQuantity["kind"],
  center: number,
): { to(value: number): number; from(linked: number): number } {
  if (kind === "positive") return { to: Math.log, from: Math.exp };
  if (kind === "share") return { to: (p) => Math.log(p / (1 - p)), from: (x) => 1 / (1 + Math.exp(-x)) };
  return {
    to: (degrees) => degrees - 180 * Math.round((degrees - center) / 180),
    from: (degrees) => degrees,
  };
}

/**
 * Every covariance parameter, by one rule. `ownVariance` is the variance of a log that the coordinates do not explain,
 * which for the two variances is `logSillVariance`.
 */
export function summarizeEach(
  { likelihood, mode, regression, range }: Problem,
  logSillVariance: number,
  rule: (
    kind: ReportedQuantity["kind"],
    of: (at: Evaluation<PosteriorNode>) => number,
    ownVariance: number,
  ) => Estimate,
): Omit<Summary, "beta"> {
  const unit = regression.scale ** 2;
  const derived = Object.entries({ range, ...likelihood.space.reports() }).map(
    ([name, { kind, value }]): [string, Estimate] => [
      name,
      rule(kind, (at) => value(at.conditional, at.free), 0),
    ],
  );
  return {
    sigma2: rule("positive", ({ conditional: { sill } }) => unit * sill, logSillVariance),
    tau2: rule("positive", ({ conditional: { sill, alpha } }) => unit * sill * alpha, logSillVariance),
    phi: rule("positive", ({ conditional }) => conditional.phi, 0),
    nu: exactly(mode.peak.conditional.nu),
    derived: Object.fromEntries(derived),
  };
}

/** Each coefficient is a mixture of t distributions over the nodes. */
export function summarizeBeta(nodes: PosteriorNode[], weights: Float64Array, basis: Basis): Estimate[] {
  const betas = nodes.map(({ coefficients }) => toBeta(basis, coefficients));
  const mixture = new Mixture(weights, student(nodes[0].df));
  return Array.from(basis.offset, (_, j) => {
    const contrast = solveLower(
      basis.root,
      basis.offset.map((_, i) => Number(i === j)),
    );
    nodes.forEach(({ root, sill }, k) => {
      const whitened = solveLower(root, contrast.slice());
      mixture.centers[k] = betas[k][j];
      mixture.scales[k] = basis.scale * Math.sqrt(sill * dot(whitened, whitened));
    });
    return mixture.estimate();
  });
}

export function weightedMoments(values: number[], weights: Float64Array): { mean: number; sd: number } {
  const mean = dot(values, weights);
  const squares = values.map((value) => (value - mean) ** 2);
  return { mean, sd: Math.sqrt(dot(squares, weights)) };
}
