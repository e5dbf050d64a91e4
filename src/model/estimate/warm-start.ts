// The nodes of a fold, from those of an earlier fold. With thousands of sites in common the two posteriors are nearly
// normal and of one shape, and differ by a shift of a few standard deviations. Four nodes, one standard deviation each
// way, give the gradient that tells how far, so the nodes themselves are moved until they surround the centre.
// Their weights then make up the rest of the way.
import { covarianceAt, ridgeSlopes, stepAlongRidge } from "../../inference/optimize/mode.js";
import type { Evaluation } from "../../likelihood/marginal.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { CovarianceLikelihood } from "../../likelihood/space.js";
import type { Estimation } from "./problem.js";
import type { SmoothnessFits } from "./smoothness.js";
import type { Summary } from "./summary.js";

const SCORES = [-1, 1].flatMap((first) => [-1, 1].map((second) => [first, second]));
/** The longest shift that is trusted, in standard deviations. */
const MAX_SHIFT = 30;
const MAX_ROUNDS = 4;
/** The counts of sites may differ by this share. */
const MAX_SIZE_CHANGE = 0.1;
/** Every other smoothness that was tried must stay this far below in log density. */
const MIN_DEFICIT = 100;

export interface WarmStart extends SmoothnessPoint {
  siteCount: number;
  axes: Float64Array[];
  rivals: SmoothnessPoint[];
  /** The shift of each fold so far, by its rows. Another model of those rows starts there, and a new fold at their mean. */
  shifts: Map<object, number[]>;
  /** That of the earlier fold. The parameters of a fold are never reported. */
  summary: Summary;
}

interface SmoothnessPoint {
  nu: number;
  free: Float64Array;
}

/** Undefined unless a grid in two coordinates gave four nodes with no warning, at a smoothness that won clearly. */
export function warmStartOf(
  { best, tried }: SmoothnessFits,
  estimation: Estimation,
  rows: object,
): WarmStart | undefined {
  const { nodes, warnings, summary } = estimation;
  const { peak, axes } = best.mode;
  const others = tried.filter((candidate) => candidate !== best).map(({ mode }) => mode.peak);
  const isPlain = axes.length === 2 && nodes.length === SCORES.length && warnings.length === 0;
  if (!isPlain || others.some(({ logDensity }) => peak.logDensity - logDensity < MIN_DEFICIT))
    return undefined;
  const [own, ...rivals] = [peak, ...others].map(({ free, conditional: { nu } }) => ({ nu, free }));
  return {
    ...own,
    siteCount: best.likelihood.siteCount,
    axes,
    rivals,
    shifts: new Map([[rows, [0, 0]]]),
    summary,
  };
}

/** Undefined when the fold is too unlike the earlier one, and needs a fit of its own. */
export async function estimateFrom(
  start: WarmStart,
  given: CovarianceLikelihood,
  rows: object,
): Promise<Estimation | undefined> {
  if (Math.abs(given.siteCount / start.siteCount - 1) > MAX_SIZE_CHANGE) return undefined;
  const at = (nu: number): CovarianceLikelihood => given.over(given.space.holding({ nu }));
  const likelihood = at(start.nu);
  const { space } = likelihood;
  const [firstVariance, covariance, secondVariance] = covarianceAt(start.axes);
  const across = Math.sqrt(firstVariance);
  const along = Math.sqrt(secondVariance - covariance ** 2 / firstVariance);
  const slopes = ridgeSlopes(space, start.free, start.axes);
  const pointAt = (first: number, second: number): Float64Array => {
    const step = Float64Array.of(first * across, (first * covariance) / across + second * along);
    return stepAlongRidge(space, start.free, step, slopes);
  };

  const { shifts } = start;
  const known = [...shifts.values()];
  const center = [0, 1].map(
    (axis) => shifts.get(rows)?.[axis] ?? known.reduce((sum, shift) => sum + shift[axis], 0) / known.length,
  );
  for (let round = 0; round < MAX_ROUNDS && Math.hypot(...center) < MAX_SHIFT; round++) {
    const points: Evaluation<PosteriorNode>[] = [];
    for (const [first, second] of SCORES)
      points.push(await likelihood.evaluate(pointAt(center[0] + first, center[1] + second)));
    const mean = (weight: (scores: number[]) => number): number =>
      points.reduce((sum, { logDensity }, k) => sum + weight(SCORES[k]) * logDensity, 0) / points.length;
    const gradient = center.map((_, axis) => mean((scores) => scores[axis]));
    gradient.forEach((slope, axis) => (center[axis] += slope));
    if (!gradient.every((slope) => Math.abs(slope) < 1)) continue;

    for (const { nu, free } of start.rivals)
      if (!(mean(() => 1) - (await at(nu).evaluate(free)).logDensity > MIN_DEFICIT)) return undefined;
    shifts.set(rows, center);
    const weights = Float64Array.from(
      SCORES,
      ([a, b]) => ((1 + a * gradient[0]) * (1 + b * gradient[1])) / 4,
    );
    return {
      nodes: points.map(({ conditional }) => conditional),
      weights,
      summary: start.summary,
      warnings: [],
    };
  }
  return undefined;
}
