// Finds a mode by Fisher scoring. One evaluation along each axis gives the gradient, and from the change in each normal
// term it gives the whole curvature too, so a step in d coordinates takes d + 1 evaluations. What that curvature leaves
// out is learnt from the change in the gradient over the last steps, by BFGS updates.
import type { Evaluation, NormalTerms, ParameterSpace, Scoring } from "../../likelihood/marginal.js";
import { dot } from "../../numerics/dense.js";
import { symmetricEigen } from "../../numerics/eigen.js";
import { differentiate, isOutOfReach, probesOf, scaled, stepShare, type Derivatives } from "./curvature.js";
import { combineAxes, ridgeSlopes, stepAlongRidge, type Mode } from "./mode.js";

const MAX_STEPS = 25;
/** These lengths are in standard deviations. */
const PROBE = 0.05;
const TOLERANCE = 0.4;
/** A step this short that rises by just what the curvature predicted has reached the mode. */
const LAST_STEP = { length: 2, error: 0.25 };
/** A longer step says little of the curvature at its end. */
const SECANTS = { length: 8, count: 2 };
/** A stronger pull is the wall of a bound, whose own curvature is enough. */
const MAX_PULL = 3;

/** A step, and the fall in the gradient over it. */
interface Secant {
  step: number[];
  fall: number[];
}

/** `peak` has its terms. A climb that is not `converged` has stalled, and gives the best point that it found. */
export async function climbByScoring<Conditional>(
  space: ParameterSpace,
  scoring: Scoring<Conditional>,
  peak: Evaluation<Conditional>,
  axes: Float64Array[],
  { rival = -Infinity, maxSteps = MAX_STEPS }: { rival?: number; maxSteps?: number },
): Promise<Mode<Conditional>> {
  let secants: Secant[] = [];
  let last: { step: number[]; gradient: number[] } | undefined;

  for (let iteration = 0; iteration < maxSteps; iteration++) {
    const from = peak;
    const local = await measure(scoring, from, axes);
    if (!local) break;
    if (last && Math.hypot(...last.step) < SECANTS.length) {
      const fall = last.gradient.map((slope, k) => slope - local.gradient[k]);
      secants = [...secants, { step: last.step, fall }].slice(-SECANTS.count);
    } else secants = [];
    for (const secant of secants) update(local.curvature, secant);

    // From here on everything is in units of the new axes.
    const { values, vectors } = symmetricEigen(local.curvature);
    const directions = vectors.map((vector) => combineAxes(axes, vector));
    const lengths = values.map((value, k) =>
      Math.min(1 / Math.sqrt(Math.abs(value)), 1 / stepShare(space, directions[k])),
    );
    const slopesOf = (old: number[]): number[] => vectors.map((vector, k) => dot(vector, old) * lengths[k]);
    axes = directions.map((direction, k) => scaled(direction, lengths[k]));
    secants = secants.map(({ step, fall }) => ({
      step: vectors.map((vector, k) => dot(vector, step) / lengths[k]),
      fall: slopesOf(fall),
    }));
    const gradient = slopesOf(local.gradient);
    // Along an axis that was far too long, the probe went too far for the gradient to be trusted.
    const isScaled = lengths.every((length) => length > 2 * PROBE);
    if (isScaled && isOutOfReach(rival, from.logDensity, gradient))
      return { peak, axes, converged: true, isAbandoned: true };

    const slopes = ridgeSlopes(space, from.free, axes);
    let step = gradient.map(
      (slope, k) => Math.sign(slope) * Math.min(Math.abs(slope), 1 / stepShare(space, axes[k])),
    );
    const length = Math.hypot(...step);
    for (let tries = 0; tries < 5; tries++) {
      const next = await scoring.evaluate(stepAlongRidge(space, from.free, combineAxes(axes, step), slopes));
      const [rise, linear] = [next.logDensity - from.logDensity, dot(step, gradient)];
      if (rise > 0) peak = next;
      if (rise > 0 || Math.hypot(...step) < TOLERANCE) break;
      // To the top of the parabola through both ends.
      const share = Math.max(0.15, linear / (2 * (linear - rise)));
      step = step.map((score) => share * score);
    }
    const asPredicted =
      length < LAST_STEP.length &&
      Math.abs(peak.logDensity - from.logDensity - 0.5 * length ** 2) < LAST_STEP.error;
    if (isScaled && (length < TOLERANCE || asPredicted)) return { peak, axes, converged: true };
    if (peak === from && isScaled) break;

    last = peak === from ? undefined : { step, gradient };
    const turn = space.ridgeScaleSlope(peak.free[0]) - space.ridgeScaleSlope(from.free[0]);
    axes = axes.map((axis) => axis.map((value, j) => value + slopes[j] * turn * axis[0]));
  }
  return { peak, axes, converged: false };
}

