// One-dimensional integration of a log density on evenly spaced points. For a smooth density the plain sum is
// exact to many digits once the step is about a standard deviation.

export interface Line<Sample> {
  start: number;
  step: number;
  samples: Sample[];
}

interface Sampled {
  logDensity: number;
}

export interface LinePlan {
  center: number;
  step: number;
  /** Stop where the log density has fallen this far below its maximum, or is falling and below `floor`. */
  drop: number;
  floor: number;
}

/** A second difference past this, at a point that carries weight, means that the step is too long. */
const MAX_SECOND_DIFFERENCE = 3.2;
const MAX_HALVINGS = 3;
const MAX_STEPS_EACH_WAY = 60;
const SUBSTEPS = 6;

export const highestLogDensity = (samples: Sampled[]): number =>
  Math.max(...samples.map(({ logDensity }) => logDensity));

/** Samples outward from the centre until the density is negligible, and halves the step where it was too long. */
export async function sampleLine<Sample extends Sampled>(
  sample: (x: number) => Promise<Sample>,
  { center, step, drop, floor }: LinePlan,
): Promise<Line<Sample>> {
  let samples = [await sample(center)];
  let start = center;
  for (const direction of [1, -1]) {
    for (let k = 1; k <= MAX_STEPS_EACH_WAY; k++) {
      const last = samples[direction > 0 ? samples.length - 1 : 0];
      const next = await sample(center + direction * k * step);
      if (direction > 0) samples.push(next);
      else [samples, start] = [[next, ...samples], center - k * step];
      if (
        next.logDensity <= last.logDensity &&
        next.logDensity <= Math.max(highestLogDensity(samples) - drop, floor)
      )
        break;
    }
  }

  for (let halving = 0; halving < MAX_HALVINGS && isTooCoarse(samples, floor + drop); halving++) {
    const finer = [samples[0]];
    for (let i = 1; i < samples.length; i++) finer.push(await sample(start + (i - 0.5) * step), samples[i]);
    [samples, step] = [finer, step / 2];
  }
  return { start, step, samples };
}

function isTooCoarse(samples: Sampled[], peak: number): boolean {
  const top = Math.max(highestLogDensity(samples), peak);
  return samples.some(({ logDensity }, i) => {
    if (i === 0 || i === samples.length - 1) return false;
    const secondDifference = 2 * logDensity - samples[i - 1].logDensity - samples[i + 1].logDensity;
    return Math.min(secondDifference, 100) * Math.exp(logDensity - top) > MAX_SECOND_DIFFERENCE;
  });
}

/** The log of the integral. */
export function logMass({ step, samples }: Line<Sampled>): number {
  const top = highestLogDensity(samples);
  if (top === -Infinity) return top;
  return top + Math.log(step * samples.reduce((sum, { logDensity }) => sum + Math.exp(logDensity - top), 0));
}

/** The cubic through the four values nearest to a position among them, counted from 0. */
export function interpolate(values: ArrayLike<number>, position: number): number {
  const size = Math.min(4, values.length);
  const first = Math.max(0, Math.min(values.length - size, Math.floor(position) - 1));
  let sum = 0;
  for (let i = 0; i < size; i++) {
    let term = values[first + i];
    for (let j = 0; j < size; j++) if (j !== i) term *= (position - first - j) / (i - j);
    sum += term;
  }
  return sum;
}

/** The quantile function of the density whose logs are given, as a position among them. */
export function quantilesOf(samples: Sampled[]): (probability: number) => number {
  const top = highestLogDensity(samples);
  const logDensities = samples.map(({ logDensity }) => Math.max(logDensity - top, -30));
  const cumulative = new Float64Array(SUBSTEPS * (logDensities.length - 1) + 1);
  for (let k = 1; k < cumulative.length; k++) {
    const position = (k - 0.5) / SUBSTEPS;
    // Beside a sudden drop a cubic would overshoot.
    const cap =
      Math.max(logDensities[Math.floor(position)], logDensities[Math.ceil(position)]) +
      MAX_SECOND_DIFFERENCE / 8;
    cumulative[k] = cumulative[k - 1] + Math.exp(Math.min(interpolate(logDensities, position), cap));
  }
  return (probability) => {
    const mass = probability * cumulative[cumulative.length - 1];
    let [low, high] = [0, cumulative.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] < mass) low = middle;
      else high = middle;
    }
    return (low + (mass - cumulative[low]) / (cumulative[high] - cumulative[low] || 1)) / SUBSTEPS;
  };
}
