// Out-of-sample scores of the model with its barriers, beside those of the same model without, and of plain regression.
import { InputError } from "../../errors.js";
import { createCache } from "../cache.js";
import { OUTLIERS } from "../checks/outliers.js";
import { planOf } from "../fit/plan.js";
import { reporter } from "../fit/region.js";
import type { FitOptions, Observations } from "../types.js";
import { CLASS_QUANTILES, classify } from "./classes.js";
import { HeldOut } from "./held-out.js";
import { meanScores } from "./scores.js";
import { splitsOf, type Splits } from "./splits.js";
import type {
  ByModel,
  CrossValidateOptions,
  DetailedCrossValidation,
  DetailedScores,
  DistanceClass,
  HeldOutRows,
  ScoredPredictions,
} from "./types.js";

/** The rows that remain have been accepted once, and a fold's wider spacing must not change that. */
const WITH_BARRIERS: FitOptions = { onBarrier: "snap" };
/** None of these options has a say in which method runs, so both models use the same one. */
const WITHOUT_BARRIERS = { barriers: undefined, domain: undefined, barrierStrength: undefined };

/** Scores predictions of rows that each fit has not seen: by folds of rows, blocks or groups, or on a hold-out set. */
export function crossValidate(
  observations: Observations,
  options: CrossValidateOptions = {},
): Promise<DetailedCrossValidation> {
  return crossValidateFirstFolds(observations, options, Infinity);
}

/** The same on only the first `foldCount` folds, for data that are too many to fit for every fold. */
export async function crossValidateFirstFolds(
  observations: Observations,
  options: CrossValidateOptions,
  foldCount: number,
): Promise<DetailedCrossValidation> {
  const { heldOut, plan } = await prepare(observations, options, foldCount);
  const report = reporter(options, "fit");
  const hasBarriers = options.domain != null || [options.barriers ?? []].flat().length > 0;
  const firstShare = hasBarriers ? 0.5 : 0;
  const walled = hasBarriers
    ? await heldOut.bySpatialModel(WITH_BARRIERS, (done) => report(firstShare * done))
    : undefined;
  const open = await heldOut.bySpatialModel(WITHOUT_BARRIERS, (done) =>
    report(firstShare + (1 - firstShare) * done),
  );
  const predictions = {
    ...heldOut.rows,
    distanceToData: (walled ?? open).distanceToData,
    withBarriers: walled?.predictions ?? null,
    withoutBarriers: open.predictions,
    regression: await heldOut.byRegression(),
  };
  report(1);

  const { row, distanceToData, distanceToBarriers } = predictions;
  const brokenDown = (distances: Float64Array, quantiles: number[]): DistanceClass[] =>
    classify(distances, quantiles).map(({ from, to, positions }) => ({
      from,
      to,
      count: positions.length,
      ...scoresAt(predictions, positions),
    }));
  const result = {
    count: row.length,
    ...scoresAt(predictions),
    design: plan.design,
    byDistanceToData: brokenDown(distanceToData, CLASS_QUANTILES.toData),
    byDistanceToBarriers: distanceToBarriers && brokenDown(distanceToBarriers, CLASS_QUANTILES.toBarriers),
    predictions,
    warnings: [
      ...plan.warnings,
      ...(walled?.warnings ?? []).map((warning) => `With barriers: ${warning}`),
      ...open.warnings.map((warning) => `Without barriers: ${warning}`),
    ],
  };
  if (plan.training.outliers) OUTLIERS.set(result, plan.training.outliers);
  return result;
}

/** Scores only the model that the options describe, with their barriers if they have any. */
export async function scoreModel(
  observations: Observations,
  options: CrossValidateOptions = {},
): Promise<{ scores: DetailedScores; predictions: HeldOutRows & ScoredPredictions; warnings: string[] }> {
  const { heldOut, plan } = await prepare(observations, options, Infinity);
  const found = await heldOut.bySpatialModel(WITH_BARRIERS, reporter(options, "fit"));
  return {
    scores: meanScores(heldOut.rows.observed, found.predictions),
    predictions: { ...heldOut.rows, distanceToData: found.distanceToData, ...found.predictions },
    warnings: [...plan.warnings, ...found.warnings],
  };
}

async function prepare(
  observations: Observations,
  options: CrossValidateOptions,
  foldCount: number,
): Promise<{ heldOut: HeldOut; plan: Splits }> {
  planOf("crossValidate", options);
  if (options.graph)
    throw new InputError("Cross-validation searches each fold for its own graph, and cannot take one.");
  const cached = { ...options, cache: options.cache ?? createCache() };
  const plan = await splitsOf(observations, cached);
  const heldOut = new HeldOut({ ...plan, splits: plan.splits.slice(0, foldCount) }, cached);
  return { heldOut, plan };
}

function scoresAt(
  { observed, withBarriers, withoutBarriers, regression }: HeldOutRows & ByModel<ScoredPredictions>,
  positions?: number[],
): ByModel<DetailedScores> {
  return {
    withBarriers: withBarriers && meanScores(observed, withBarriers, positions),
    withoutBarriers: meanScores(observed, withoutBarriers, positions),
    regression: meanScores(observed, regression, positions),
  };
}
