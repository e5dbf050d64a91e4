// Chooses the form of a latent field's covariance by its evidence. Such data say little of the form, so the plain one
// stays unless another is clearly better.
import { anisotropy, stretchFrame } from "../../covariance/anisotropy.js";
import { longScale } from "../../covariance/terms.js";
import { rounded } from "../../errors.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { extent, spacing } from "../../graph/spacing.js";
import { pointsInSpace } from "../../graph/time/places.js";
import type { SearchHints } from "../../inference/optimize/newton.js";
import type { Run } from "../../kernels/run.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { DataScales } from "../../likelihood/priors.js";
import type { CovarianceLikelihood } from "../../likelihood/space.js";
import { exactly } from "../../numerics/mixture.js";
import { timeReason } from "../auto/explain.js";
import { minPhiTimesExtent } from "../auto/fit.js";
import { autoPlanOf } from "../auto/plan.js";
import { STRENGTH_CHOICES } from "../auto/strengths.js";
import { settleNeighbors } from "../auto/time.js";
import type { Candidate } from "../estimate/problem.js";
import { climbSmoothness, fitSmoothness, tryCandidate } from "../estimate/smoothness.js";
import type { Summary } from "../estimate/summary.js";
import type { FitInput } from "../fit/method.js";
import type { Choice } from "../types.js";
import { graphAtObservations, type LatentGraph } from "./graphs.js";

/** A rougher field is tried first. */
const NU_CHOICES = [2.5, 1.5, 1, 0.5];
/** The gain in log evidence for which a smoothness or a strength is left for the next. */
const MIN_GAIN = 1;

export function scalesOf({ plan }: FitInput, { sites }: ReferenceSet): Partial<DataScales> {
  const points = pointsInSpace(sites);
  const lowest = plan.method === "auto" ? minPhiTimesExtent(points.length / 3) : undefined;
  return { extent: extent(points), spacing: spacing(points), minPhiTimesExtent: lowest };
}

/** A likelihood, and the graph that it is on. */
export interface LatentField<Node extends PosteriorNode> {
  likelihood: CovarianceLikelihood<Node>;
  graph: Omit<LatentGraph, "links">;
}

/** Returns the best model with its field. `fieldOn` makes another where neighbours are chosen again in space and time. */
export async function chooseStructure<Node extends PosteriorNode, Field extends LatentField<Node>>(
  run: Run,
  input: FitInput,
  first: Field & LatentField<Node>,
  fieldOn: (graph: LatentGraph<{ siteOf: Int32Array }>) => Promise<Field>,
): Promise<[Candidate<Node>, Field]> {
  let field: Field = first;
  const { plan, options, sample } = input;
  const { barrierStrength } = autoPlanOf(plan, options);
  const strengths = barrierStrength === "auto" ? STRENGTH_CHOICES : barrierStrength;
  let { space } = first.likelihood;
  if (plan.method === "auto")
    space = space.holding({ barrierStrength: strengths.includes(1) ? 1 : strengths[0] });
  let { best } = await fitSmoothness(first.likelihood.over(space), plan.nu === "auto" ? 1 : plan.nu);
  best = await settleNeighbors(
    input,
    best,
    async (scales) => (field = await fieldOn(await graphAtObservations(run, input, scales))).likelihood,
  );

  const {
    likelihood,
    graph: { referenceSet },
  } = field;
  const terms = [
    ...(options.anisotropy === true
      ? [anisotropy(stretchFrame(sample.selection.surface, referenceSet.sites.points))]
      : []),
    ...(options.longScale === true ? [longScale(space.prior.phiRange[0])] : []),
  ];
  for (const term of terms) {
    const richer = likelihood.over(best.likelihood.space.adding(term));
    best = (await tryCandidate(richer, { start: best.mode.peak.free, axes: best.mode.axes })) ?? best;
  }
  if (plan.method === "auto" && (await referenceSet.graph(run)).detours)
    best = await chooseStrength(best, strengths);
  if (plan.nu === "auto")
    ({ best } = await climbSmoothness(best, { choices: NU_CHOICES, minGain: MIN_GAIN, hintsFor }));
  return [best, field];
}

/** Strengths are compared at the same other parameters, and only the best is fitted. */
async function chooseStrength<Node extends PosteriorNode>(
  first: Candidate<Node>,
  strengths: number[],
): Promise<Candidate<Node>> {
  const { likelihood, mode } = first;
  let [chosen, highest] = [likelihood.space.held.barrierStrength, mode.peak.logDensity + MIN_GAIN];
  for (const barrierStrength of strengths) {
    const { logDensity } = await likelihood
      .over(likelihood.space.holding({ barrierStrength }))
      .evaluate(mode.peak.free);
    if (logDensity > highest) [chosen, highest] = [barrierStrength, logDensity];
  }
  if (chosen === likelihood.space.held.barrierStrength) return first;
  const hints = { start: mode.peak.free, axes: mode.axes, rival: mode.peak.logDensity };
  return (
    (await tryCandidate(likelihood.over(likelihood.space.holding({ barrierStrength: chosen })), hints)) ??
    first
  );
}

/** Another smoothness starts at about the same range. */
function hintsFor(nu: number, { likelihood: { space }, mode: { peak, axes } }: Candidate): SearchHints {
  const start = peak.free.slice();
  const shift = (0.8 * Math.log(nu / space.held.nu)) / space.ridgeScaleSlope(start[0]);
  if (Number.isFinite(shift)) start[0] += Math.max(-1, Math.min(1, shift));
  return { start, axes };
}

/** Under the automatic method: adds the barriers' strength to the summary, and says what was chosen. */
export function explainStructure(
  { plan, options, region, sample }: FitInput,
  { likelihood }: Candidate,
  summary: Summary,
  benchmarkRatio?: number,
): Choice | undefined {
  if (plan.method !== "auto") return undefined;
  const { nu, barrierStrength = 1 } = likelihood.space.held;
  const isMatern = plan.covariance === "matern";
  const family = isMatern ? `Matérn with nu ${nu}` : plan.covariance;
  const reasons = [
    `The latent field's covariance is ${family}, of range ${rounded(summary.derived.range.mean)}.`,
    ...[timeReason(summary, "", sample.selection.times?.kind) ?? []].flat(),
  ];
  if (region.obstacles) {
    summary.derived.barrierStrength = exactly(barrierStrength);
    const source =
      typeof options.barrierStrength === "number"
        ? "as given"
        : barrierStrength === 1
          ? "as no other fits clearly better"
          : "which fits best";
    reasons.push(`The strength of the barriers is ${barrierStrength}, ${source}.`);
  }
  if (benchmarkRatio)
    reasons.push(
      `Held-out predictions add up to ${benchmarkRatio.toFixed(2)} times the observed total, so uncertain predictions are lowered until they match it.`,
    );
  return {
    reasons,
    options: {
      method: "auto",
      ...(isMatern && { nu }),
      ...(region.obstacles && { barrierStrength }),
      longScale: options.longScale === true,
      anisotropy: options.anisotropy === true,
      ...(benchmarkRatio && { calibrate: true }),
    },
  };
}
