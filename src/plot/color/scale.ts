// From values to colours. Every scheme is perceptually uniform, and readable with colour blindness.
import { interpolateCividis, interpolateMagma, interpolateViridis } from "d3-scale-chromatic";
import type { Column } from "../../model/types.js";
import { formatToStep, multiples, roundStep } from "../text/numbers.js";

export type Scheme = "viridis" | "magma" | "cividis";

/** The colours of all on a map that is not data. */
export const INK = {
  text: "#1f2933",
  shore: "#4a5560",
  land: "#e4e1da",
  blank: "#ffffff",
  graticule: "#7b8794",
};

/** Shades are numbered from 1, which leaves 0 for no value, and fits a byte. */
export const SHADES = 255;
const SCHEMES = {
  viridis: interpolateViridis,
  // Its palest end would pass for land, or for no value.
  magma: (share: number) => interpolateMagma(0.04 + 0.88 * share),
  cividis: interpolateCividis,
};

export interface ColorScale {
  scheme: Scheme;
  low: number;
  high: number;
  /** Whether any value lies past that end, and so shares its colour. */
  below: boolean;
  above: boolean;
}

export function isScheme(name: string): name is Scheme {
  return Object.hasOwn(SCHEMES, name);
}

/** The CSS colour of a shade. */
export function colorOf(scheme: Scheme, shade: number): string {
  return SCHEMES[scheme]((shade - 1) / (SHADES - 1));
}

/** Red, green and blue of each shade in turn, from shade 0. */
export function palette(scheme: Scheme): Uint8Array {
  const bytes = new Uint8Array(3 * (SHADES + 1));
  for (let shade = 1; shade <= SHADES; shade++) {
    const color = colorOf(scheme, shade);
    const [pattern, radix] = color.startsWith("#") ? [/\w\w/g, 16] : [/\d+/g, 10];
    const channels = Array.from(color.matchAll(pattern), ([digits]) => parseInt(digits, radix));
    bytes.set(channels, 3 * shade);
  }
  return bytes;
}

export function shadeOf({ low, high }: ColorScale, value: number): number {
  if (!Number.isFinite(value)) return 0;
  return 1 + Math.round((SHADES - 1) * Math.max(0, Math.min(1, (value - low) / (high - low))));
}

const SAMPLE = 20_000;
const TAIL = 0.01;
/** A tail is cut only when it would take up more than this share of the colours. */
const LONG_TAIL = 0.15;

/** One scale for all the columns. By default it spans their values, less any long thin tail. */
export function colorScale(scheme: Scheme, columns: Column[], range?: readonly [number, number]): ColorScale {
  let [least, most] = [Infinity, -Infinity];
  const sample: number[] = [];
  for (const column of columns) {
    const share = SAMPLE / column.length;
    for (let i = 0; i < column.length; i++) {
      const value = column[i] ?? NaN;
      if (!Number.isFinite(value)) continue;
      if (value < least) least = value;
      if (value > most) most = value;
      // Multiples of the golden ratio never fall into step with the rows of a grid.
      if ((i * 0.618_033_988_749_895) % 1 < share) sample.push(value);
    }
  }
  const [low, high] = range ?? spanOf(Float64Array.from(sample).sort(), least, most);
  const slack = (high - low) / SHADES;
  return { scheme, low, high, below: least < low - slack, above: most > high + slack };
}

function spanOf(sorted: Float64Array, least: number, most: number): [number, number] {
  if (least > most) return [0, 1];
  if (most - least <= 1e-12 * Math.abs(most)) {
    const margin = Math.abs(most) / 100 || 1;
    return [least - margin, most + margin];
  }
  const cut = Math.floor(TAIL * sorted.length);
  const [low, high] = [sorted[cut], sorted[sorted.length - 1 - cut]];
  if (cut === 0 || !(high - low > 1e-9 * (most - least))) return [least, most];
  const long = LONG_TAIL * (most - least);
  return [low - least > long ? low : least, most - high > long ? high : most];
}

/** Labels for a legend so many pixels long, each with its place from 0 to 1. */
export function legendTicks({ low, high }: ColorScale, pixels: number): { at: number; text: string }[] {
  const longest = Math.max(...[low, high].map((end) => formatToStep(end, (high - low) / 5).length));
  const step = roundStep((high - low) / Math.max(4, pixels / Math.max(42, 8 * longest + 10)));
  return multiples(low, high, step).map((value) => ({
    at: (value - low) / (high - low),
    text: formatToStep(value, step),
  }));
}

/** Evenly spaced colours that a gradient can run through. */
export function gradientStops(scheme: Scheme): string[] {
  return Array.from({ length: 33 }, (_, i) => colorOf(scheme, 1 + ((SHADES - 1) * i) / 32));
}
