// From observations to a fitted model.
import { FAMILY_SPECS } from "../../covariance/families.js";
import { InputError } from "../../errors.js";
import { Run } from "../../kernels/run.js";
import { FittedModel } from "../fitted/model.js";
import type { ModelState } from "../fitted/state.js";
import { readObservations, regress } from "../input/observations.js";
import type { FitOptions, Model, Observations } from "../types.js";
import { checkPaperSize, fitPaper } from "./paper.js";
import { planOf } from "./plan.js";
import { callerRows, Region } from "./region.js";

/** Fits BORA-GP to observations. With no barriers and no domain it is the nearest-neighbour Gaussian process. */
export async function fit(observations: Observations, options: FitOptions = {}): Promise<Model> {
  const plan = planOf("fit", options);
  const metadata = metadataOf(options);
  const started = performance.now();
  const sample = readObservations(observations, options);
  const { selection } = sample;

  return Run.of(options, async (run) => {
    checkPaperSize(run, sample, options);
    await run.yield();
    const region = await Region.of(run, selection.surface, options);
    const placement = await region.place(selection, "observation");
    const regression = await regress(run, sample, callerRows(selection, placement));
    let linked = started;
    const onLinked = (): void => void (linked = performance.now());
    const result = await fitPaper(run, { sample, region, placement, regression, plan, options, onLinked });

    const { referenceSet, summary } = result;
    const { sites } = referenceSet;
    const { root, offset, scale, names, terms } = regression;
    const { beta, nu, derived, ...variances } = summary;
    const state: ModelState = {
      settings: {
        surface: selection.surface,
        observations: placement.rows.length,
        neighbors: referenceSet.setSize,
        covariance: plan.covariance,
        model: plan.model,
        inference: plan.inference,
        covariates: terms,
        ...(options.transform && { transform: options.transform }),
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
        ...result.graphWarnings,
        ...result.warnings,
      ],
      chains: result.chains,
      metadata,
      outline: region.outline,
      reference: {
        rows: callerRows(result.selection, sites),
        rowCount: result.selection.rowCount,
        points: sites.points,
        viewpoints: sites.viewpoints === sites.points ? undefined : sites.viewpoints,
        order: referenceSet.order,
        graph: await referenceSet.graph(run),
      },
      basis: { root, offset, scale },
      posterior: result.posterior,
    };
    const seconds = { neighbors: (linked - started) / 1000, fit: (performance.now() - linked) / 1000 };
    return new FittedModel(state, {
      seconds,
      referenceSet,
      store: region.store,
      inferenceWarnings: result.warnings,
    });
  });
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
