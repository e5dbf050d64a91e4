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

/** The scores at which `differentiate` needs the density: each way along each axis, then along each pair of axes. */
export function probesOf(size: number, probe: number): number[][] {
  const axes = [...Array(size).keys()];
  const along = (sign: number, ...indices: number[]): number[] =>
    axes.map((k) => (indices.includes(k) ? sign * probe : 0));
  return [
    ...axes.flatMap((i) => [along(1, i), along(-1, i)]),
    ...axes.flatMap((i) => axes.slice(i + 1).map((j) => along(1, i, j))),
  ];
}

/**
 * In units of the axes, from the rise of the density at each of `probesOf`. Undefined when a probe failed, or went too far
 * to show the local shape.
 */
export function differentiate(rises: number[], size: number, probe: number): Derivatives | undefined {
  const [forward, backward] = [0, 1].map((way) => rises.filter((_, k) => k < 2 * size && k % 2 === way));
  const curvature = forward.map(() => new Array<number>(size));
  let total = 0;
  for (let i = 0, pair = 2 * size; i < size; i++) {
    for (let j = i; j < size; j++) {
      const difference = i === j ? -(forward[i] + backward[i]) : forward[i] + forward[j] - rises[pair++];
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
