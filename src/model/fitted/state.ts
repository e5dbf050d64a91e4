// All that a fitted model is. It is plain data, and it is what a saved model holds.
import type { Outline } from "../../geometry/outline.js";
import type { NeighborSets } from "../../graph/sets.js";
import type { Posterior } from "../../likelihood/posterior.js";
import type { Calibration } from "../../predict/calibration.js";
import type { PredictiveModel } from "../../predict/predictor.js";
import type { Basis } from "../../process/regression.js";
import type { Chains, ModelParameters, Settings } from "../types.js";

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
  posterior: Posterior;
  calibration?: Calibration;
}

export function predictiveModelOf({ posterior, basis, settings, calibration }: ModelState): PredictiveModel {
  return { posterior, basis, calibration, family: settings.covariance, transform: settings.transform };
}

/** The reference set and its graph, in the order of its sites. */
export interface Reference {
  /** The caller's row of each site, and how many rows there were. */
  rows: Int32Array;
  rowCount: number;
  points: Float64Array;
  /** Left out when no site was snapped. */
  viewpoints?: Float64Array;
  order: Int32Array;
  graph: NeighborSets;
}
