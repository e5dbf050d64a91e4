// Finds a mode in any number of coordinates, by a damped Newton's method on finite differences. The differences are
// taken along the axes of the last normal approximation, so they stay well scaled on a narrow ridge.
import type { Evaluation, MarginalLikelihood, ParameterSpace } from "../../likelihood/marginal.js";
import { differentiate, isOutOfReach, principalAxes, probesOf, scaled, stepShare } from "./curvature.js";
import { combineAxes, ridgeSlopes, stepAlongRidge, type Mode } from "./mode.js";
import { climbByScoring } from "./scoring.js";

const MAX_STEPS = 60;
/** The mode of a sample thinner than this is too far from the true one, and that of a larger sample comes between. */
const MAX_THINNING_STEP = 64;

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
  /** For a mode that need only be near: scoring stops after this many steps. */
  maxSteps?: number;
}

/** Undefined when the density cannot be computed at any start. With thinning, it climbs the rough density first. */
export async function findMode<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  { start, axes: known = [], rival, maxSteps }: SearchHints = {},
): Promise<Mode<Conditional> | undefined> {
  const { space, thinning, scoring } = likelihood;
  const evaluate = scoring?.evaluate ?? ((free: Float64Array) => likelihood.evaluate(free, thinning));
  let peak = (start && (await bestOfScan(space, evaluate, start))) ?? (await bestOfScan(space, evaluate, []));
  if (!peak) return undefined;

  let axes: Float64Array[] = space.coordinates.map(({ initialStep }, k) =>
    Float64Array.from(space.coordinates, (_, i) =>
      known[k] ? (known[k][i] ?? 0) : initialStep * Number(i === k),
    ),
  );
  if (scoring) {
    const mode = await climbByScoring(space, scoring, peak, axes, { rival, maxSteps });
    // Newton's method takes over where scoring stalls, and for the last digits of a point estimate.
    if (maxSteps || mode.isAbandoned || (mode.converged && likelihood.criterion === "posterior")) return mode;
    ({ peak, axes } = mode);
  } else {
    for (let from = thinning, to; from > 1; from = to) {
      const rough = await climb(likelihood, peak, axes, { thinning: from });
      to = from === thinning && from > MAX_THINNING_STEP ? Math.round(Math.sqrt(from)) : 1;
      peak = await likelihood.evaluate(rough.peak.free, to);
      if (peak.logDensity === -Infinity) return undefined;
      axes = rough.axes.map((axis) => scaled(axis, 1 / Math.sqrt(from / to)));
    }
  }
  return climb(likelihood, peak, axes, { rival });
}

/** A mode from scoring, with the density's own curvature in place of scoring's estimate. */
export const polish = <Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  { peak, axes }: Mode<Conditional>,
): Promise<Mode<Conditional>> => climb(likelihood, peak, axes);

/** The best of every combination of the scan values of the coordinates that follow `prefix`. */
async function bestOfScan<Conditional>(
  space: ParameterSpace,
  evaluate: (free: Float64Array) => Promise<Evaluation<Conditional>>,
  prefix: ArrayLike<number>,
): Promise<Evaluation<Conditional> | undefined> {
  const starts = space.coordinates
    .slice(prefix.length)
    .reduce(
      (all, { scan }) => all.flatMap((head) => scan.map((value) => [...head, value])),
      [Array.from(prefix)],
    );
  let best: Evaluation<Conditional> | undefined;
  for (const start of starts) {
    const evaluation = await evaluate(Float64Array.from(start));
    if (evaluation.logDensity > (best?.logDensity ?? -Infinity)) best = evaluation;
  }
  return best;
}

async function climb<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  peak: Evaluation<Conditional>,
  axes: Float64Array[],
  { thinning = 1, rival = -Infinity }: { thinning?: number; rival?: number } = {},
): Promise<Mode<Conditional>> {
  const { space } = likelihood;
  // A posterior needs only a centre and a scale for its quadrature; a point estimate needs its digits.
  const isPrecise = likelihood.criterion !== "posterior" && thinning === 1;
  const [probe, tolerance] = isPrecise ? [0.03, 0.002] : [0.4, 0.4];

  for (let iteration = 0; iteration < MAX_STEPS; iteration++) {
    const from = peak;
    const slopes = ridgeSlopes(space, from.free, axes);
    const pointAt = (scores: number[]): Float64Array =>
      stepAlongRidge(space, from.free, combineAxes(axes, scores), slopes);
    const probes = probesOf(axes.length, probe).map(pointAt);
    if (thinning === 1) await likelihood.expect?.(probes);
    const rises: number[] = [];
    for (const free of probes)
      rises.push((await likelihood.evaluate(free, thinning)).logDensity - from.logDensity);
    const derivatives = differentiate(rises, axes.length, probe);
    if (!derivatives) {
      axes = axes.map((axis) => scaled(axis, 0.2));
      continue;
    }

    const principal = principalAxes(space, axes, derivatives);
    axes = principal.axes;
    const { gradient, isScaled } = principal;
    if (isScaled && isOutOfReach(rival, from.logDensity, gradient)) return { peak, axes, converged: true };

    const isCrawling = isPrecise && likelihood.mayBeFlat === true && iteration >= CRAWL.steps;
    const step = gradient.map((slope, k) => {
      const size = Math.abs(slope) / (isCrawling ? Math.max(1e-9, principal.curvatures[k]) : 1);
      return Math.sign(slope) * Math.min(size, 1 / stepShare(space, axes[k]));
    });
    const length = Math.hypot(...step);
    for (let share = 1; peak === from && share > 0.01; share /= 3) {
      const next = await likelihood.evaluate(pointAt(step.map((score) => share * score)), thinning);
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
