// What every way of estimating parameters takes and gives.
import type { ReportedQuantity } from "../../covariance/terms.js";
import { counted } from "../../errors.js";
import type { Mode } from "../../inference/optimize/mode.js";
import type { Evaluation } from "../../likelihood/marginal.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { CovarianceLikelihood } from "../../likelihood/space.js";
import type { Basis } from "../../process/regression.js";
import type { Chains } from "../types.js";
import type { Summary } from "./summary.js";

/** A likelihood whose mode has been found. */
export interface Candidate<Conditional extends PosteriorNode = PosteriorNode> {
  likelihood: CovarianceLikelihood<Conditional>;
  mode: Mode<Conditional>;
}

export interface Problem<Conditional extends PosteriorNode = PosteriorNode> extends Candidate<Conditional> {
  regression: Basis & { names: string[] };
  /** How many observations the likelihood uses. */
  observationCount: number;
  /** The range, by the family's rule. */
  range: ReportedQuantity;
  /** Set when each node is costly to predict from. */
  wantsFewNodes?: boolean;
}

export interface Estimation<Conditional extends PosteriorNode = PosteriorNode> {
  /** The nodes over which predictions average. */
  nodes: Conditional[];
  weights: Float64Array;
  summary: Summary;
  chains?: Chains;
  warnings: string[];
}

/** The points that could be evaluated, reweighted, with a warning if any could not; or the mode, if none could. */
export function usableNodes<Conditional extends PosteriorNode>(
  points: Evaluation<Conditional>[],
  given: number[],
  mode: Mode<Conditional>,
): Pick<Estimation<Conditional>, "nodes" | "weights" | "warnings"> {
  const isUsable = (_: unknown, k: number): boolean => points[k].logDensity > -Infinity;
  const [usable, weights] = [points.filter(isUsable), Float64Array.from(given.filter(isUsable))];
  const nodes = usable.map(({ conditional }) => conditional);
  if (usable.length === points.length) return { nodes, weights, warnings: [] };

  const warnings = [
    `The covariance matrix was singular at ${points.length - usable.length} of the ` +
      `${counted(points.length, "set")} of parameter values over which predictions average. Those were left out, so ` +
      "intervals may be too narrow. Allow a nugget (tau2), or use a less smooth covariance.",
  ];
  if (usable.length === 0) return { nodes: [mode.peak.conditional], weights: Float64Array.of(1), warnings };
  const total = weights.reduce((a, b) => a + b);
  return { nodes, weights: weights.map((weight) => weight / total), warnings };
}
