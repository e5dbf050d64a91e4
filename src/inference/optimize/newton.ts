// The highest point of the response model's surface, and its curvature there, by Newton's method.
import type { Prior } from "../../likelihood/priors.js";
import { SingularError, type Point, type Response } from "../../likelihood/gaussian.js";

type Vector = [number, number];

export interface Mode {
  point: Point;
  /** Two steps of one standard deviation in (t, v), conjugate under the curvature. */
  axes: [Vector, Vector];
}

const SCAN_T = [-1.2, -0.4, 0.4, 1.2];
const SCAN_V = [-9, -5, -1];
const MOST_STEPS = 60;
/** A log likelihood this far behind, even after four times the rise that its slope promises, cannot win. */
const HOPELESS = 50;
/** No step or standard deviation is longer than this in t and v. */
const LONGEST: Vector = [1, 3];

/** The ladder that `nu: "auto"` climbs, from 1. */
export const NU_LADDER = [0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3.5, 5];

/** The covariance of (t, v) in the normal approximation. */
export function spreadOf({ axes: [a, b] }: Mode): { tt: number; tv: number; vv: number } {
  return { tt: a[0] ** 2 + b[0] ** 2, tv: a[0] * a[1] + b[0] * b[1], vv: a[1] ** 2 + b[1] ** 2 };
}

/** The slope of log alpha against log phi along the ridge. It is near 2 nu, or 0 where there is no ridge. */
export function ridgeOf(prior: Prior, mode: Mode): number {
  const { tt, tv } = spreadOf(mode);
  return boundedSlope(tv / tt / prior.logPhiPerT(mode.point.t));
}

export const boundedSlope = (slope: number): number =>
  Number.isFinite(slope) ? Math.max(-12, Math.min(12, slope)) : 0;

/** Laplace's approximation of the log marginal likelihood; or the log likelihood itself, when that is the aim. */
function evidence(response: Response, { point, axes: [a, b] }: Mode): number {
  const volume = Math.abs(a[0] * b[1] - a[1] * b[0]);
  return point.height + (response.shape.criterion === "posterior" ? Math.log(volume) : 0);
}

/** The mode at the given nu, or at the best rung of the ladder. */
export async function findMode(response: Response, nu: number | "auto"): Promise<Mode> {
  if (nu !== "auto") return modeAt(response, nu);
  let rung = NU_LADDER.indexOf(1);
  let best = await modeAt(response, 1);
  for (const direction of [1, -1]) {
    const from = rung;
    while (NU_LADDER[rung + direction] !== undefined) {
      const next = await modeAt(response, NU_LADDER[rung + direction], best.point).catch(unlessSingular);
      if (!next || !(evidence(response, next) > evidence(response, best))) break;
      [best, rung] = [next, rung + direction];
    }
    if (rung !== from) break;
  }
  return best;
}

function unlessSingular(error: unknown): undefined {
  if (error instanceof SingularError) return undefined;
  throw error;
}

/** Climbs a rough surface first, from the best of a coarse scan, so that the full one needs few steps. */
async function modeAt(response: Response, nu: number, hint?: Point): Promise<Mode> {
  const { prior, thinning } = response;
  let point = hint && (await response.at(nu, hint.t, hint.v, true));
  if (!point || point.height === -Infinity) {
    for (const t of prior.phi === undefined ? SCAN_T : [0]) {
      for (const v of prior.alpha === undefined ? SCAN_V : [0]) {
        const other = await response.at(nu, t, v, true);
        if (!point || other.height > point.height) point = other;
      }
    }
  }
  if (!point || point.height === -Infinity) throw new SingularError();

  // prettier-ignore
  let mode: Mode = { point, axes: [[0.03, 0], [0, 0.2]] };
  if (thinning > 1) {
    const rough = await climb(response, mode, true);
    const shrink = 1 / Math.sqrt(thinning);
    point = await response.at(nu, rough.point.t, rough.point.v);
    if (point.height === -Infinity) throw new SingularError();
    mode = { point, axes: [scaled(rough.axes[0], shrink), scaled(rough.axes[1], shrink)] };
  }
  return climb(response, mode, false, hint?.height);
}

