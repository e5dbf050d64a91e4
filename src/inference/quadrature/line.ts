// One-dimensional integration of a log density on evenly spaced points. For a smooth density the plain sum is
// exact to many digits once the step is about a standard deviation.

export interface Line<Sample> {
  start: number;
  step: number;
  samples: Sample[];
}

interface Height {
  height: number;
}

export interface Walk {
  centre: number;
  step: number;
  /** Stop where the height has fallen this far below the line's top, or is falling and below `floor`. */
  drop: number;
  floor: number;
}

/** A second difference past this, at a point that carries weight, means that the step is too long. */
const SHARPEST = 3.2;
const MOST_HALVINGS = 3;
const MOST_EACH_WAY = 60;
const FINE = 6;

export const topOf = (samples: Height[]): number => Math.max(...samples.map(({ height }) => height));

/** Walks out each way from the centre until the density has died away, and halves the step where it was too long. */
export async function walk<Sample extends Height>(
  sample: (x: number) => Promise<Sample>,
  { centre, step, drop, floor }: Walk,
): Promise<Line<Sample>> {
  let samples = [await sample(centre)];
  let start = centre;
  for (const direction of [1, -1]) {
    for (let k = 1; k <= MOST_EACH_WAY; k++) {
      const last = samples[direction > 0 ? samples.length - 1 : 0];
      const next = await sample(centre + direction * k * step);
      if (direction > 0) samples.push(next);
      else [samples, start] = [[next, ...samples], centre - k * step];
      if (next.height <= last.height && next.height <= Math.max(topOf(samples) - drop, floor)) break;
    }
  }

  for (let halving = 0; halving < MOST_HALVINGS && isTooCoarse(samples, floor + drop); halving++) {
    const finer = [samples[0]];
    for (let i = 1; i < samples.length; i++) finer.push(await sample(start + (i - 0.5) * step), samples[i]);
    [samples, step] = [finer, step / 2];
  }
  return { start, step, samples };
}

function isTooCoarse(samples: Height[], peak: number): boolean {
  const top = Math.max(topOf(samples), peak);
  return samples.some(({ height }, i) => {
    if (i === 0 || i === samples.length - 1) return false;
    const bend = 2 * height - samples[i - 1].height - samples[i + 1].height;
    return Math.min(bend, 100) * Math.exp(height - top) > SHARPEST;
  });
}

/** The log of the integral. */
export function logMass({ step, samples }: Line<Height>): number {
  const top = topOf(samples);
  if (top === -Infinity) return top;
  return top + Math.log(step * samples.reduce((sum, { height }) => sum + Math.exp(height - top), 0));
}

/** The cubic through the four values nearest to a place among them, counted from 0. */
export function interpolate(values: ArrayLike<number>, place: number): number {
  const size = Math.min(4, values.length);
  const first = Math.max(0, Math.min(values.length - size, Math.floor(place) - 1));
  let sum = 0;
  for (let i = 0; i < size; i++) {
    let term = values[first + i];
    for (let j = 0; j < size; j++) if (j !== i) term *= (place - first - j) / (i - j);
    sum += term;
  }
  return sum;
}

/** The quantile function of the density whose logs are given, as a place among them. */
export function quantilesOf(samples: Height[]): (probability: number) => number {
  const top = topOf(samples);
  const heights = samples.map(({ height }) => Math.max(height - top, -30));
  const cumulative = new Float64Array(FINE * (heights.length - 1) + 1);
  for (let k = 1; k < cumulative.length; k++) {
    const place = (k - 0.5) / FINE;
    // Beside a cliff a cubic would overshoot.
    const cap = Math.max(heights[Math.floor(place)], heights[Math.ceil(place)]) + SHARPEST / 8;
    cumulative[k] = cumulative[k - 1] + Math.exp(Math.min(interpolate(heights, place), cap));
  }
  return (probability) => {
    const mass = probability * cumulative[cumulative.length - 1];
    let [low, high] = [0, cumulative.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] < mass) low = middle;
      else high = middle;
    }
    return (low + (mass - cumulative[low]) / (cumulative[high] - cumulative[low] || 1)) / FINE;
  };
}
