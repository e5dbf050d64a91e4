// The posterior of the response model on an adaptive grid. phi and alpha form a narrow, bent ridge, so the grid is
// made of rows of constant phi, each with its own centre and step in alpha, taken from the rows beside it.
import { logMass, topOf, walk, type Line } from "./line.js";
import { boundedSlope, ridgeOf, spreadOf, type Mode } from "../optimize/newton.js";
import type { Point, Response } from "../../likelihood/gaussian.js";

export interface Row extends Line<Point> {
  /** The log of its integral over v. */
  height: number;
  logPhi: number;
  /** The place and width of its peak in v. */
  peak: number;
  width: number;
}

export type Grid = Line<Row>;

/** Below this many observations the posterior is far from normal, and each point is cheap. */
export const FEW = 200;
/** From this many observations the posterior is near normal, and each point is dear. */
export const MANY = 5000;

export async function fillGrid(response: Response, mode: Mode): Promise<Grid> {
  const { prior } = response;
  const { nu, t, v, height, phi } = mode.point;
  // Steps in standard deviations, across the rows and along them. phi's prior often skews it, so its step is shorter.
  const { n } = response.shape;
  const [across, along, drop] = n < FEW ? [0.9, 1, 9] : n < MANY ? [0.9, 1.35, 7.5] : [1.25, 1.6, 6.5];
  const { tt, tv, vv } = spreadOf(mode);
  const width = Math.sqrt(vv - (tv * tv) / tt);
  const rows: Row[] = [];

  async function fillRow(at: number): Promise<Row> {
    // The ridge is nearly straight against log phi, though not against t.
    const logPhi = Math.log(prior.phiAt(at));
    const [near = { logPhi: Math.log(phi), peak: v, width }, next] = rows.sort(
      (a, b) => Math.abs(a.logPhi - logPhi) - Math.abs(b.logPhi - logPhi),
    );
    const slope = next
      ? boundedSlope((near.peak - next.peak) / (near.logPhi - next.logPhi))
      : ridgeOf(prior, mode);
    const shift = slope * (logPhi - near.logPhi);
    const plan = { centre: near.peak + shift, step: along * near.width, drop, floor: height - drop };
    const line = await walk((x) => response.at(nu, at, x), plan);
    const row = { ...line, height: logMass(line), logPhi, ...peakOf(line, near.width) };
    rows.push(row);
    return row;
  }

  return walk(fillRow, { centre: t, step: across * Math.sqrt(tt), drop, floor: -Infinity });
}

/** The parabola through a row's top three points. Its width is kept within reach of the row before. */
function peakOf({ start, step, samples }: Line<Point>, before: number): Pick<Row, "peak" | "width"> {
  const top = topOf(samples);
  const i = samples.findIndex(({ height }) => height === top);
  const [left, right] = [samples[i - 1]?.height, samples[i + 1]?.height];
  const bend = 2 * top - left - right;
  if (!(bend > 0 && bend < Infinity)) return { peak: start + i * step, width: before };
  const width = Math.max(before / 2, Math.min(2 * before, 2, step / Math.sqrt(bend)));
  return { peak: start + (i + (right - left) / (2 * bend)) * step, width };
}

/** The points that carry weight, and their shares of the posterior. */
export function weightedPoints(grid: Grid): { points: Point[]; weights: Float64Array } {
  const all = grid.samples.flatMap(({ step, samples }) => samples.map((point) => ({ point, step })));
  const top = all.reduce((most, { point }) => Math.max(most, point.height), -Infinity);
  const kept = all.filter(({ point }) => point.height > top - 30);
  const weights = Float64Array.from(kept, ({ point, step }) => step * Math.exp(point.height - top));
  const total = weights.reduce((a, b) => a + b);
  return { points: kept.map(({ point }) => point), weights: weights.map((weight) => weight / total) };
}
