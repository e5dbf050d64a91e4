// The colour schemes, and the fixed colours of coasts, text and grid lines.
import * as d3 from "d3-scale-chromatic";
import type { Scheme } from "./names.js";

export const INK = {
  text: "#1f2933",
  shore: "#4a5560",
  land: "#e4e1da",
  ice: "#e2f1fb",
  iceEdge: "#3f8fc4",
  blank: "#ffffff",
  graticule: "#7b8794",
};

/** The colours of an area, of its edge and of a line. */
export const BARRIER_INKS = {
  lasting: [INK.land, INK.shore, INK.text],
  dated: [INK.ice, INK.iceEdge, INK.iceEdge],
};

/** A scheme is divided into shades numbered from 1. Shade 0 means no value, and every shade fits in a byte. */
export const SHADES = 255;

const MAX_DARK_LUMA = 105;

type Interpolator = (share: number) => string;

/** Part of a scheme. The palest ends are left out, because they look like land or like a missing value. */
const part =
  (interpolate: Interpolator, from: number, to: number): Interpolator =>
  (share) =>
    interpolate(from + (to - from) * share);

const INTERPOLATORS: Record<Scheme, Interpolator> = {
  viridis: d3.interpolateViridis,
  magma: part(d3.interpolateMagma, 0.04, 0.92),
  cividis: d3.interpolateCividis,
  plasma: d3.interpolatePlasma,
  turbo: d3.interpolateTurbo,
  blues: part(d3.interpolateBlues, 0.2, 1),
  greens: part(d3.interpolateYlGn, 0.2, 1),
  greys: part(d3.interpolateGreys, 0.3, 1),
  "blue-red": part(d3.interpolateRdBu, 1, 0),
  "brown-green": d3.interpolateBrBG,
};

export interface Colors {
  scheme: Scheme;
  reversed?: boolean;
}

/** The CSS colour of a shade. */
export function colorOf({ scheme, reversed }: Colors, shade: number): string {
  return INTERPOLATORS[scheme]((reversed ? SHADES - shade : shade - 1) / (SHADES - 1));
}

/** The red, green and blue of a colour that is written as "#rrggbb" or "rgb(r, g, b)". */
function channelsOf(color: string): number[] {
  const [pattern, radix] = color.startsWith("#") ? [/\w\w/g, 16] : [/\d+/g, 10];
  return Array.from(color.matchAll(pattern), ([digits]) => parseInt(digits, radix));
}

/** The red, green and blue bytes of each shade, starting with shade 0. */
export function palette(colors: Colors): Uint8Array {
  const bytes = new Uint8Array(3 * (SHADES + 1));
  for (let shade = 1; shade <= SHADES; shade++) bytes.set(channelsOf(colorOf(colors, shade)), 3 * shade);
  return bytes;
}

/** The colour of a line that shows on a shade: white on dark shades, and dark on the others. */
export function contrastTo(colors: Colors, shade: number): string {
  const [red, green, blue] = channelsOf(colorOf(colors, shade));
  return 0.3 * red + 0.59 * green + 0.11 * blue < MAX_DARK_LUMA ? INK.blank : INK.text;
}

/** Evenly spaced colours, for the gradient of a legend. */
export function gradientStops(colors: Colors): string[] {
  return Array.from({ length: 33 }, (_, i) => colorOf(colors, 1 + ((SHADES - 1) * i) / 32));
}
