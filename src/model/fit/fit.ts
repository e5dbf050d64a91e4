// From observations to a fitted model.
import { InputError } from "../../errors.js";
import { extent, spacing } from "../../graph/spacing.js";
import { Prior, type Beliefs } from "../../likelihood/priors.js";
import { Run } from "../../kernels/run.js";
import { requireRoom } from "../../process/layout.js";
import { Fitted } from "../fitted/model.js";
import { graphsOf } from "./graphs.js";
import { infer } from "../estimate/infer.js";
import { readObservations, regress } from "../input/observations.js";
import { planOf } from "./plan.js";
import { callerRows, Ground, neighborCount } from "./prepare.js";
import type { State } from "../fitted/state.js";
import type { FitOptions, Model, Observations } from "../types.js";
import { variogramPriors } from "../blocks/variogram.js";

/** Fits BORA-GP to observations. With no barriers and no domain it is the nearest-neighbour Gaussian process. */
export async function fit(observations: Observations, options: FitOptions = {}): Promise<Model> {
  const plan = planOf("fit", options);
  const metadata = metadataOf(options);
  const started = performance.now();
  const sample = readObservations(observations);
  const { selection } = sample;

  return Run.of(options, async (run) => {
    const count = selection.rows.length;
    if (!options.graph)
      requireRoom(run, count, Math.min(count, neighborCount(options, count)), sample.covariates.length);
    await run.yield();
    const ground = await Ground.of(run, selection.surface, options);
    const placement = await ground.place(selection, "observation");
    const regression = await regress(run, sample, callerRows(selection, placement));
    const graphs = await graphsOf(run, ground, { selection, placement, plan, options });
    const linked = performance.now();

    const { root, offset, scale, names, terms } = regression;
    const beliefs: Beliefs = {
      fixed: options.fixed ?? {},
      priors:
        options.priors === "variogram"
          ? await variogramPriors(run, placement.points, regression, plan, options)
          : (options.priors ?? {}),
    };
    const prior = new Prior(beliefs, {
      extent: extent(placement.points),
      spacing: spacing(placement.points),
      residual: scale,
      freedom: placement.rows.length - names.length,
    });
    const { posterior, summary, chains, warnings } = await infer(
      run,
      { plan, prior, regression, store: ground.store, ...graphs },
      options,
    );

    const { sites, order, graph } = graphs.reference;
    const { beta, nu, ...variances } = summary;
    const hasNu = plan.covariance === "matern" || plan.covariance === "exponential";
    const state: State = {
      settings: {
        surface: selection.surface,
        observations: placement.rows.length,
        neighbors: graph.m,
        covariance: plan.covariance,
        model: plan.model,
        inference: plan.inference,
        covariates: terms,
      },
      parameters: {
        ...variances,
        nu: hasNu ? nu : null,
        beta: Object.fromEntries(names.map((name, j) => [name, beta[j]])),
      },
      warnings: [...sample.warnings, ...placement.warnings(selection), ...graphs.warnings, ...warnings],
      chains,
      metadata,
      outline: ground.outline,
      reference: {
        rows: callerRows(graphs.selection, sites),
        rowCount: graphs.selection.rowCount,
        points: sites.points,
        viewpoints: sites.viewpoints === sites.points ? undefined : sites.viewpoints,
        order,
        graph,
      },
      basis: { root, offset, scale },
      posterior,
    };
    const seconds = { neighbors: (linked - started) / 1000, fit: (performance.now() - linked) / 1000 };
    return new Fitted(state, {
      seconds,
      referenceSet: graphs.reference,
      store: ground.store,
      inferenceWarnings: warnings,
    });
  });
}

function metadataOf({ metadata }: FitOptions): string | undefined {
  try {
    return JSON.stringify(metadata);
  } catch (error) {
    throw new InputError(`metadata must be a JSON value (${(error as Error).message}).`);
  }
}