/** It gives up on a top that is clearly lower than `rival`. */
async function climb(
  response: Response,
  { point, axes }: Mode,
  rough: boolean,
  rival = -Infinity,
): Promise<Mode> {
  const { prior } = response;
  // A grid needs only a centre and a scale; an estimate needs its digits.
  const exact = response.shape.criterion !== "posterior" && !rough;
  const [probe, tolerance] = exact ? [0.03, 0.002] : [0.4, 0.4];
  // The ridge is straight against log phi and so bent against t. Every move bends with it.
  let ridge = 0;
  const move = ([t, v]: Vector): Promise<Point> => {
    const bend = Math.log(prior.phiAt(point.t + t) / point.phi) - t * prior.logPhiPerT(point.t);
    return response.at(point.nu, point.t + t, point.v + v + ridge * bend, rough);
  };
  const rise = async (i: number, j: number): Promise<number> =>
    (await move(combine(axes, i * probe, j * probe))).height - point.height;

  for (let step = 0; step < MOST_STEPS; step++) {
    ridge = ridgeOf(prior, { point, axes });
    // The gradient and curvature in units of the axes, from five more points.
    const [east, west, north, south] = [
      await rise(1, 0),
      await rise(-1, 0),
      await rise(0, 1),
      await rise(0, -1),
    ];
    const square = probe * probe;
    const aa = -(east + west) / square;
    const bb = -(north + south) / square;
    const ab = (east + north - (await rise(1, 1))) / square;
    if (!(Math.abs(aa) + Math.abs(bb) + Math.abs(ab) < 100 / square)) {
      // The probes reached a cliff, or were far too wide to show a slope.
      axes = [scaled(axes[0], 0.2), scaled(axes[1], 0.2)];
      continue;
    }

    // Turn the axes to the eigenvectors, and step along each. Where the surface curves upward, go uphill all the same.
    const angle = 0.5 * Math.atan2(2 * ab, aa - bb);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const turned = [
      [cos, sin],
      [-sin, cos],
    ].map(([i, j]) => {
      const direction = combine(axes, i, j);
      const curvature = Math.abs(aa * i * i + 2 * ab * i * j + bb * j * j);
      const length = Math.min(1 / Math.sqrt(curvature), 10, 1 / lengthOf(direction));
      const slope = (length * (i * (east - west) + j * (north - south))) / (2 * probe);
      return { axis: scaled(direction, length), slope, settled: length > 0.4 && length < 2.5 };
    });
    axes = [turned[0].axis, turned[1].axis];
    const settled = turned.every((one) => one.settled);
    const slopes = turned.map(
      ({ axis, slope }) => Math.sign(slope) * Math.min(Math.abs(slope), 1 / lengthOf(axis)),
    );

    const promise = turned[0].slope ** 2 + turned[1].slope ** 2;
    if (settled && point.height + 2 * promise + HOPELESS < rival) break;

    const before = point;
    let share = 1;
    for (; point === before && share > 0.01; share /= 3) {
      const next = await move(combine(axes, share * slopes[0], share * slopes[1]));
      if (next.height > point.height) point = next;
      else if (Math.hypot(...slopes) * share < tolerance) break;
    }
    // A step that rose by just what the curvature foretold has landed on the top.
    const stride = Math.hypot(...slopes);
    const foretold =
      !exact && stride < 6 && Math.abs(point.height - before.height - 0.5 * stride * stride) < 0.3;
    if (settled && (point === before || stride < tolerance || foretold)) break;
  }
  return { point, axes };
}

const scaled = ([t, v]: Vector, by: number): Vector => [by * t, by * v];
const lengthOf = ([t, v]: Vector): number => Math.hypot(t / LONGEST[0], v / LONGEST[1]);
const combine = ([a, b]: Mode["axes"], i: number, j: number): Vector => [
  i * a[0] + j * b[0],
  i * a[1] + j * b[1],
];
