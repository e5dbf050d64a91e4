// Colour scales: which values lie at the two ends of a scheme, and where the others fall between them.
import { InputError } from "../../errors.js";
import type { Column } from "../../model/types.js";
import { formatNumber } from "../text/numbers.js";
import type { ScaleType } from "./names.js";
import { SHADES, type Colors } from "./schemes.js";

export interface ColorScale extends Colors {
  log: boolean;
  low: number;
  high: number;
  /** Whether any value lies beyond that end, and so shares its colour. */
  below: boolean;
  above: boolean;
}

export interface ScaleOptions extends Colors {
  /** "auto" is logarithmic when a linear scale would crowd most values into its lowest colours. Default: "linear". */
  type?: ScaleType | "auto";
  /** An end that is null comes from the values. */
  range?: readonly [number | null, number | null];
  /** The option that gave `range`, for errors. */
  rangeOption?: string;
}

const MAX_SAMPLE = 20_000;
const TAIL_PROBABILITY = 0.01;
/** A tail is left out of the scale only if it would take more than this share of the colours. */
const MAX_TAIL_SHARE = 0.15;
/**
 * "auto" is logarithmic if the median is below this share of the linear scale, whose ends are at least this ratio apart.
 * It spans at most `maxRatio`, since a standard deviation can be almost 0 at the observations.
 */
const AUTO_LOG = { medianShare: 0.25, ratio: 4, maxRatio: 1000 };

/** The extremes of some values, and a sorted sample of them. */
interface Distribution {
  min: number;
  max: number;
  sample: Float64Array;
}

/** Values for which `convert` is not finite are left out. */
function distributionOf(columns: Column[], convert: (value: number) => number = Number): Distribution {
  let [min, max] = [Infinity, -Infinity];
  const sample: number[] = [];
  for (const column of columns) {
    const share = MAX_SAMPLE / column.length;
    for (let i = 0; i < column.length; i++) {
      const value = convert(column[i] ?? NaN);
      if (!Number.isFinite(value)) continue;
      if (value < min) min = value;
      if (value > max) max = value;
      // Sampling by multiples of the golden ratio cannot alias with the rows of a grid.
      if ((i * 0.618_033_988_749_895) % 1 < share) sample.push(value);
    }
  }
  return { min, max, sample: Float64Array.from(sample).sort() };
}

/** The range of the values, without any long thin tail. */
function defaultRange({ min, max, sample }: Distribution): [number, number] {
  if (min > max) return [0, 1];
  if (max - min <= 1e-12 * Math.abs(max)) return [min, max + (Math.abs(max) / 100 || 1)];
  const tail = Math.floor(TAIL_PROBABILITY * sample.length);
  const [low, high] = [sample[tail], sample[sample.length - 1 - tail]];
  if (tail === 0 || !(high - low > 1e-9 * (max - min))) return [min, max];
  const longest = MAX_TAIL_SHARE * (max - min);
  return [low - min > longest ? low : min, max - high > longest ? high : max];
}

/** The quantiles at `tail` and 1 − `tail`; NaN if there are no values. */
export function centralRange(columns: Column[], tail: number): [number, number] {
  const { sample } = distributionOf(columns);
  const cut = Math.floor(tail * sample.length);
  return [sample[cut] ?? NaN, sample[sample.length - 1 - cut] ?? NaN];
}

function suitsLog(columns: Column[], range: ScaleOptions["range"]): boolean {
  if (range?.some((end) => end !== null && end <= 0)) return false;
  const distribution = distributionOf(columns);
  const [low, high] = defaultRange(distribution);
  const median = distribution.sample[distribution.sample.length >> 1];
  return median > 0 && median - low < AUTO_LOG.medianShare * (high - low) && high > AUTO_LOG.ratio * low;
}

/** One scale for all the columns. */
export function colorScale(columns: Column[], options: ScaleOptions): ColorScale {
  const { scheme, reversed, type, range, rangeOption: option } = options;
  const log = type === "log" || (type === "auto" && suitsLog(columns, range));
  const distribution = distributionOf(columns, log ? Math.log : Number);
  const defaults = defaultRange(distribution).map(log ? Math.exp : Number);
  const high = range?.[1] ?? defaults[1];
  const low =
    range?.[0] ?? (type === "auto" && log ? Math.max(defaults[0], high / AUTO_LOG.maxRatio) : defaults[0]);
  if (!(low < high && Number.isFinite(high - low))) {
    throw new InputError(
      `The colour range is [${Number(low.toPrecision(6))}, ${Number(high.toPrecision(6))}]. Give two numbers, the lower first.`,
      { option },
    );
  }
  if (log && low <= 0) {
    const message = `A log scale needs a range above 0, and this one starts at ${formatNumber(low)}.`;
    throw new InputError(message, { option });
  }
  if (log && distribution.min > distribution.max && distributionOf(columns).sample.length > 0)
    throw new InputError("A log scale needs values above 0, and this map has none.");
  return withEndsFor(columns, { scheme, reversed, log, low, high, below: false, above: false });
}

/** A diverging scale with 0 in the middle, for differences. */
export function divergingScale(values: Column): ColorScale {
  const [, high] = defaultRange(distributionOf([values], Math.abs));
  return colorScale([values], { scheme: "blue-red", range: [-high, high] });
}

/** The same colours, with `below` and `above` set for these values. */
export function withEndsFor(columns: Column[], scale: ColorScale): ColorScale {
  const { min, max } = distributionOf(columns);
  return {
    ...scale,
    below: positionOf(scale, min) < -1 / SHADES,
    above: positionOf(scale, max) > 1 + 1 / SHADES,
  };
}

/** 0 at the low end of the scale, and 1 at the high end. */
export function positionOf({ log, low, high }: ColorScale, value: number): number {
  return log ? Math.log(Math.max(0, value) / low) / Math.log(high / low) : (value - low) / (high - low);
}

export function shadeOf(scale: ColorScale, value: number): number {
  if (!Number.isFinite(value)) return 0;
  return 1 + Math.round((SHADES - 1) * Math.max(0, Math.min(1, positionOf(scale, value))));
}
