// The ways to a posterior from the mode of a likelihood in phi and alpha.
import type { Run } from "../../kernels/run.js";
import type { Table } from "../../covariance/table.js";
import { Random } from "../../numerics/random.js";
import type { Basis } from "../../process/regression.js";
import type { Schedule, Trace } from "./trace.js";
import { summarizeEstimate } from "./maximum.js";
import { cubature } from "../../inference/quadrature/cubature.js";
import { fillGrid } from "../../inference/quadrature/grid.js";
import type { LatentMarginal } from "../../likelihood/latent/marginal.js";
import type { Mode } from "../../inference/optimize/newton.js";
import type { LatentPosterior } from "../../likelihood/posterior.js";
import { sampleResponse } from "../../inference/mcmc/metropolis.js";
import type { Node, Response } from "../../likelihood/gaussian.js";
import { summarizeGrid, type Summary } from "./summary.js";
import { Transport } from "../../inference/quadrature/transport.js";

export interface Mixed {
  nodes: Node[];
  weights: Float64Array;
}

const plain = ({ nu, phi, alpha, sill, df, coefficients, root }: Node): Node => ({
  nu,
  phi,
  alpha,
  sill,
  df,
  coefficients,
  root,
});

export async function byGrid(
  response: Response,
  mode: Mode,
  basis: Basis,
): Promise<Mixed & { summary: Summary }> {
  const { prior, shape } = response;
  const grid = await fillGrid(response, mode);
  const transport = new Transport(grid, prior);

  const nodes: Node[] = [];
  const weights: number[] = [];
  for (const { first, second, weight } of cubature(shape.n, prior)) {
    const { t, v } = transport.at(first, second);
    const point = await response.at(mode.point.nu, t, v);
    nodes.push(plain(point.height > -Infinity ? point : mode.point));
    weights.push(weight);
  }
  return {
    nodes,
    weights: Float64Array.from(weights),
    summary: summarizeGrid(grid, transport, prior, basis),
  };
}

export async function byMaximum(
  response: Response,
  mode: Mode,
  basis: Basis,
): Promise<Mixed & { summary: Summary; warnings: string[] }> {
  return {
    nodes: [plain(mode.point)],
    weights: Float64Array.of(1),
    ...(await summarizeEstimate(response, mode, basis)),
  };
}

export async function byChains(
  run: Run,
  response: Response,
  mode: Mode,
  sampling: { schedule: Schedule; trace: Trace },
): Promise<Mixed> {
  const nodes = (await sampleResponse(run, response, mode, sampling)).map(plain);
  return { nodes, weights: new Float64Array(nodes.length).fill(1 / nodes.length) };
}

/** The latent model: chains with w integrated out, then a draw of w for each of the draws that are kept. */
export async function byMarginal(
  run: Run,
  { response, marginal, table }: { response: Response; marginal: LatentMarginal; table: Table },
  mode: Mode,
  sampling: { schedule: Schedule; trace: Trace },
): Promise<LatentPosterior> {
  await sampleResponse(run, response, mode, sampling);
  const draws = sampling.trace.kept;
  const { sites } = marginal.system;
  const fields = new Float64Array(draws.length * sites);
  const random = new Random(run, sampling.schedule.seed, sampling.schedule.chains);
  for (const [k, draw] of draws.entries()) {
    const correlation = { table: table.at(draw.nu), phi: draw.phi, alpha: draw.tau2 / draw.sigma2 };
    await marginal.drawField(correlation, draw, random, fields.subarray(k * sites));
  }
  return { kind: "latent", draws, fields };
}
