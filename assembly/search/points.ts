// Points and boxes, by their addresses. A point has three coordinates, on the plane as on the sphere.
import { report } from "../host";
import { POINT_BYTES } from "./scratch";

/** The mean radius, in kilometres. */
export const EARTH_RADIUS: f64 = 6371.0088;

@inline
export function pointAt(points: usize, i: i32): usize {
  return points + <usize>i * POINT_BYTES;
}

@inline
export function xOf(point: usize): f64 {
  return load<f64>(point);
}

@inline
export function yOf(point: usize): f64 {
  return load<f64>(point, 8);
}

@inline
export function zOf(point: usize): f64 {
  return load<f64>(point, 16);
}

export function setPoint(point: usize, x: f64, y: f64, z: f64): void {
  store<f64>(point, x);
  store<f64>(point, y, 8);
  store<f64>(point, z, 16);
}

export function copyPoint(from: usize, to: usize): void {
  v128.store(to, v128.load(from));
  store<f64>(to, zOf(from), 16);
}

export function reportPoint(point: usize): void {
  report(xOf(point));
  report(yOf(point));
  report(zOf(point));
}

/** The smaller of two numbers. The built-in `min` is slower, since it handles NaN and −0. */
@inline
export function fastMin(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

@inline
export function sumOf(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

@inline
function squaredLength(xy: v128, z: v128): f64 {
  return sumOf(f64x2.mul(xy, xy)) + f64x2.extract_lane(f64x2.mul(z, z), 0);
}

@inline
export function squaredDistance(a: usize, b: usize): f64 {
  const z = f64x2.sub(v128.load64_zero(a, 16), v128.load64_zero(b, 16));
  return squaredLength(f64x2.sub(v128.load(a), v128.load(b)), z);
}

/** `squaredDistance` for code that is not hot. Inlining it everywhere would enlarge the module. */
export function squaredDistanceNoInline(a: usize, b: usize): f64 {
  return squaredDistance(a, b);
}

@inline
function outside(low: v128, high: v128, at: v128): v128 {
  return f64x2.sub(at, f64x2.pmin(f64x2.pmax(at, low), high));
}

/** The squared distance from a point to the nearest part of a box. */
@inline
export function nearestSquared(box: usize, point: usize): f64 {
  const z = outside(v128.load64_zero(box, 16), v128.load64_zero(box, 40), v128.load64_zero(point, 16));
  return squaredLength(outside(v128.load(box), v128.load(box, 24), v128.load(point)), z);
}

@inline
function across(low: v128, high: v128, at: v128): v128 {
  return f64x2.pmax(f64x2.sub(at, low), f64x2.sub(high, at));
}

/** The squared distance from a point to the farthest corner of a box. */
@inline
export function farthestSquared(box: usize, point: usize): f64 {
  const z = across(v128.load64_zero(box, 16), v128.load64_zero(box, 40), v128.load64_zero(point, 16));
  return squaredLength(across(v128.load(box), v128.load(box, 24), v128.load(point)), z);
}

/** Whether two boxes are clear of each other. */
@inline
export function areApart(a: usize, b: usize): bool {
  const flat = v128.or(f64x2.gt(v128.load(a), v128.load(b, 24)), f64x2.lt(v128.load(a, 24), v128.load(b)));
  return <bool>(
    ((<i32>v128.any_true(flat)) | (<i32>(zOf(a) > zOf(b + POINT_BYTES))) | (<i32>(zOf(a + POINT_BYTES) < zOf(b))))
  );
}

/** Writes the box that holds two points, with a margin. They may be the corners of the box itself. */
export function enclose(box: usize, a: usize, b: usize, margin: f64): void {
  const more = f64x2.splat(margin);
  const axy = v128.load(a);
  const bxy = v128.load(b);
  const az = v128.load64_zero(a, 16);
  const bz = v128.load64_zero(b, 16);
  v128.store(box, f64x2.sub(f64x2.pmin(axy, bxy), more));
  v128.store64_lane(box, f64x2.sub(f64x2.pmin(az, bz), more), 0, 16);
  v128.store(box, f64x2.add(f64x2.pmax(axy, bxy), more), 24);
  v128.store64_lane(box, f64x2.add(f64x2.pmax(az, bz), more), 0, 40);
}

/** How far an arc of the Earth rises above a chord with this squared length. */
export function sagitta(squaredChord: f64): f64 {
  return EARTH_RADIUS - Math.sqrt(max(0, EARTH_RADIUS * EARTH_RADIUS - squaredChord / 4)) + 1e-9;
}
