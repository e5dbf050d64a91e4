// From a `MapStyle` to colour scales and contour levels: the same in the report, in figures and in the workbench.
import type { Column, Settings } from "../../model/types.js";
import { colorScale, positionOf, type ColorScale } from "../color/scale.js";
import { ticksOf } from "../color/ticks.js";
import type { MapStyle } from "./options.js";

const AUTO_CONTOUR_COUNT = 10;

/** The scale for the response: its observations, its mean or the ends of its intervals. */
export function responseScale(columns: Column[], style: MapStyle, settings?: Settings): ColorScale {
  const { scheme = "viridis", reverseScheme: reversed, colorRange: range } = style;
  const allowsLog = !range?.some((end) => end !== null && end <= 0);
  const type = style.colorScale ?? (settings?.transform === "log" && allowsLog ? "log" : "linear");
  return colorScale(columns, { scheme, reversed, type, range, rangeOption: "colorRange" });
}

export function sdScale(columns: Column[], style: MapStyle): ColorScale {
  const { sdScheme: scheme = "magma", sdScale: type = "auto", sdRange: range } = style;
  return colorScale(columns, { scheme, type, range, rangeOption: "sdRange" });
}

export function contourLevels(contours: MapStyle["contours"], scale: ColorScale): number[] {
  if (contours !== "auto") return [...new Set(contours)];
  // A level at the very end of the values would only trace the noise in a flat region.
  return ticksOf(scale, AUTO_CONTOUR_COUNT)
    .map(({ value }) => Number(value.toPrecision(12)))
    .filter((level) => positionOf(scale, level) > 0.005 && positionOf(scale, level) < 0.995);
}
