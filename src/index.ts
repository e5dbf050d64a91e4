// The public library. Whatever is exported here is promised for good.
export { InputError } from "./errors.js";
export { createCache } from "./model/cache.js";
export { crossValidate } from "./model/validation/cross-validate.js";
export { fit } from "./model/fit/fit.js";
export { load } from "./model/fitted/model.js";
export { fitGroups, type GroupFit } from "./model/fit/groups.js";
export { insideBarriers, neighbors } from "./model/blocks/neighbors.js";
export { covariance, logLikelihood, simulate } from "./model/blocks/process.js";
export { variogram } from "./model/blocks/variogram.js";
export type {
  CrossValidateOptions,
  CrossValidation,
  DetailedCrossValidation,
  Scores,
} from "./model/validation/types.js";
export type {
  BarrierOptions,
  Chains,
  Choice,
  Column,
  CovarianceOptions,
  Covariates,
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
  Settings,
  SimulateOptions,
  Sites,
  Status,
  Targets,
  Time,
  Total,
  TotalOptions,
  Variogram,
  VariogramOptions,
} from "./model/types.js";
