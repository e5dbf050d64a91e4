// A density in more than two coordinates, by a central composite design round its mode (Rue, Martino and Chopin 2009).
import type { Evaluation, MarginalLikelihood } from "../../likelihood/marginal.js";
import { combineAxes, ridgeSlopes, stepAlongRidge, type Mode } from "../optimize/mode.js";
import { FEW_SITES, MANY_SITES } from "./grid.js";

export interface Design<Conditional> {
  /** For each axis, the points one standard deviation below and above the mode. Each side has its own scale. */
  spread: [Evaluation<Conditional>, Evaluation<Conditional>][];
  /** The nodes of prediction. Some may have failed. */
  points: Evaluation<Conditional>[];
  weights: number[];
}

/** Each side's scale is measured this many nominal standard deviations out, and changed by this factor at most. */
const PROBE_SCORE = 1.5;
const MAX_SKEW = 2;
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

  const sideScales: number[][] = axes.map(() => []);
  for (const [axis, scales] of sideScales.entries()) {
    for (const side of [-1, 1]) {
      const drop = peak.logDensity - (await evaluate(axial(axis, side * PROBE_SCORE))).logDensity;
      const scale = PROBE_SCORE / Math.sqrt(2 * Math.max(0, drop));
      scales.push(Math.max(1 / MAX_SKEW, Math.min(MAX_SKEW, scale)));
    }
  }
  const skewed = (scores: number[]): Promise<Evaluation<Conditional>> =>
    evaluate(scores.map((score, k) => score * sideScales[k][Number(score > 0)]));

  const spread: Design<Conditional>["spread"] = [];
  for (let axis = 0; axis < axes.length; axis++)
    spread.push([await skewed(axial(axis, -1)), await skewed(axial(axis, 1))]);

  const widest = axes.map((_, k) => k).sort((a, b) => Math.hypot(...axes[b]) - Math.hypot(...axes[a]));
  const used = siteCount < MANY_SITES ? widest : widest.slice(0, AXES_FOR_MANY_SITES);
  // The outer points lie on one sphere, whose radius gives the design the variance of the posterior.
  const centerWeight = siteCount < MANY_SITES ? 1 / 6 : 0;
  const radius = Math.sqrt(used.length / (1 - centerWeight));
  const outer = used.flatMap((axis) => [axial(axis, -radius), axial(axis, radius)]);
  if (siteCount < FEW_SITES) outer.push(...factorialPoints(axes.length, radius / Math.sqrt(axes.length)));

  const design = { spread, points: centerWeight ? [peak] : [], weights: centerWeight ? [centerWeight] : [] };
  for (const scores of outer) {
    design.points.push(await skewed(scores));
    design.weights.push((1 - centerWeight) / outer.length);
  }
  return design;
}

/** A two-level fractional factorial design with orthogonal columns, from the columns of a Hadamard matrix. */
function factorialPoints(size: number, level: number): number[][] {
  const runs = 2 ** Math.ceil(Math.log2(size + 1));
  const parity = (bits: number): number => (bits === 0 ? 1 : -parity(bits & (bits - 1)));
  return Array.from({ length: runs }, (_, run) =>
    Array.from({ length: size }, (_, k) => level * parity(run & (k + 1))),
  );
}
