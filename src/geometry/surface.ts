// Points on a plane or on the Earth. Both have three coordinates, in flat arrays, so one search serves both.
// Distance is the straight line between them: on the sphere that is the chord, under which every covariance that
// is valid in space stays valid.
import { EARTH_RADIUS } from "../kernels/generated/constants.js";

export type Surface = "plane" | "sphere";

/** The entries xx, yy, zz, xy, xz and yz of a symmetric matrix M, under which a step d has the length √(dᵀ·M·d). */
export type Metric = readonly [number, number, number, number, number, number];
export const ISOTROPIC: Metric = [1, 1, 1, 0, 0, 0];

export { EARTH_RADIUS };

const RADIANS = Math.PI / 180;

/** A longitude in [−180, 180). */
export function wrapLongitude(lon: number): number {
  return lon - 360 * Math.floor((lon + 180) / 360);
}

/** Writes point `i`. Equal places get equal coordinates: −180° is 180°, and longitude is ignored at a pole. */
export function embed(surface: Surface, x: number, y: number, points: Float64Array, i: number): void {
  if (surface === "plane") {
    points[3 * i] = x;
    points[3 * i + 1] = y;
    points[3 * i + 2] = 0;
    return;
  }
  const lon = wrapLongitude(x) * RADIANS;
  const fromAxis = Math.abs(y) === 90 ? 0 : EARTH_RADIUS * Math.cos(y * RADIANS);
  points[3 * i] = fromAxis * Math.cos(lon) + 0;
  points[3 * i + 1] = fromAxis * Math.sin(lon) + 0;
  points[3 * i + 2] = EARTH_RADIUS * Math.sin(y * RADIANS);
}

export function embedAll(surface: Surface, x: ArrayLike<number>, y: ArrayLike<number>): Float64Array {
  const points = new Float64Array(3 * x.length);
  for (let i = 0; i < x.length; i++) embed(surface, x[i], y[i], points, i);
  return points;
}

export function squaredDistance(a: Float64Array, i: number, b: Float64Array, j: number): number {
  const dx = a[3 * i] - b[3 * j];
  const dy = a[3 * i + 1] - b[3 * j + 1];
  const dz = a[3 * i + 2] - b[3 * j + 2];
  return dx * dx + dy * dy + dz * dz;
}

export function distance(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return Math.sqrt(squaredDistance(a, i, b, j));
}

export function copyPoint(from: Float64Array, i: number, to: Float64Array, j: number): void {
  to[3 * j] = from[3 * i];
  to[3 * j + 1] = from[3 * i + 1];
  to[3 * j + 2] = from[3 * i + 2];
}

/** The points numbered in `which`, in that order. */
export function pickPoints(points: Float64Array, which: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(3 * which.length);
  for (let i = 0; i < which.length; i++) copyPoint(points, which[i], picked, i);
  return picked;
}

export function pickValues(values: Float64Array, which: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(which.length);
  for (let i = 0; i < which.length; i++) picked[i] = values[which[i]];
  return picked;
}

export function pickIntegers(values: Int32Array, which: Int32Array): Int32Array {
  const picked = new Int32Array(which.length);
  for (let i = 0; i < which.length; i++) picked[i] = values[which[i]];
  return picked;
}

export function joinPoints(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** How far an arc of the Earth rises above a chord with this squared length. */
export function sagitta(squaredChord: number): number {
  return EARTH_RADIUS - Math.sqrt(Math.max(0, EARTH_RADIUS * EARTH_RADIUS - squaredChord / 4)) + 1e-9;
}

/** Moves a point that is near the surface onto it. */
export function projectToSurface(surface: Surface, point: Float64Array): Float64Array {
  if (surface === "plane") return point;
  const scale = EARTH_RADIUS / Math.sqrt(point[0] * point[0] + point[1] * point[1] + point[2] * point[2]);
  return point.map((value) => value * scale);
}
