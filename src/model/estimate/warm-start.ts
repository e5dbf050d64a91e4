// The nodes of a fold, from those of an earlier fold. With thousands of sites in common the two posteriors are nearly
// normal and of one shape, and differ by a shift of a few standard deviations. There are four nodes, one standard
// deviation each way. Three give the gradient that tells how far, so they are moved until they surround the centre.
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
/** Every other smoothness that was tried must stay this far below in log density. One far lower still is not tried again. */
const [MIN_DEFICIT, SAFE_DEFICIT] = [100, 1000];

export interface WarmStart extends SmoothnessPoint {
  siteCount: number;
  axes: Float64Array[];
  rivals: SmoothnessPoint[];
  /** The shift of each fold so far, by its rows. Another model of those rows starts there, and a new fold at their mean. */
  shifts: Map<object, number[]>;
  /** How far that other model has moved the last such shift. */
  drift: number[];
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
  const close = others.filter(({ logDensity }) => peak.logDensity - logDensity < SAFE_DEFICIT);
  const [own, ...rivals] = [peak, ...close].map(({ free, conditional: { nu } }) => ({ nu, free }));
  return {
    ...own,
    siteCount: best.likelihood.siteCount,
    axes,
    rivals,
    shifts: new Map([[rows, [0, 0]]]),
    drift: [0, 0],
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

  const { shifts, drift } = start;
  const [known, before] = [[...shifts.values()], shifts.get(rows)];
  const center = drift.map((moved, axis) =>
    before ? before[axis] + moved : known.reduce((sum, shift) => sum + shift[axis], 0) / known.length,
  );
  let [gradient, step, curvature] = [
    [0, 0],
    [0, 0],
    [1, 1],
  ];
  for (let round = 0; round < MAX_ROUNDS && Math.hypot(...center) < MAX_SHIFT; round++) {
    const [first, second] = center;
    const nodeAt = ([a, b]: number[]): Promise<Evaluation<PosteriorNode>> =>
      likelihood.evaluate(pointAt(first + a, second + b));
    const points: Evaluation<PosteriorNode>[] = [];
    for (const scores of SCORES.slice(0, 3)) points.push(await nodeAt(scores));
    const found = [2, 1].map((k) => (points[k].logDensity - points[0].logDensity) / 2);
    // The change of the gradient over a long step corrects the curvature.
    curvature = step.map((length, axis) =>
      Math.abs(length) < 1
        ? curvature[axis]
        : Math.max(0.5, Math.min(2, (gradient[axis] - found[axis]) / length)),
    );
    gradient = found;
    step = found.map((slope, axis) => slope / curvature[axis]);
    step.forEach((length, axis) => (center[axis] += length));
    if (!step.every((length) => Math.abs(length) < 1)) continue;

    points.push(await nodeAt(SCORES[3]));
    const lowest = Math.min(...points.map(({ logDensity }) => logDensity));
    if (lowest === -Infinity) return undefined;
    for (const { nu, free } of start.rivals)
      if (!(lowest - (await at(nu).evaluate(free)).logDensity > MIN_DEFICIT)) return undefined;
    if (before) start.drift = center.map((shift, axis) => shift - before[axis]);
    shifts.set(rows, center);
    const weights = Float64Array.from(SCORES, ([a, b]) => ((1 + a * step[0]) * (1 + b * step[1])) / 4);
    return {
      nodes: points.map(({ conditional }) => conditional),
      weights,
      summary: start.summary,
      warnings: [],
    };
  }
  return undefined;
}
