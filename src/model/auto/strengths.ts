// How strongly the barriers block. No one value suits all data, and few stations cannot single one out, so predictions
// average over those that do well on held-out sites (stacking: Yao and others 2018).
import { maximize } from "../../inference/optimize/maximize.js";
import type { Estimate } from "../../numerics/mixture.js";
import type { Validation } from "./validation.js";

/** 0 ignores the barriers, 1 measures the shortest path, and 8 all but ignores what is out of sight. */
export const STRENGTH_CHOICES = [0, 0.25, 1, 8];
/** A strength is dropped when its errors are this many standard errors above the best one's. */
const REJECTION_Z = 2.5;
/** Barriers are ignored when that raises the log evidence by this much, unless the errors reject it. */
const EVIDENCE_TO_IGNORE = 3;
const MIN_WEIGHT = 0.08;
/** The weights have a Dirichlet prior worth this many checks each. */
const PRIOR_COUNT = 1;

/** The weights, summing to 1, under which the mean of the predictions errs least. */
export async function stack(validation: Validation, errors: Float64Array[]): Promise<number[]> {
  if (errors.length === 1) return [1];
  const weightsAt = (logits: Float64Array): number[] => {
    const odds = [1, ...logits.map(Math.exp)];
    const total = odds.reduce((a, b) => a + b);
    return odds.map((value) => value / total);
  };
  const squaredError = (weights: number[]) => (i: number) => {
    let error = 0;
    for (let k = 0; k < weights.length; k++) error += weights[k] * errors[k][i];
    return error * error;
  };
  const start = new Float64Array(errors.length - 1);
  const logLikelihood = validation.logLikelihoodOf(squaredError(weightsAt(start)));
  const best = await maximize((logits) => {
    const weights = weightsAt(logits);
    return weights.reduce(
      (sum, weight) => sum + PRIOR_COUNT * Math.log(weight),
      logLikelihood(squaredError(weights)),
    );
  }, start);
  return weightsAt(best);
}

/** The places in `fits` of the strengths that are worth keeping. */
export async function keptStrengths(
  validation: Validation,
  fits: { strength: number; errors: Float64Array; logEvidence: number }[],
): Promise<number[]> {
  const errors = fits.map((fit) => fit.errors);
  const best = errors.reduce((a, b) => (validation.improvement(a, b).share > 0 ? b : a));
  const plausible = [...errors.keys()].filter((k) => validation.improvement(errors[k], best).z < REJECTION_Z);
  const [weakest, ...others] = fits;
  const isOutdone = ({ logEvidence }: typeof weakest): boolean =>
    logEvidence < weakest.logEvidence - EVIDENCE_TO_IGNORE;
  if (weakest.strength === 0 && plausible[0] === 0 && others.every(isOutdone)) return [0];
  const weights = await stack(
    validation,
    plausible.map((k) => errors[k]),
  );
  return plausible.filter((_, k) => weights[k] >= MIN_WEIGHT);
}

/** The mean is taken on the scale s / (1 + s), on which the choices are about evenly spaced. */
export function summarizeStrengths(strengths: number[], weights: number[]): Estimate {
  const share = strengths.reduce((sum, strength, k) => sum + (weights[k] * strength) / (1 + strength), 0);
  const mean = strengths.length === 1 ? strengths[0] : share / (1 - share);
  const variance = strengths.reduce((sum, strength, k) => sum + weights[k] * (strength - mean) ** 2, 0);
  return { mean, sd: Math.sqrt(variance), lower: Math.min(...strengths), upper: Math.max(...strengths) };
}
