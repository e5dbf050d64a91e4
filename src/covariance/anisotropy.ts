// Geometric anisotropy: a linear map of the points' three coordinates, under which every covariance stays valid.
import type { Metric, Surface } from "../geometry/surface.js";
import { normalLogPrior, type CovarianceTerm } from "./terms.js";

type Vector = readonly [number, number, number];

/**
 * The directions that can be stretched: x and y on the plane, or east and north at the centre of a region on the
 * sphere. Data that surround the Earth's axis have no centre, and can be stretched only along that axis ("zonal").
 */
export type StretchFrame = { east: Vector; north: Vector } | "zonal";

/** Sites count as a region when the mean of their directions from the Earth's axis is at least this long. */
const MIN_REGIONAL_RESULTANT = 0.6;
/** The prior standard deviation of each coordinate. */
const PRIOR_SD = 1;

export function stretchFrame(surface: Surface, points: Float64Array): StretchFrame {
  if (surface === "plane") return { east: [1, 0, 0], north: [0, 1, 0] };
  let [x, y, z, fromAxis] = [0, 0, 0, 0];
  for (let at = 0; at < points.length; at += 3) {
    x += points[at];
    y += points[at + 1];
    z += points[at + 2];
    fromAxis += Math.hypot(points[at], points[at + 1]);
  }
  const horizontal = Math.hypot(x, y);
  if (!(horizontal > MIN_REGIONAL_RESULTANT * fromAxis)) return "zonal";
  const [cos, sin, length] = [x / horizontal, y / horizontal, Math.hypot(x, y, z)];
  return { east: [-sin, cos, 0], north: [(-z / length) * cos, (-z / length) * sin, horizontal / length] };
}

/** The coordinates are (log ratio) × (cos 2·angle, sin 2·angle), so that no stretch at all is the ordinary point 0. */
function polar([a, b = 0]: Float64Array): { ratio: number; angle: number } {
  return { ratio: Math.exp(Math.hypot(a, b)), angle: Math.atan2(b, a) / 2 };
}

/** Areas keep their size, so the range that goes with phi is the geometric mean of the longest and the shortest. */
function metricOf(frame: StretchFrame, free: Float64Array): Metric {
  if (frame === "zonal") return [Math.exp(-free[0]), Math.exp(-free[0]), Math.exp(free[0]), 0, 0, 0];
  const { ratio, angle } = polar(free);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const along = frame.east.map((east, i) => cos * east + sin * frame.north[i]);
  const across = frame.east.map((east, i) => cos * frame.north[i] - sin * east);
  const entry = (i: number, j: number): number =>
    Number(i === j) + (1 / ratio - 1) * along[i] * along[j] + (ratio - 1) * across[i] * across[j];
  return [entry(0, 0), entry(1, 1), entry(2, 2), entry(0, 1), entry(0, 2), entry(1, 2)];
}

export function anisotropy(frame: StretchFrame): CovarianceTerm {
  const names = frame === "zonal" ? ["zonal stretch"] : ["stretch along x", "stretch on the diagonal"];
  return {
    coordinates: names.map((name) => ({ name, scan: [0], initialStep: 0.1, maxStep: 1 })),
    apply: (free, parameters) => void (parameters.metric = metricOf(frame, free)),
    logPrior: (free) => normalLogPrior(free, PRIOR_SD),
    reports: {
      anisotropyRatio: { kind: "positive", value: (_, free) => polar(free).ratio },
      anisotropyAngle: {
        kind: "angle",
        value: (_, free) => ((polar(free).angle * 180) / Math.PI + 180) % 180,
      },
    },
  };
}
