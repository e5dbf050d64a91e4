// Independent draws from the grid's posterior, in the form of chains: for a likelihood too costly to run chains on.
import type { Grid } from "../../inference/quadrature/grid.js";
import type { Line } from "../../inference/quadrature/line.js";
import type { Run } from "../../kernels/run.js";
import { drawAt, type PosteriorNode } from "../../likelihood/posterior.js";
import { Random } from "../../numerics/random.js";
import type { FitOptions } from "../types.js";
import { scheduleOf, unsampledParameters } from "./by-chains.js";
import { integrateOnGrid } from "./by-grid.js";
import type { Estimation, Problem } from "./problem.js";
import { Trace } from "./trace.js";

export async function estimateByGridDraws(
  run: Run,
  problem: Problem,
  options: FitOptions,
  onProgress: (fraction: number) => void,
): Promise<Estimation> {
  const { space } = problem.likelihood;
  const { grid, map, usable } = await integrateOnGrid(problem);
  const schedule = scheduleOf(options, onProgress);
  const trace = new Trace(problem, schedule);
  for (let chain = 0; chain < schedule.chains; chain++) {
    const random = new Random(run, schedule.seed, chain);
    await run.forRanges(schedule.draws, 1024, (start, end) => {
      for (let index = start; index < end; index++) {
        const { first, second, statistic: logSill } = map.at(random.normal(), random.normal());
        const free = Float64Array.of(first, second);
        // The coefficients' distribution changes slowly, and is that of the nearest point of the grid.
        const near = nearestNode(grid, free);
        const root = near.root.map((value) => value * Math.sqrt(Math.exp(logSill) / near.sill));
        const node = { ...near, ...space.constrain(free), sill: Math.exp(logSill), root };
        trace.record(chain, index, drawAt(node, random), node, free);
      }
    });
  }
  const { summary, chains, warnings } = trace.conclude(unsampledParameters(space.prior, options));
  return { ...usable, summary, chains, warnings: [...warnings, ...usable.warnings] };
}

function nearestNode(grid: Grid<PosteriorNode>, [first, second]: Float64Array): PosteriorNode {
  return nearest(nearest(grid, first), second).conditional;
}

function nearest<Sample extends { logDensity: number }>(
  { start, step, samples }: Line<Sample>,
  position: number,
): Sample {
  const gap = (k: number): number =>
    samples[k].logDensity > -Infinity ? Math.abs(start + k * step - position) : Infinity;
  return samples[samples.reduce((best, _, k) => (gap(k) < gap(best) ? k : best), 0)];
}
