// The local shape of a log density, in units of the axes of a normal approximation.
import type { ParameterSpace } from "../../likelihood/marginal.js";
import { dot } from "../../numerics/dense.js";
import { symmetricEigen } from "../../numerics/eigen.js";
import { combineAxes } from "./mode.js";

/** A climb is abandoned when it would stay this far below its rival, even after four times its predicted rise. */
const ABANDON_LOG_DENSITY_GAP = 50;

/** `gradient` is along axes of one standard deviation. */
export const isOutOfReach = (rival: number, logDensity: number, gradient: number[]): boolean =>
  logDensity + 2 * dot(gradient, gradient) + ABANDON_LOG_DENSITY_GAP < rival;

export interface Derivatives {
  gradient: number[];
  /** Minus the Hessian. */
  curvature: number[][];
}

/** In units of the axes. Undefined when a probe failed, or went too far to show the local shape. */
export async function differentiate(
  rise: (scores: number[]) => Promise<number>,
  size: number,
  probe: number,
): Promise<Derivatives | undefined> {
  const along = (sign: number, ...indices: number[]): Promise<number> =>
    rise(Array.from({ length: size }, (_, k) => (indices.includes(k) ? sign * probe : 0)));
  const [forward, backward]: number[][] = [[], []];
  for (let i = 0; i < size; i++) [forward[i], backward[i]] = [await along(1, i), await along(-1, i)];

  const curvature = forward.map(() => new Array<number>(size));
  let total = 0;
  for (let i = 0; i < size; i++) {
    for (let j = i; j < size; j++) {
      const difference =
        i === j ? -(forward[i] + backward[i]) : forward[i] + forward[j] - (await along(1, i, j));
      curvature[i][j] = curvature[j][i] = difference / (probe * probe);
      total += Math.abs(difference);
    }
  }
  if (!(total < 50 * size)) return undefined;
  return { gradient: forward.map((value, i) => (value - backward[i]) / (2 * probe)), curvature };
}

/**
 * The eigenvectors of the curvature, each one standard deviation long, and the gradient along them. Where the density
 * curves upward the curvature's size is used, so the step still goes uphill. `isScaled` says that the old axes had
 * about the right lengths, so that these derivatives can be trusted.
 */
export function principalAxes(
  space: ParameterSpace,
  axes: Float64Array[],
  { gradient, curvature }: Derivatives,
): { axes: Float64Array[]; gradient: number[]; curvatures: number[]; isScaled: boolean } {
  const { values, vectors } = symmetricEigen(curvature);
  const directions = vectors.map((vector) => combineAxes(axes, vector));
  const lengths = values.map((value, k) =>
    Math.min(1 / Math.sqrt(Math.abs(value)), 10, 1 / stepShare(space, directions[k])),
  );
  return {
    axes: directions.map((direction, k) => scaled(direction, lengths[k])),
    gradient: vectors.map((vector, k) => lengths[k] * dot(vector, gradient)),
    curvatures: values.map((value, k) => Math.abs(value) * lengths[k] ** 2),
    isScaled: lengths.every((length) => length > 0.4 && length < 2.5),
  };
}

export const scaled = (vector: Float64Array, factor: number): Float64Array =>
  vector.map((value) => factor * value);

/** The length of a step, as a share of the longest allowed. */
export const stepShare = ({ coordinates }: ParameterSpace, step: Float64Array): number =>
  Math.hypot(...coordinates.map(({ maxStep }, i) => step[i] / maxStep));
