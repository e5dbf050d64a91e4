// Local axes at a point: x and y, or east and north. A line of sight from the point is a ray in them.
// A frame is three points: its origin, then the directions u and v.
import { sphere } from "./edges";
import { copyPoint, EARTH_RADIUS, setPoint, xOf, yOf, zOf } from "./points";
import { POINT_BYTES } from "./scratch";

export const U_AXIS: usize = POINT_BYTES;
export const V_AXIS: usize = 2 * POINT_BYTES;

export function moveFrame(frame: usize, origin: usize): void {
  copyPoint(origin, frame);
  if (!sphere) {
    setPoint(frame + U_AXIS, 1, 0, 0);
    setPoint(frame + V_AXIS, 0, 1, 0);
    return;
  }
  const fromAxis = Math.sqrt(xOf(frame) * xOf(frame) + yOf(frame) * yOf(frame));
  const radius = Math.sqrt(fromAxis * fromAxis + zOf(frame) * zOf(frame));
  const cos = fromAxis > 0 ? xOf(frame) / fromAxis : 1.0;
  const sin = fromAxis > 0 ? yOf(frame) / fromAxis : 0.0;
  const down = -zOf(frame) / radius;
  setPoint(frame + U_AXIS, -sin, cos, 0);
  setPoint(frame + V_AXIS, down * cos, down * sin, fromAxis / radius);
}

/** The local coordinates (u, v) of a point. */
@inline
export function project(frame: usize, point: usize): v128 {
  return sphere ? projectFromSphere(frame, point) : f64x2.sub(v128.load(point), v128.load(frame));
}

function projectFromSphere(frame: usize, point: usize): v128 {
  const xy = f64x2.sub(v128.load(point), v128.load(frame));
  const u = f64x2.mul(xy, v128.load(frame, U_AXIS));
  const v = f64x2.mul(xy, v128.load(frame, V_AXIS));
  return f64x2(uOf(u) + vOf(u), uOf(v) + vOf(v) + (zOf(point) - zOf(frame)) * zOf(frame + V_AXIS));
}

@inline
export function uOf(local: v128): f64 {
  return f64x2.extract_lane(local, 0);
}

@inline
export function vOf(local: v128): f64 {
  return f64x2.extract_lane(local, 1);
}

/** Positive when b is anticlockwise of a. */
export function cross(a: v128, b: v128): f64 {
  return uOf(a) * vOf(b) - vOf(a) * uOf(b);
}

export function dot(a: v128, b: v128): f64 {
  return uOf(a) * uOf(b) + vOf(a) * vOf(b);
}

/** a + share·b, with b turned a quarter anticlockwise. */
export function plusTurned(a: v128, share: f64, b: v128): v128 {
  return f64x2(uOf(a) - share * vOf(b), vOf(a) + share * uOf(b));
}

/** Writes the place on the surface at local coordinates. */
export function place(frame: usize, local: v128, point: usize): void {
  const u = uOf(local);
  const v = vOf(local);
  const x = xOf(frame) + u * xOf(frame + U_AXIS) + v * xOf(frame + V_AXIS);
  const y = yOf(frame) + u * yOf(frame + U_AXIS) + v * yOf(frame + V_AXIS);
  const z = zOf(frame) + v * zOf(frame + V_AXIS);
  const scale = sphere ? EARTH_RADIUS / Math.sqrt(x * x + y * y + z * z) : 1.0;
  setPoint(point, x * scale, y * scale, z * scale);
}
