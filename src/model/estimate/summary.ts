// Means, standard deviations and intervals of the parameters, in the caller's units, from the grid.
import { dot, solveLower } from "../../numerics/dense.js";
import { toBeta, type Basis } from "../../process/regression.js";
import { weightedPoints, type Grid } from "../../inference/quadrature/grid.js";
import { interpolate, quantilesOf } from "../../inference/quadrature/line.js";
import { exactly, Mixture, TAIL, type Estimate } from "../../numerics/mixture.js";
import type { Prior } from "../../likelihood/priors.js";
import type { Node } from "../../likelihood/gaussian.js";
import { normal, student } from "../../numerics/student.js";
import type { Image, Transport } from "../../inference/quadrature/transport.js";

export interface Summary {
  sigma2: Estimate;
  tau2: Estimate;
  phi: Estimate;
  nu: Estimate;
  beta: Estimate[];
}

/** Intervals come from a Fibonacci lattice of this many pairs of scores, out to 4. */
const LATTICE = [987, 610];
const BINS = 96;

export function summarizeGrid(grid: Grid, transport: Transport, prior: Prior, basis: Basis): Summary {
  const { points, weights } = weightedPoints(grid);
  const { nu, df } = points[0];
  const shape = df / 2;
  const unit = basis.scale ** 2;
  const cloud = cloudOf(transport);
  const noise = logGammaQuantiles(shape);

  // Given phi and alpha, a variance is its `scale` times shape / Gamma(shape).
  const variance = (share: (alpha: number) => number): Estimate => {
    if (share(points[0].alpha) === 0) return exactly(0);
    const { mean, sd } = moments(
      points.map(({ sill, alpha }) => unit * sill * share(alpha)),
      weights,
    );
    const inflation = shape === Infinity ? 1 : shape > 1 ? shape / (shape - 1) : Infinity;
    const excess = shape > 2 ? 1 / (shape - 2) : Infinity;
    const logs = cloud.images.map(({ logSill, v }) => logSill + Math.log(unit * share(prior.alphaAt(v))));
    const [lower, upper] = interval(logs, cloud.weights, noise).map(Math.exp);
    return {
      mean: inflation * mean,
      sd: inflation * Math.sqrt(sd * sd + excess * (sd * sd + mean * mean)),
      lower,
      upper,
    };
  };

  const [lower, upper] = [TAIL, 1 - TAIL].map((level) =>
    prior.phiAt(transport.at(normal().quantile(level), 0).t),
  );
  return {
    sigma2: variance(() => 1),
    tau2: variance((alpha) => alpha),
    phi: {
      ...moments(
        points.map(({ phi }) => phi),
        weights,
      ),
      lower,
      upper,
    },
    nu: exactly(nu),
    beta: summarizeBeta(points, weights, basis),
  };
}

/** Each coefficient is a mixture of t's over the nodes. */
export function summarizeBeta(nodes: Node[], weights: Float64Array, basis: Basis): Estimate[] {
  const betas = nodes.map(({ coefficients }) => toBeta(basis, coefficients));
  const mixture = new Mixture(weights, student(nodes[0].df));
  return Array.from(basis.offset, (_, j) => {
    const contrast = solveLower(
      basis.root,
      basis.offset.map((_, i) => Number(i === j)),
    );
    nodes.forEach(({ root, sill }, k) => {
      const whitened = solveLower(root, contrast.slice());
      mixture.centres[k] = betas[k][j];
      mixture.scales[k] = basis.scale * Math.sqrt(sill * dot(whitened, whitened));
    });
    return mixture.estimate();
  });
}

function moments(values: number[], weights: Float64Array): { mean: number; sd: number } {
  const mean = dot(values, weights);
  return {
    mean,
    sd: Math.sqrt(
      dot(
        values.map((value) => (value - mean) ** 2),
        weights,
      ),
    ),
  };
}

function cloudOf(transport: Transport): { images: Image[]; weights: number[] } {
  const [size, turn] = LATTICE;
  const cloud: ReturnType<typeof cloudOf> = { images: [], weights: [] };
  for (let i = 0; i < size; i++) {
    const first = (8 * (i + 0.5)) / size - 4;
    const second = (8 * (((i * turn) % size) + 0.5)) / size - 4;
    if (first * first + second * second > 16) continue;
    cloud.images.push(transport.at(first, second));
    cloud.weights.push(Math.exp(-0.5 * (first * first + second * second)));
  }
  return cloud;
}

/** log(shape / G) for G ~ Gamma(shape), at evenly spaced normal scores from −4 to 4. Undefined when it is 0. */
function logGammaQuantiles(shape: number): number[] | undefined {
  if (shape === Infinity) return undefined;
  const [step, start] = [0.25 / Math.sqrt(shape), -5 / Math.sqrt(shape)];
  const heights = Array.from({ length: 81 }, (_, i) => start + i * step).map((x) => ({
    height: -shape * (x + Math.expm1(-x)),
  }));
  const quantile = quantilesOf(heights);
  return Array.from({ length: 65 }, (_, k) => start + step * quantile(normal().cdf(k / 8 - 4)));
}

/** The central interval of a weighted value plus independent noise. */
function interval(values: number[], weights: number[], noise: number[] | undefined): number[] {
  const least = Math.min(...values);
  const width = (Math.max(...values) - least) / (BINS - 1);
  const total = weights.reduce((a, b) => a + b);
  const bins = new Float64Array(BINS + 1);
  values.forEach((value, i) => {
    const place = width > 0 ? (value - least) / width : 0;
    const bin = Math.floor(place);
    bins[bin] += ((bin + 1 - place) * weights[i]) / total;
    bins[bin + 1] += ((place - bin) * weights[i]) / total;
  });

  // The share of the values below x, taking each bin as evenly filled.
  const below = new Float64Array(BINS + 2);
  for (let bin = 0; bin <= BINS; bin++) below[bin + 1] = below[bin] + bins[bin];
  const share = (x: number): number => {
    const place = Math.max(0, Math.min(BINS, (x - least) / width + 0.5));
    return below[Math.floor(place)] + (place - Math.floor(place)) * bins[Math.floor(place)];
  };
  const shifts = noise ?? [0];
  if (width < 1e-9)
    return [TAIL, 1 - TAIL].map(
      (level) => least + (noise ? interpolate(noise, 8 * normal().quantile(level) + 32) : 0),
    );
  const masses = shifts.map((_, k) => (noise ? Math.exp(-0.5 * (k / 8 - 4) ** 2) : 1));
  const mass = masses.reduce((a, b) => a + b);

  return [TAIL, 1 - TAIL].map((level) => {
    let [low, high] = [least + shifts[0] - width, least + BINS * width + shifts[shifts.length - 1]];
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
