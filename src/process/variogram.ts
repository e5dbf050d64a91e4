// The classical semivariogram, and a covariance family fitted to it by weighted least squares.
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";
import type { CorrelationTable } from "../covariance/table.js";

export interface Bins {
  pairs: number[];
  distance: number[];
  gamma: number[];
}

export interface Curve {
  sigma2: number;
  tau2: number;
  phi: number;
}

interface BinningJob {
  points: Float64Array;
  values: Float64Array;
  /** If given, only sites with equal times are paired. */
  times?: Float64Array;
  bins: number;
  cutoff: number;
  /** For each chunk and bin: the count, the sum of distances and the sum of squared differences. */
  sums: Float64Array;
}

const SITES_PER_CHUNK = 64;

export const variogramTask: Task<BinningJob> = {
  name: "variogram",
  start({ points, values, times, bins, cutoff, sums }) {
    const binsPerUnit = bins / cutoff;
    return (chunk) => {
      const chunkSums = new Float64Array(3 * bins);
      for (let i = chunk * SITES_PER_CHUNK; i < Math.min(values.length, (chunk + 1) * SITES_PER_CHUNK); i++) {
        const [x, y, z, value] = [points[3 * i], points[3 * i + 1], points[3 * i + 2], values[i]];
        for (let j = 0; j < i; j++) {
          if (times && times[j] !== times[i]) continue;
          const squared =
            (points[3 * j] - x) ** 2 + (points[3 * j + 1] - y) ** 2 + (points[3 * j + 2] - z) ** 2;
          if (squared > cutoff * cutoff) continue;
          // A bin includes its upper end, and the first includes distance 0 too.
          const distance = Math.sqrt(squared);
          const at = 3 * Math.max(0, Math.min(bins, Math.ceil(distance * binsPerUnit)) - 1);
          chunkSums[at] += 1;
          chunkSums[at + 1] += distance;
          chunkSums[at + 2] += (values[j] - value) ** 2;
        }
      }
      sums.set(chunkSums, 3 * bins * chunk);
    };
  },
};

/** The empirical semivariogram, without its empty bins. */
export async function binPairs(run: Run, job: Omit<BinningJob, "sums">): Promise<Bins> {
  const chunks = Math.ceil(job.values.length / SITES_PER_CHUNK);
  const sums = run.allocate(Float64Array, 3 * job.bins * chunks);
  await run.parallel(variogramTask, { ...job, sums }, { chunks, cost: 1e-6 * job.values.length ** 2 });
  const totals = new Float64Array(3 * job.bins);
  sums.forEach((sum, at) => (totals[at % totals.length] += sum));
  const bins: Bins = { pairs: [], distance: [], gamma: [] };
  for (let at = 0; at < totals.length; at += 3) {
    if (totals[at] === 0) continue;
    bins.pairs.push(totals[at]);
    bins.distance.push(totals[at + 1] / totals[at]);
    bins.gamma.push(totals[at + 2] / totals[at] / 2);
  }
  return bins;
}

const SCAN_STEPS = 24;

/** Minimises Σ pairs / distance² · error², as gstat does by default, with a sill and a nugget of 0 or more. */
export async function fitCurve(table: CorrelationTable, nu: number, bins: Bins): Promise<Curve> {
  const longest = bins.distance[bins.distance.length - 1];
  const weights = bins.pairs.map((pairs, k) =>
    bins.distance[k] > 0 ? pairs / (bins.distance[k] / longest) ** 2 : 0,
  );

  // Given phi the problem is linear. phi is found by a grid search, repeated on ever narrower intervals.
  let best = { sigma2: 0, tau2: 0, phi: NaN, loss: Infinity };
  let [low, high] = [Math.log(0.05 / longest), Math.log((20 * bins.pairs.length) / longest)];
  while (high - low > 1e-7) {
    const step = (high - low) / SCAN_STEPS;
    for (let k = 0; k <= SCAN_STEPS; k++) {
      const phi = Math.exp(low + k * step);
      const unitGamma = (await table.correlations(nu, phi, bins.distance)).map(
        (correlation) => 1 - correlation,
      );
      const line = fitLine(unitGamma, bins.gamma, weights);
      if (line.loss < best.loss) best = { ...line, phi };
    }
    [low, high] = [Math.max(low, Math.log(best.phi) - step), Math.min(high, Math.log(best.phi) + step)];
  }
  return { sigma2: best.sigma2, tau2: best.tau2, phi: best.phi };
}

/** Weighted least squares for y = tau2 + sigma2·x, with neither coefficient negative. */
function fitLine(
  x: Float64Array,
  y: number[],
  weights: number[],
): { sigma2: number; tau2: number; loss: number } {
  const sum = (term: (k: number) => number): number =>
    weights.reduce((total, weight, k) => total + weight * term(k), 0);
  const [meanX, meanY] = [sum((k) => x[k]) / sum(() => 1), sum((k) => y[k]) / sum(() => 1)];
  let sigma2 = Math.max(
    0,
    sum((k) => (x[k] - meanX) * (y[k] - meanY)) / sum((k) => (x[k] - meanX) ** 2) || 0,
  );
  let tau2 = meanY - sigma2 * meanX;
  if (tau2 < 0) [sigma2, tau2] = [sum((k) => x[k] * y[k]) / sum((k) => x[k] * x[k]), 0];
  return { sigma2, tau2, loss: sum((k) => (y[k] - tau2 - sigma2 * x[k]) ** 2) };
}
