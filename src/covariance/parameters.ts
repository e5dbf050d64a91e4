// One value of every parameter of the covariance, at a partial sill of 1.
import { ISOTROPIC, type Metric } from "../geometry/surface.js";

export interface CovarianceParameters {
  /** The Matérn smoothness; 0.5 for the families that have none. */
  nu: number;
  /** The decay: correlation is a function of phi × distance. */
  phi: number;
  /** The nugget as a share of the partial sill: tau2 / sigma2. */
  alpha: number;
  /** 1 / sigma2, by which known error variances are multiplied. */
  errorScale?: number;
  /** The share of sigma2 that belongs to a second, exponential part, and that part's decay. */
  longShare?: number;
  longPhi?: number;
  /** Left out when distance is the same in every direction. */
  metric?: Metric;
  /** What a detour round barriers is multiplied by. Default: 1. */
  barrierStrength?: number;
  /** In space and time: the distance that a unit of time counts as. */
  speed?: number;
  /** The share of sigma2 that is the same at all times, and that part's decay. */
  lastingShare?: number;
  lastingPhi?: number;
}

/** Parameters with the correlation tables that they need, in the arena: all that a thread needs to fill a tile. */
export interface Covariance extends CovarianceParameters {
  table: Float64Array;
  longTable?: Float64Array;
}

const DEFAULTS = {
  nu: 0.5,
  phi: 0,
  alpha: 0,
  errorScale: 0,
  longShare: 0,
  longPhi: 0,
  barrierStrength: 1,
  speed: 0,
  lastingShare: 0,
  lastingPhi: 0,
};
const SCALARS = Object.keys(DEFAULTS) as (keyof typeof DEFAULTS)[];
export const PACKED_LENGTH = SCALARS.length + ISOTROPIC.length;

/** Writes parameters as numbers, which threads can read from the arena without a message. */
export function packParameters(parameters: CovarianceParameters, out: Float64Array): Float64Array {
  for (let k = 0; k < SCALARS.length; k++) out[k] = parameters[SCALARS[k]] ?? DEFAULTS[SCALARS[k]];
  out.set(parameters.metric ?? ISOTROPIC, SCALARS.length);
  return out;
}

export function unpackParameters(packed: Float64Array, into: CovarianceParameters): void {
  for (let k = 0; k < SCALARS.length; k++) into[SCALARS[k]] = packed[k];
  const at = SCALARS.length;
  into.metric = [packed[at], packed[at + 1], packed[at + 2], packed[at + 3], packed[at + 4], packed[at + 5]];
}
