// A density in more than two coordinates, by a central composite design round its mode (Rue, Martino and Chopin 2009).
import type { Evaluation, MarginalLikelihood } from "../../likelihood/marginal.js";
import { combineAxes, ridgeSlopes, stepAlongRidge, type Mode } from "../optimize/mode.js";
import { FEW_SITES, MANY_SITES } from "./grid.js";

/** A point on an axis, `score` nominal standard deviations from the mode. On that side the true ones are `scale` of those. */
export interface Probe<Conditional> {
  point: Evaluation<Conditional>;
  score: number;
  scale: number;
}

export interface Design<Conditional> {
  /** For each axis, a probe below the mode and one above it. Some may have failed. */
  probes: [Probe<Conditional>, Probe<Conditional>][];
  /** The nodes of prediction. Some may have failed. */
  points: Evaluation<Conditional>[];
  weights: number[];
}

/** Each side's scale is measured where its node would be, if that is no farther out than the limit; or else at the default. */
const PROBE_SCORE = { limit: 2, default: 1.5 };
const MAX_SKEW = 2;
/** Up to this skew a probe serves as the node, with a weight that gives it the node's second moment. */
const MAX_SKEW_BY_WEIGHT = 1.3;
/** With many sites predictions hardly vary across the posterior, and only its widest axes get nodes. */
const AXES_FOR_MANY_SITES = 2;

export async function compositeDesign<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  { peak, axes }: Mode<Conditional>,
): Promise<Design<Conditional>> {
  const { space, siteCount } = likelihood;
  const slopes = ridgeSlopes(space, peak.free, axes);
  const evaluate = (scores: number[]): Promise<Evaluation<Conditional>> =>
    likelihood.evaluate(stepAlongRidge(space, peak.free, combineAxes(axes, scores), slopes));
  const axial = (axis: number, score: number): number[] => axes.map((_, k) => (k === axis ? score : 0));

  const widest = axes.map((_, k) => k).sort((a, b) => Math.hypot(...axes[b]) - Math.hypot(...axes[a]));
  const used = siteCount < MANY_SITES ? widest : widest.slice(0, AXES_FOR_MANY_SITES);
  // The outer points lie on one sphere, whose radius gives the design the variance of the posterior.
  const outerShare = siteCount < MANY_SITES ? 5 / 6 : 1;
  const radius = Math.sqrt(used.length / outerShare);

  async function probe(axis: number, score: number): Promise<Probe<Conditional>> {
    const point = await evaluate(axial(axis, score));
    const scale = Math.abs(score) / Math.sqrt(2 * Math.max(0, peak.logDensity - point.logDensity));
    if (scale >= 1 / MAX_SKEW) return { point, score, scale: Math.min(MAX_SKEW, scale) };
    // The density fell off a cliff, so this point says little of those that matter.
    const nearer = Math.sign(score) / MAX_SKEW;
    return { point: await evaluate(axial(axis, nearer)), score: nearer, scale: 1 / MAX_SKEW };
  }
  const probes: Design<Conditional>["probes"] = [];
  const reach = radius <= PROBE_SCORE.limit ? radius : PROBE_SCORE.default;
  for (const axis of axes.keys()) probes.push([await probe(axis, -reach), await probe(axis, reach)]);
  const skewed = (scores: number[]): Promise<Evaluation<Conditional>> =>
    evaluate(scores.map((score, k) => score * probes[k][Number(score > 0)].scale));

  const corners = siteCount < FEW_SITES ? factorialPoints(axes.length, radius / Math.sqrt(axes.length)) : [];
  const weight = outerShare / (2 * used.length + corners.length);
  const [points, weights]: [Evaluation<Conditional>[], number[]] = [[], []];
  for (const axis of used) {
    for (const { point, score, scale } of probes[axis]) {
      const serves = Math.abs(score) === radius && Math.max(scale, 1 / scale) <= MAX_SKEW_BY_WEIGHT;
      points.push(serves ? point : await skewed(axial(axis, Math.sign(score) * radius)));
      weights.push(serves ? weight * scale ** 2 : weight);
    }
  }
  for (const scores of corners) weights[points.push(await skewed(scores)) - 1] = weight;

  const total = weights.reduce((a, b) => a + b);
  return outerShare < 1 && total < 1
    ? { probes, points: [peak, ...points], weights: [1 - total, ...weights] }
    : { probes, points, weights: weights.map((share) => share / total) };
}

/** A two-level fractional factorial design with orthogonal columns, from the columns of a Hadamard matrix. */
function factorialPoints(size: number, level: number): number[][] {
  const runs = 2 ** Math.ceil(Math.log2(size + 1));
  const parity = (bits: number): number => (bits === 0 ? 1 : -parity(bits & (bits - 1)));
  return Array.from({ length: runs }, (_, run) =>
    Array.from({ length: size }, (_, k) => level * parity(run & (k + 1))),
  );
}
