// The posterior of two free parameters, from the adaptive grid.
import { cubature } from "../../inference/quadrature/cubature.js";
import { fillGrid, weightedPoints, type Grid } from "../../inference/quadrature/grid.js";
import { interpolated } from "../../inference/quadrature/interpolate.js";
import { QuantileMap, type MappedPoint } from "../../inference/quadrature/quantile-map.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import { exactly, TAIL, type Estimate } from "../../numerics/mixture.js";
import { normal } from "../../numerics/student.js";
import { usableNodes, type Estimation, type Problem } from "./problem.js";
import { summarizeBeta, weightedMoments, type Summary } from "./summary.js";
import { logGammaQuantiles, noisyInterval } from "./variance-interval.js";

/** The variances' intervals come from a Fibonacci lattice of pairs of normal scores. */
const [LATTICE_SIZE, LATTICE_GENERATOR] = [987, 610];
const MAX_SCORE = 4;

export async function estimateByGrid<Conditional extends PosteriorNode>(
  problem: Problem<Conditional>,
): Promise<Estimation<Conditional>> {
  const { grid, map, usable } = await integrateOnGrid(problem);
  return { ...usable, summary: summarizeGrid(grid, map, problem) };
}

/** The grid, its map with the log of the sill as the statistic, and the nodes of prediction. */
export async function integrateOnGrid<Conditional extends PosteriorNode>({
  likelihood: exact,
  mode,
  wantsFewNodes,
}: Problem<Conditional>): Promise<{
  grid: Grid<Conditional>;
  map: QuantileMap<PosteriorNode>;
  usable: ReturnType<typeof usableNodes<Conditional>>;
}> {
  const likelihood = await interpolated(exact, mode);
  const grid = await fillGrid(likelihood, mode);
  const map = new QuantileMap<PosteriorNode>(grid, likelihood.space, ({ sill }) => Math.log(sill));
  const rule = cubature(likelihood, wantsFewNodes);
  const points = [];
  for (const scores of rule) {
    const { first, second } = map.at(scores.first, scores.second);
    points.push(await likelihood.evaluate(Float64Array.of(first, second)));
  }
  const weights = rule.map(({ weight }) => weight);
  return { grid, map, usable: usableNodes(points, weights, mode) };
}

function summarizeGrid(
  grid: Grid<PosteriorNode>,
  map: QuantileMap<PosteriorNode>,
  { likelihood: { space }, regression, range }: Problem,
): Summary {
  const { points, weights } = weightedPoints(grid);
  const nodes = points.map(({ conditional }) => conditional);
  const shape = nodes[0].df / 2;
  const unit = regression.scale ** 2;
  const lattice = latticeOf(map);
  const noise = logGammaQuantiles(shape);

  // Given phi and alpha, a variance is a multiple of the node's sill, times shape / Gamma(shape).
  const variance = (multiple: (alpha: number) => number): Estimate => {
    if (multiple(nodes[0].alpha) === 0) return exactly(0);
    const values = nodes.map(({ sill, alpha }) => unit * sill * multiple(alpha));
    const { mean, sd } = weightedMoments(values, weights);
    const inflation = shape === Infinity ? 1 : shape > 1 ? shape / (shape - 1) : Infinity;
    const excess = shape > 2 ? 1 / (shape - 2) : Infinity;
    const logs = lattice.points.map(
      ({ statistic: logSill, second }) => logSill + Math.log(unit * multiple(space.prior.alphaAt(second))),
    );
    const [lower, upper] = noisyInterval(logs, lattice.weights, noise).map(Math.exp);
    return {
      mean: inflation * mean,
      sd: inflation * Math.sqrt(sd * sd + excess * (sd * sd + mean * mean)),
      lower,
      upper,
    };
  };

  const ends = [TAIL, 1 - TAIL].map((level) => Float64Array.of(map.at(normal().quantile(level), 0).first, 0));
  const functionOfPhi = (value: Problem["range"]["value"]): Estimate => {
    const [lower, upper] = ends.map((free) => value(space.constrain(free), free)).sort((a, b) => a - b);
    const values = points.map(({ conditional, free }) => value(conditional, free));
    return { ...weightedMoments(values, weights), lower, upper };
  };
  return {
    sigma2: variance(() => 1),
    tau2: variance((alpha) => alpha),
    phi: functionOfPhi(({ phi }) => phi),
    nu: exactly(nodes[0].nu),
    beta: summarizeBeta(nodes, weights, regression),
    derived: { range: functionOfPhi(range.value) },
  };
}

function latticeOf(map: QuantileMap<PosteriorNode>): { points: MappedPoint[]; weights: number[] } {
  const lattice: ReturnType<typeof latticeOf> = { points: [], weights: [] };
  const score = (i: number): number =>
    (2 * MAX_SCORE * ((i % LATTICE_SIZE) + 0.5)) / LATTICE_SIZE - MAX_SCORE;
  for (let i = 0; i < LATTICE_SIZE; i++) {
    const [first, second] = [score(i), score(i * LATTICE_GENERATOR)];
    const squared = first * first + second * second;
    if (squared > MAX_SCORE ** 2) continue;
    lattice.points.push(map.at(first, second));
    lattice.weights.push(Math.exp(-0.5 * squared));
  }
  return lattice;
}
