// MCMC for the response model. The chain runs on (t, v) and a sampled nu, with beta and sigma2 integrated out and
// then drawn exactly, so an iteration costs one likelihood and the intercept has nothing to stick to.
// Proposals alternate between a heavy-tailed fit to the posterior and a random walk, both learnt in warm-up.
import type { Run } from "../../kernels/run.js";
import { cholesky, dot, solveLower, triangle } from "../../numerics/dense.js";
import { Random } from "../../numerics/random.js";
import { Step, type Schedule, type Trace } from "../../model/estimate/trace.js";
import { covarianceOf, meanOf } from "./diagnostics.js";
import { spreadOf, type Mode } from "../optimize/newton.js";
import { drawAt, type Node, type Point, type Response } from "../../likelihood/gaussian.js";

/** The degrees of freedom of the independent proposal. */
const TAILS = 5;
/** One iteration in this many is a random walk. */
const WALK_EVERY = 3;
/** The proposals are fitted again at these shares of the warm-up. */
const WINDOWS = [0.15, 0.35, 0.65, 1];
/** How many draws the previous fit counts for. */
const MEMORY = 8;

interface State {
  /** t, v and, when nu is sampled, its score. */
  place: Float64Array;
  point: Point;
  height: number;
}

interface Shape {
  centre: Float64Array;
  covariance: Float64Array;
  root: Float64Array;
}

/** Fills the trace, and returns nodes of equal weight for prediction. */
export async function sampleResponse(
  run: Run,
  response: Response,
  mode: Mode,
  { schedule, trace }: { schedule: Schedule; trace: Trace },
): Promise<Node[]> {
  const { prior } = response;
  const { chains, draws, warmup, seed } = schedule;
  const visit = async (place: Float64Array): Promise<State> => {
    const point = await response.at(prior.nuRange ? prior.nuAt(place[2]) : mode.point.nu, place[0], place[1]);
    return { place, point, height: point.height - 0.5 * (place[2] ?? 0) ** 2 };
  };
  const { tt, tv, vv } = spreadOf(mode);
  const size = prior.nuRange ? 3 : 2;
  let shape = shapeOf(
    Float64Array.of(mode.point.t, mode.point.v, prior.nuRange ? prior.nuScore(mode.point.nu) : 0).slice(
      0,
      size,
    ),
    Float64Array.of(tt, tv, vv, 0, 0, Math.min(0.1, tt)),
  );
  const step = new Step(2.4 / Math.sqrt(size), 0.3);

  // Chains start apart, so that R-hat can tell when they have not met.
  const randoms = Array.from({ length: chains }, (_, chain) => new Random(run, seed, chain));
  const states: State[] = [];
  for (const random of randoms) {
    const start = await visit(shifted(shape.centre, shape.root, random.normals(size), 2));
    states.push(start.height > -Infinity ? start : await visit(shape.centre));
  }

  let seen: Float64Array[] = [];
  for (let iteration = 0; iteration < warmup + draws; iteration++) {
    for (const [chain, random] of randoms.entries()) {
      const now = states[chain];
      const walks = iteration % WALK_EVERY === 0;
      const reach = walks ? step.size : Math.sqrt(TAILS / 2 / random.gamma(TAILS / 2));
      const next = await visit(
        shifted(walks ? now.place : shape.centre, shape.root, random.normals(size), reach),
      );
      const correction = walks ? 0 : logProposal(shape, now.place) - logProposal(shape, next.place);
      const accepted = random.accepts(next.height - now.height + correction);
      if (accepted) states[chain] = next;

      const { place, point } = states[chain];
      seen.push(place);
      if (iteration >= warmup) {
        const { sigma2, coefficients } = drawAt(point, random);
        trace.record(chain, iteration - warmup, {
          nu: point.nu,
          phi: point.phi,
          sigma2,
          tau2: sigma2 * point.alpha,
          coefficients,
        });
      } else if (walks) step.tune(accepted);
    }
    if (WINDOWS.some((share) => iteration + 1 === Math.round(share * warmup)))
      [shape, seen] = [refit(shape, seen), []];
    schedule.onProgress((iteration + 1) / (warmup + draws));
  }

  const nodes: Node[] = [];
  for (const place of strata(seen.slice(-chains * draws), size)) nodes.push((await visit(place)).point);
  return nodes;
}

function shapeOf(centre: Float64Array, covariance: Float64Array): Shape {
  return {
    centre,
    covariance: covariance.slice(0, triangle(centre.length)),
    root: cholesky(covariance, centre.length),
  };
}

function refit(before: Shape, places: Float64Array[]): Shape {
  if (places.length < 2) return before;
  const series = Array.from(before.centre, (_, axis) => Float64Array.from(places, (place) => place[axis]));
  const blend = (now: number, then: number): number =>
    (places.length * now + MEMORY * then) / (places.length + MEMORY);
  return shapeOf(
    before.centre.map((value, axis) => blend(meanOf(series[axis]), value)),
    covarianceOf(series).map((value, at) => blend(value, before.covariance[at])),
  );
}

function shifted(from: Float64Array, root: Float64Array, scores: Float64Array, reach: number): Float64Array {
  return from.map((value, i) => value + reach * dot(root.subarray(triangle(i), triangle(i + 1)), scores));
}

function logProposal({ centre, root }: Shape, place: Float64Array): number {
  const scores = solveLower(
    root,
    place.map((value, axis) => value - centre[axis]),
  );
  return -0.5 * (TAILS + place.length) * Math.log1p(dot(scores, scores) / TAILS);
}

/** The means of cells of equal count, made by splitting the draws along each axis in turn. */
function strata(places: Float64Array[], size: number): Float64Array[] {
  const parts = size === 2 ? 5 : 3;
  let cells = [places];
  for (let axis = size - 1; axis >= 0; axis--) {
    cells = cells.flatMap((cell) => {
      const sorted = cell.sort((a, b) => a[axis] - b[axis]);
      const bound = (k: number): number => Math.round((k * cell.length) / parts);
      return Array.from({ length: parts }, (_, k) => sorted.slice(bound(k), bound(k + 1)));
    });
  }
  const filled = cells.filter((cell) => cell.length > 0);
  return filled.map((cell) =>
    cell[0].map((_, axis) => meanOf(Float64Array.from(cell, (place) => place[axis]))),
  );
}
