// The interval of a variance on the log scale: a value that varies over the grid, plus the log of an inverse gamma.
import { interpolate, quantilesOf } from "../../inference/quadrature/line.js";
import { TAIL } from "../../numerics/mixture.js";
import { normal } from "../../numerics/student.js";

const BINS = 96;

/** log(shape / G) for G ~ Gamma(shape), at evenly spaced normal scores from −4 to 4. Undefined for an infinite shape. */
export function logGammaQuantiles(shape: number): number[] | undefined {
  if (shape === Infinity) return undefined;
  const [step, start] = [0.25 / Math.sqrt(shape), -5 / Math.sqrt(shape)];
  const samples = Array.from({ length: 81 }, (_, i) => start + i * step).map((x) => ({
    logDensity: -shape * (x + Math.expm1(-x)),
  }));
  const quantile = quantilesOf(samples);
  return Array.from({ length: 65 }, (_, k) => start + step * quantile(normal().cdf(k / 8 - 4)));
}

/** The central interval of a weighted value plus independent noise, whose quantiles are from `logGammaQuantiles`. */
export function noisyInterval(values: number[], weights: number[], noise: number[] | undefined): number[] {
  const lowest = Math.min(...values);
  const width = (Math.max(...values) - lowest) / (BINS - 1);
  const total = weights.reduce((a, b) => a + b);
  const bins = new Float64Array(BINS + 1);
  values.forEach((value, i) => {
    const position = width > 0 ? (value - lowest) / width : 0;
    const bin = Math.floor(position);
    bins[bin] += ((bin + 1 - position) * weights[i]) / total;
    bins[bin + 1] += ((position - bin) * weights[i]) / total;
  });

  // The share of the values below x, taking each bin as evenly filled.
  const below = new Float64Array(BINS + 2);
  for (let bin = 0; bin <= BINS; bin++) below[bin + 1] = below[bin] + bins[bin];
  const share = (x: number): number => {
    const position = Math.max(0, Math.min(BINS, (x - lowest) / width + 0.5));
    return below[Math.floor(position)] + (position - Math.floor(position)) * bins[Math.floor(position)];
  };
  const shifts = noise ?? [0];
  if (width < 1e-9)
    return [TAIL, 1 - TAIL].map(
      (level) => lowest + (noise ? interpolate(noise, 8 * normal().quantile(level) + 32) : 0),
    );
  const masses = shifts.map((_, k) => (noise ? Math.exp(-0.5 * (k / 8 - 4) ** 2) : 1));
  const mass = masses.reduce((a, b) => a + b);

  return [TAIL, 1 - TAIL].map((level) => {
    let [low, high] = [lowest + shifts[0] - width, lowest + BINS * width + shifts[shifts.length - 1]];
    for (let step = 0; step < 30; step++) {
      const middle = (low + high) / 2;
      let sum = 0;
      for (let k = 0; k < shifts.length; k++) sum += masses[k] * share(middle - shifts[k]);
      if (sum < level * mass) low = middle;
      else high = middle;
    }
    return low;
  });
}
