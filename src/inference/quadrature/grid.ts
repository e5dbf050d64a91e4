// A density in two coordinates on an adaptive grid. It is often a narrow, bent ridge, so the grid is made of rows in
// which the first coordinate is constant, each with its own centre and step, taken from the rows beside it.
import type { Evaluation, MarginalLikelihood } from "../../likelihood/marginal.js";
import { boundedSlope, covarianceAt, ridgeSlopes, type Mode } from "../optimize/mode.js";
import { highestLogDensity, logMass, sampleLine, type Line } from "./line.js";

export interface Row<Conditional> extends Line<Evaluation<Conditional>> {
  /** The log of its integral over the second coordinate. */
  logDensity: number;
  /** Its place on the space's `ridgeScale`. */
  ridgePosition: number;
  /** The position and standard deviation of its peak. */
  peak: number;
  width: number;
}

export type Grid<Conditional> = Line<Row<Conditional>>;

/** Below this many sites the posterior is far from normal, and each evaluation is cheap. */
export const FEW_SITES = 200;
/** From this many sites the posterior is near normal, and each evaluation is costly. */
export const MANY_SITES = 5000;

export async function fillGrid<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  { peak, axes }: Mode<Conditional>,
): Promise<Grid<Conditional>> {
  const { space, siteCount } = likelihood;
  // Steps in standard deviations, across the rows and along them. The first is shorter, as a prior often skews it.
  const [across, along, drop] =
    siteCount < FEW_SITES ? [0.9, 1, 9] : siteCount < MANY_SITES ? [0.9, 1.35, 7.5] : [1.25, 1.6, 6.5];
  const [firstVariance, covariance, secondVariance] = covarianceAt(axes);
  const atMode = {
    ridgePosition: space.ridgeScale(peak.free[0]),
    peak: peak.free[1],
    width: Math.sqrt(secondVariance - (covariance * covariance) / firstVariance),
  };
  const rows: Row<Conditional>[] = [];

  async function fillRow(first: number): Promise<Row<Conditional>> {
    const ridgePosition = space.ridgeScale(first);
    const [nearest = atMode, next] = rows.sort(
      (a, b) => Math.abs(a.ridgePosition - ridgePosition) - Math.abs(b.ridgePosition - ridgePosition),
    );
    const slope = next
      ? boundedSlope((nearest.peak - next.peak) / (nearest.ridgePosition - next.ridgePosition))
      : ridgeSlopes(space, peak.free, axes)[1];
    const line = await sampleLine((second) => likelihood.evaluate(Float64Array.of(first, second)), {
      center: nearest.peak + slope * (ridgePosition - nearest.ridgePosition),
      step: along * nearest.width,
      drop,
      floor: peak.logDensity - drop,
    });
    const row = { ...line, logDensity: logMass(line), ridgePosition, ...peakOf(line, nearest.width) };
    rows.push(row);
    return row;
  }

  return sampleLine(fillRow, {
    center: peak.free[0],
    step: across * Math.sqrt(firstVariance),
    drop,
    floor: -Infinity,
  });
}

/** From the parabola through a row's top three points. The width stays within a factor of 2 of the nearest row's. */
function peakOf(
  { start, step, samples }: Line<Evaluation<unknown>>,
  nearestWidth: number,
): { peak: number; width: number } {
  const top = highestLogDensity(samples);
  const i = samples.findIndex(({ logDensity }) => logDensity === top);
  const [left, right] = [samples[i - 1]?.logDensity, samples[i + 1]?.logDensity];
  const secondDifference = 2 * top - left - right;
  if (!(secondDifference > 0 && secondDifference < Infinity))
    return { peak: start + i * step, width: nearestWidth };
  const width = Math.max(nearestWidth / 2, Math.min(2 * nearestWidth, 2, step / Math.sqrt(secondDifference)));
  return { peak: start + (i + (right - left) / (2 * secondDifference)) * step, width };
}

/** The points that carry weight, and their shares of the posterior. */
export function weightedPoints<Conditional>(grid: Grid<Conditional>): {
  points: Evaluation<Conditional>[];
  weights: Float64Array;
} {
  const all = grid.samples.flatMap(({ step, samples }) => samples.map((point) => ({ point, step })));
  const top = all.reduce((most, { point }) => Math.max(most, point.logDensity), -Infinity);
  const kept = all.filter(({ point }) => point.logDensity > top - 30);
  const weights = Float64Array.from(kept, ({ point, step }) => step * Math.exp(point.logDensity - top));
  const total = weights.reduce((a, b) => a + b);
  return { points: kept.map(({ point }) => point), weights: weights.map((weight) => weight / total) };
}
