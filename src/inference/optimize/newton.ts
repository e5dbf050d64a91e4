// Finds a mode in any number of coordinates, by a damped Newton's method on finite differences. The differences are
// taken along the axes of the last normal approximation, so they stay well scaled on a narrow ridge.
import type { Evaluation, MarginalLikelihood, ParameterSpace } from "../../likelihood/marginal.js";
import { dot } from "../../numerics/dense.js";
import { symmetricEigen } from "../../numerics/eigen.js";
import { combineAxes, ridgeSlopes, stepAlongRidge, type Mode } from "./mode.js";

const MAX_STEPS = 60;
/** A climb is abandoned when it would stay this far below its rival, even after four times its predicted rise. */
const ABANDON_LOG_DENSITY_GAP = 50;

/**
 * An axis is cut to the longest step allowed, which overstates the curvature of a nearly flat likelihood. A precise climb
 * that has taken this many steps is crawling along such a one. It then uses the curvature itself, while it gains enough.
 */
const CRAWL = { steps: 10, minGain: 1e-6 };

export interface SearchHints {
  /** Where to start. Coordinates past its end, or all of them if it fails, are scanned. */
  start?: Float64Array;
  /** The axes of a similar mode. Further coordinates get their initial steps. */
  axes?: Float64Array[];
  /** A log density that the mode must come near to be of any use. */
  rival?: number;
}

/** Undefined when the density cannot be computed at any start. With thinning, it climbs the rough density first. */
export async function findMode<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  { start, axes: known = [], rival }: SearchHints = {},
): Promise<Mode<Conditional> | undefined> {
  const { space, thinning } = likelihood;
  let peak = (start && (await bestOfScan(likelihood, start))) ?? (await bestOfScan(likelihood, []));
  if (!peak) return undefined;

  let axes: Float64Array[] = space.coordinates.map(({ initialStep }, k) =>
    Float64Array.from(space.coordinates, (_, i) =>
      known[k] ? (known[k][i] ?? 0) : initialStep * Number(i === k),
    ),
  );
  if (thinning > 1) {
    const rough = await climb(likelihood, peak, axes, { rough: true });
    peak = await likelihood.evaluate(rough.peak.free);
    if (peak.logDensity === -Infinity) return undefined;
    axes = rough.axes.map((axis) => scaled(axis, 1 / Math.sqrt(thinning)));
  }
  return climb(likelihood, peak, axes, { rough: false, rival });
}

/** The best of every combination of the scan values of the coordinates that follow `prefix`. */
async function bestOfScan<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  prefix: ArrayLike<number>,
): Promise<Evaluation<Conditional> | undefined> {
  const starts = likelihood.space.coordinates
    .slice(prefix.length)
    .reduce(
      (all, { scan }) => all.flatMap((head) => scan.map((value) => [...head, value])),
      [Array.from(prefix)],
    );
  let best: Evaluation<Conditional> | undefined;
  for (const start of starts) {
    const evaluation = await likelihood.evaluate(Float64Array.from(start), true);
    if (evaluation.logDensity > (best?.logDensity ?? -Infinity)) best = evaluation;
  }
  return best;
}

async function climb<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  peak: Evaluation<Conditional>,
  axes: Float64Array[],
  { rough, rival = -Infinity }: { rough: boolean; rival?: number },
): Promise<Mode<Conditional>> {
  const { space } = likelihood;
  // A posterior needs only a centre and a scale for its quadrature; a point estimate needs its digits.
  const isPrecise = likelihood.criterion !== "posterior" && !rough;
  const [probe, tolerance] = isPrecise ? [0.03, 0.002] : [0.4, 0.4];

  for (let iteration = 0; iteration < MAX_STEPS; iteration++) {
    const from = peak;
    const slopes = ridgeSlopes(space, from.free, axes);
    const move = (scores: number[]): Promise<Evaluation<Conditional>> =>
      likelihood.evaluate(stepAlongRidge(space, from.free, combineAxes(axes, scores), slopes), rough);
    const derivatives = await differentiate(
      async (scores) => (await move(scores)).logDensity - from.logDensity,
      axes.length,
      probe,
    );
    if (!derivatives) {
      axes = axes.map((axis) => scaled(axis, 0.2));
      continue;
    }

    const principal = principalAxes(space, axes, derivatives);
    axes = principal.axes;
    const { gradient, isScaled } = principal;
    if (isScaled && from.logDensity + 2 * dot(gradient, gradient) + ABANDON_LOG_DENSITY_GAP < rival)
      return { peak, axes, converged: true };

    const isCrawling = isPrecise && likelihood.mayBeFlat === true && iteration >= CRAWL.steps;
    const step = gradient.map((slope, k) => {
      const size = Math.abs(slope) / (isCrawling ? Math.max(1e-9, principal.curvatures[k]) : 1);
      return Math.sign(slope) * Math.min(size, 1 / stepShare(space, axes[k]));
    });
    const length = Math.hypot(...step);
    for (let share = 1; peak === from && share > 0.01; share /= 3) {
      const next = await move(step.map((score) => share * score));
      if (next.logDensity > from.logDensity) peak = next;
      else if (length * share < tolerance) break;
    }
    // A step that rose by just what the curvature predicted has reached the mode.
    const asPredicted =
      !isPrecise && length < 6 && Math.abs(peak.logDensity - from.logDensity - 0.5 * length * length) < 0.3;
    const hasStalled = isCrawling && peak.logDensity - from.logDensity < CRAWL.minGain;
    if (isScaled && (peak === from || length < tolerance || asPredicted || hasStalled))
      return { peak, axes, converged: true };
  }
  return { peak, axes, converged: false };
}

interface Derivatives {
  gradient: number[];
  /** Minus the Hessian. */
  curvature: number[][];
}

/** In units of the axes. Undefined when a probe failed, or went too far to show the local shape. */
async function differentiate(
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
function principalAxes(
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

const scaled = (vector: Float64Array, factor: number): Float64Array => vector.map((value) => factor * value);

/** The length of a step, as a share of the longest allowed. */
const stepShare = ({ coordinates }: ParameterSpace, step: Float64Array): number =>
  Math.hypot(...coordinates.map(({ maxStep }, i) => step[i] / maxStep));
