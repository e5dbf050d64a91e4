// The public library. Whatever is exported here is promised for good.
export { InputError } from "./errors.js";
export { createCache } from "./model/cache.js";
export { crossValidate } from "./model/cross-validate.js";
export { fit } from "./model/fit.js";
export { load } from "./model/fitted.js";
export { fitGroups, type GroupFit } from "./model/groups.js";
export { insideBarriers, neighbors } from "./model/neighbors.js";
export { covariance, logLikelihood, simulate } from "./model/process.js";
export { variogram } from "./model/variogram.js";
export type {
  BarrierOptions,
  Chains,
  Column,
  CovarianceOptions,
  Covariates,
  CrossValidateOptions,
  CrossValidation,
  DrawOptions,
  Estimate,
  Family,
  FitCache,
  FitOptions,
  Fixed,
  Graph,
  GraphOptions,
  LikelihoodOptions,
  Model,
  ModelParameters,
  NeighborKind,
  Neighbors,
  NeighborsOptions,
  Observations,
  Ordering,
  Predictions,
  PredictOptions,
  Priors,
  Progress,
  RunOptions,
  Scores,
  Settings,
  SimulateOptions,
  Sites,
  Status,
  Targets,
  Variogram,
  VariogramOptions,
} from "./model/types.js";
