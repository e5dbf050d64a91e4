// From a `MapStyle` to colour scales and contour levels: the same in the report, in figures and in the workbench.
import type { Column, Settings } from "../../model/types.js";
import { centralRange, colorScale, positionOf, type ColorScale } from "../color/scale.js";
import { ticksOf } from "../color/ticks.js";
import type { MapStyle } from "./options.js";

const AUTO_CONTOUR_COUNT = 10;
/**
 * Predictions share the observations' colours if, leaving out this tail at each end, they overshoot the observations by at
 * most this share of the scale and span at least this share.
 */
const SHARING = { tail: 0.02, overshoot: 0.15, minSpan: 0.3 };

function responseScale(columns: Column[], style: MapStyle, settings?: Settings): ColorScale {
  const { scheme = "viridis", reverseScheme: reversed, colorRange: range } = style;
  const allowsLog = !range?.some((end) => end !== null && end <= 0);
  const type = style.colorScale ?? (settings?.transform === "log" && allowsLog ? "log" : "linear");
  return colorScale(columns, { scheme, reversed, type, range, rangeOption: "colorRange" });
}

/**
 * The scales of the observations, and of the mean or the ends of its intervals. The observations' serves both where it
 * suits the predictions. It never depends on them, so its legend stays within the values that were observed.
 */
export function responseScales(
  observed: Column | undefined,
  predicted: Column[],
  style: MapStyle,
  settings?: Settings,
): { observed: ColorScale; predicted: ColorScale } {
  if (!observed || predicted.length === 0) {
    const scale = responseScale(observed ? [observed] : predicted, style, settings);
    return { observed: scale, predicted: scale };
  }
  const shared = responseScale([observed], style, settings);
  const [lowest, highest] = centralRange(predicted, SHARING.tail).map((value) => positionOf(shared, value));
  const [min, max] = centralRange([observed], 0).map((value) => positionOf(shared, value));
  const overshoots =
    lowest < Math.min(0, min) - SHARING.overshoot || highest > Math.max(1, max) + SHARING.overshoot;
  const isUnsuited = overshoots || highest - lowest < SHARING.minSpan;
  return { observed: shared, predicted: isUnsuited ? responseScale(predicted, style, settings) : shared };
}

export function sdScale(columns: Column[], style: MapStyle): ColorScale {
  const { sdScale: type = "auto", sdRange: range } = style;
  return colorScale(columns, { scheme: "magma", type, range, rangeOption: "sdRange" });
}

export function contourLevels(contours: MapStyle["contours"], scale: ColorScale): number[] {
  if (contours !== "auto") return [...new Set(contours)];
  // A level at the very end of the values would only trace the noise in a flat region.
  return ticksOf(scale, AUTO_CONTOUR_COUNT)
    .map(({ value }) => Number(value.toPrecision(12)))
    .filter((level) => positionOf(scale, level) > 0.005 && positionOf(scale, level) < 0.995);
}
