// All that a fitted model is. It is plain data, and it is what a saved model holds.
import type { Outline } from "../../geometry/outline.js";
import type { MultiscaleRule } from "../../graph/multiscale/reference-set.js";
import type { Hierarchy } from "../../graph/multiscale/finders.js";
import type { NeighborSets } from "../../graph/sets.js";
import type { LaplacePosterior } from "../../likelihood/laplace/refine.js";
import type { Posterior } from "../../likelihood/posterior.js";
import type { Calibration } from "../../predict/calibration.js";
import type { PredictiveModel } from "../../predict/predictor.js";
import type { Basis } from "../../process/regression.js";
import type { ObservedRanges } from "../checks/observed-ranges.js";
import type { Chains, Choice, ModelParameters, Settings } from "../types.js";

export interface ModelState {
  settings: Settings;
  parameters: ModelParameters;
  warnings: string[];
  chains?: Chains;
  /** The caller's metadata, as JSON. */
  metadata?: string;
  outline: Outline;
  reference: Reference;
  basis: Basis;
  posterior: Posterior | LaplacePosterior;
  logLikelihood?: number;
  calibration?: Calibration;
  choice?: Choice;
  /** Models that were saved without them are not checked against them. */
  ranges?: ObservedRanges;
}

export function predictiveModelOf(
  { basis, settings, calibration }: ModelState,
  posterior: Posterior,
): PredictiveModel {
  return {
    posterior,
    basis,
    calibration,
    fallback: calibration?.fallback?.node,
    family: settings.covariance,
    transform: settings.transform,
  };
}

/** The reference set: with its graph, or with what settles the sets of the automatic method. */
export type Reference = ReferenceSites &
  ({ graph: NeighborSets } | { multiscale: MultiscaleRule & Omit<Hierarchy, "order"> });

/** Each array is in the order of the sites. */
export interface ReferenceSites {
  /** The caller's row of each site, and how many rows there were. */
  rows: Int32Array;
  rowCount: number;
  points: Float64Array;
  /** Left out when no site was snapped. */
  viewpoints?: Float64Array;
  times?: Float64Array;
  order: Int32Array;
}
