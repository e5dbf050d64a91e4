// From observations to a fitted model.
import { FAMILY_SPECS } from "../../covariance/families.js";
import { InputError } from "../../errors.js";
import { Run } from "../../kernels/run.js";
import { fitAuto } from "../auto/fit.js";
import { sortByPlace } from "../auto/sites.js";
import { checkTimes, typicalScales } from "../auto/time.js";
import { observedRanges } from "../checks/observed-ranges.js";
import { findOutliers, OUTLIERS, outlierWarnings } from "../checks/outliers.js";
import { storeReference } from "../fitted/reference.js";
import { FittedModel } from "../fitted/model.js";
import type { ModelState } from "../fitted/state.js";
import { readObservations, regress } from "../input/observations.js";
import { describeTimes } from "../input/times.js";
import { fitLatent } from "../latent/gaussian.js";
import { fitLaplace } from "../latent/laplace.js";
import type { FitOptions, Model, Observations } from "../types.js";
import type { Fold } from "./folds.js";
import type { FitInput, FitResult } from "./method.js";
import { checkPaperSize, fitPaper } from "./paper.js";
import { planOf } from "./plan.js";
import { callerRows, Region } from "./region.js";

/** Fits BORA-GP to observations. With no barriers and no domain it is the nearest-neighbour Gaussian process. */
export function fit(observations: Observations, options: FitOptions = {}): Promise<Model> {
  return fitRows(observations, options);
}

/** For cross-validation, `role` is the fold that the rows are, or "alone". Its outliers have been sought already. */
export async function fitRows(
  observations: Observations,
  options: FitOptions,
  role?: Fold | "alone",
): Promise<FittedModel> {
  const fold = role === "alone" ? undefined : role;
  const plan = planOf("fit", options);
  const metadata = metadataOf(options);
  const started = performance.now();
  const given = readObservations(observations, options);
  const isAuto = plan.method === "auto";

  return Run.of(options, async (run) => {
    if (!isAuto) checkPaperSize(run, given, plan, options);
    const selection = isAuto ? await sortByPlace(run, given.selection) : given.selection;
    const sample = { ...given, selection };
    await run.yield();
    const region =
      fold?.whole.region?.in(run, options) ??
      (await Region.of(run, selection.surface, options, selection.times?.kind));
    const placement = await (fold?.place(region) ?? region.place(selection, "observation"));
    const rows = callerRows(selection, placement);
    const time = selection.times && placement.times && describeTimes(selection.times.kind, placement.times);
    const timeScales = typicalScales(placement);
    const timeWarnings = time ? checkTimes(time, timeScales) : [];
    const regression = await regress(run, sample, rows);
    const outliers = role
      ? { found: [], valueName: sample.valueName }
      : await findOutliers(run, { sample, placement, regression }, region.barriers);
    let linked = started;
    const onLinked = (): void => void (linked = performance.now());
    const result = await fitByPlan(run, {
      sample,
      region,
      placement,
      regression,
      timeScales,
      plan,
      options,
      fold,
      onLinked,
    });

    const { referenceSet, summary } = result;
    const { root, offset, scale, names, terms } = regression;
    const { beta, nu, derived, ...variances } = summary;
    const state: ModelState = {
      settings: {
        surface: selection.surface,
        observations: placement.rows.length,
        neighbors: referenceSet.targetSetSize,
        method: plan.method,
        covariance: plan.covariance,
        model: plan.model,
        inference: plan.inference,
        covariates: terms,
        ...(options.transform && { transform: options.transform }),
        ...(plan.nu === "auto" && nu.sd === 0 && { chosen: ["nu"] }),
        ...(plan.likelihood && { likelihood: plan.likelihood }),
        ...(time && { time }),
      },
      parameters: {
        ...variances,
        nu: FAMILY_SPECS[plan.covariance].hasSmoothness ? nu : null,
        range: derived.range,
        ...derived,
        beta: Object.fromEntries(names.map((name, j) => [name, beta[j]])),
      },
      warnings: [
        ...sample.warnings,
        ...placement.warnings(selection),
        ...timeWarnings,
        ...outlierWarnings(outliers),
        ...result.graphWarnings,
        ...result.warnings,
      ],
      chains: result.chains,
      metadata,
      outline: region.outline,
      reference: await storeReference(run, referenceSet, result.selection),
      basis: { root, offset, scale },
      posterior: result.posterior,
      calibration: result.calibration,
      choice: result.choice,
      ranges: observedRanges(sample, rows),
      logLikelihood: result.logLikelihood,
    };
    const seconds = { neighbors: (linked - started) / 1000, fit: (performance.now() - linked) / 1000 };
    const model = new FittedModel(state, {
      seconds,
      referenceSet,
      store: fold ? undefined : region.store,
      inferenceWarnings: result.warnings,
    });
    OUTLIERS.set(model, outliers);
    return model;
  });
}

function fitByPlan(run: Run, input: FitInput): Promise<FitResult> {
  const { plan, options } = input;
  if (plan.likelihood) return fitLaplace(run, input, plan.likelihood);
  // With no nugget, and w at the observed sites, the latent model is the response model.
  const hasNoNugget = (options.fixed?.tau2 === 0 || options.fixed?.alpha === 0) && !options.errorSd;
  if (plan.model === "latent" && (options.reference || !hasNoNugget)) return fitLatent(run, input);
  return (plan.method === "auto" ? fitAuto : fitPaper)(run, input);
}

function metadataOf({ metadata }: FitOptions): string | undefined {
  try {
    return JSON.stringify(metadata);
  } catch (error) {
    throw new InputError(`metadata must be a JSON value (${(error as Error).message}).`, {
      option: "metadata",
    });
  }
}
