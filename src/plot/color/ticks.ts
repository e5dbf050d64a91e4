// Round values along a colour scale, for its legend and for contours.
import { formatExactly, formatToStep, multiples, roundStep } from "../text/numbers.js";
import { positionOf, type ColorScale } from "./scale.js";

export interface Tick {
  value: number;
  text: string;
}

/** From the densest set of ticks within a decade to the sparsest. */
const MANTISSAS = [[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]];

function linearTicks({ low, high }: ColorScale, count: number): Tick[] {
  const step = roundStep((high - low) / count);
  return multiples(low, high, step).map((value) => ({ value, text: formatToStep(value, step) }));
}

function logTicks({ low, high }: ColorScale, count: number): Tick[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const powers = multiples(first, last, Math.ceil(Math.max(1, last - first - 2) / count));
  const candidates = MANTISSAS.map((mantissas) =>
    powers
      .flatMap((power) => mantissas.map((mantissa) => Number(`${mantissa}e${power}`)))
      .filter((value) => value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9)),
  );
  const values = candidates.find(({ length }) => length <= count) ?? candidates[candidates.length - 1];
  return values.map((value) => ({ value, text: formatExactly(value) }));
}

/** Up to about `count` ticks. */
export function ticksOf(scale: ColorScale, count: number): Tick[] {
  const ticks = scale.log ? logTicks(scale, count) : [];
  return ticks.length >= 3 ? ticks : linearTicks(scale, count);
}

/** The labels that fit along a legend of this length, each with its position from 0 to 1. */
export function legendTicks(scale: ColorScale, pixels: number): { at: number; text: string }[] {
  const longest = Math.max(...ticksOf(scale, 5).map(({ text }) => text.length));
  return ticksOf(scale, Math.max(4, pixels / Math.max(42, 8 * longest + 10))).map(({ value, text }) => ({
    at: positionOf(scale, value),
    text,
  }));
}