/** Undefined when a probe fails. */
async function measure<Conditional>(
  scoring: Scoring<Conditional>,
  from: Evaluation<Conditional>,
  axes: Float64Array[],
): Promise<Derivatives | undefined> {
  const at = (scores: number[]): Float64Array =>
    combineAxes(axes, scores).map((step, j) => from.free[j] + step);
  const [rises, changes]: [number[], Float64Array[]] = [[], []];
  for (const k of axes.keys()) {
    const { logDensity, terms } = await scoring.evaluate(at(axes.map((_, i) => PROBE * Number(i === k))));
    if (logDensity === -Infinity) return undefined;
    rises.push(logDensity - from.logDensity);
    changes.push(changeOf(from.terms as NormalTerms, terms as NormalTerms));
  }

  const logPrior = scoring.logPrior(from.free);
  const prior = differentiate(
    probesOf(axes.length, PROBE).map((scores) => scoring.logPrior(at(scores)) - logPrior),
    axes.length,
    PROBE,
  );
  if (!prior) return undefined;
  // Where the prior pulls on a coordinate, the likelihood pulls back, and the bend of that coordinate's scale (a log, a
  // logit) adds a curvature that the terms do not show. It is about the square of the pull.
  const pulls = from.free.map((value, j) => {
    const moved = from.free.map((other, i) => (i === j ? value + 1e-4 : other));
    return Math.min(MAX_PULL, Math.abs(scoring.logPrior(moved) - logPrior) / 1e-4);
  });
  const pulled = axes.map((axis) => axis.map((value, j) => value * pulls[j]));
  const curvature = prior.curvature.map((row) => row.slice());
  for (let i = 0; i < axes.length; i++)
    for (let j = 0; j <= i; j++)
      curvature[j][i] = curvature[i][j] +=
        dot(changes[i], changes[j]) / PROBE ** 2 + dot(pulled[i], pulled[j]);
  return { gradient: rises.map((rise, k) => rise / PROBE + 0.5 * PROBE * curvature[k][k]), curvature };
}

/**
 * Two numbers for each term, whose squares add up to the curvature along a small step: the change in its standardised
 * residual at a fixed precision, and that residual times the relative change in the precision, over √2.
 */
function changeOf(from: NormalTerms, to: NormalTerms): Float64Array {
  const change = new Float64Array(2 * from.residuals.length);
  for (let i = 0; i < from.residuals.length; i++) {
    const precision = 0.5 * (from.precisions[i] + to.precisions[i]);
    if (!(precision > 0)) continue;
    const root = Math.sqrt(precision);
    change[2 * i] = root * (to.residuals[i] - from.residuals[i]);
    change[2 * i + 1] = (Math.SQRT1_2 * from.residuals[i] * (to.precisions[i] - from.precisions[i])) / root;
  }
  return change;
}

/** The BFGS update, with Powell's damping, which keeps the curvature positive. */
function update(curvature: number[][], { step, fall }: Secant): void {
  const expected = curvature.map((row) => dot(row, step));
  const [before, found] = [dot(step, expected), dot(step, fall)];
  if (!(before > 0)) return;
  const trust = found < 0.2 * before ? (0.8 * before) / (before - found) : 1;
  const damped = fall.map((value, k) => trust * value + (1 - trust) * expected[k]);
  const after = dot(step, damped);
  curvature.forEach((row, i) =>
    row.forEach((_, j) => (row[j] += (damped[i] * damped[j]) / after - (expected[i] * expected[j]) / before)),
  );
}
