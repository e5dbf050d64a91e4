// Joint posterior draws at targets, by conditioning on the kriging residual. An unconditional draw of the process is
// made at the reference sites and the targets together, and its kriging error at each target is added to the kriging
// of the posterior's own values. So each target keeps its predictive distribution, and nearby targets vary together.
import type { CovarianceParameters } from "../../covariance/parameters.js";
import { CorrelationTable } from "../../covariance/table.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { correlationKey } from "../../likelihood/posterior.js";
import { Random } from "../../numerics/random.js";
import { trendOf } from "../../predict/predictor.js";
import { conditionalsOf, type LinkedPoints } from "../../process/implied.js";
import { shareData, type Noise } from "../../process/tile.js";
import { reporter } from "../fit/region.js";
import type { DrawOptions, Targets, TotalOptions } from "../types.js";
import { drawSourceOf, type DrawSource } from "./draw-source.js";
import { clampOf } from "./predict.js";
import type { ModelState } from "./state.js";
import {
  readTargets,
  regressorsOf,
  type IndexedReference,
  type TargetColumns,
  type TargetSet,
} from "./targets.js";
import { UnconditionalField } from "./unconditional.js";

export async function drawPosterior(
  run: Run,
  state: ModelState,
  reference: IndexedReference,
  targets: Targets,
  options: DrawOptions,
): Promise<Float64Array[]> {
  const joint = await JointDraws.of(run, state, reference, targets, options);
  const results = new Array<Float64Array>(options.draws ?? 1);
  await joint.forEach(results.length, state.posterior.kind === "laplace", (slot, values) => {
    results[slot] = joint.targetSet.toCallerRows((i) => values[i]);
  });
  return results;
}

export class JointDraws {
  private constructor(
    private readonly run: Run,
    private readonly state: ModelState,
    private readonly referenceSet: ReferenceSet,
    readonly targetSet: TargetSet,
    readonly linked: LinkedPoints,
    readonly columns: TargetColumns,
    private readonly regressors: Float64Array,
    private readonly options: DrawOptions,
  ) {}

  static async of(
    run: Run,
    state: ModelState,
    reference: IndexedReference,
    targets: Targets,
    options: TotalOptions,
  ): Promise<JointDraws> {
    const { targetSet, covariates, columns } = await readTargets(run, state, reference, targets, options);
    const regressors = regressorsOf(state, targetSet, covariates, 0, targetSet.count);
    return new JointDraws(
      run,
      state,
      reference.referenceSet,
      targetSet,
      await targetSet.link(run),
      columns,
      regressors,
      options,
    );
  }

  /**
   * Calls `use` with each draw's number and its values, which the next draw overwrites. With `isGrouped`, draws that
   * share their parameters are made together, which spares most of the work.
   */
  async forEach(
    count: number,
    isGrouped: boolean,
    use: (slot: number, values: Float64Array) => void,
  ): Promise<void> {
    const { run, referenceSet, targetSet, linked, regressors, options } = this;
    const { posterior, basis, settings } = this.state;
    const { seed = 1, of = "y" } = options;
    const random = new Random(run, seed);
    const { offsets, trials } = this.columns;
    const targets = { linked, regressors, trials, of, trend: trendOf(basis, { regressors, offsets }) };
    const source = await drawSourceOf(run, this.state, referenceSet, targets, random);

    const noise = posterior.kind === "response" ? posterior.noise : undefined;
    const data = shareData(run, [], referenceSet.size + targetSet.count, noise);
    const kriging = await conditionalsOf(run, referenceSet, linked, data);
    const hasLasting = source.components.some(({ lastingShare }) => lastingShare);
    const unconditional = await UnconditionalField.of(
      run,
      settings,
      referenceSet,
      targetSet.located,
      hasLasting,
    );
    const table = new CorrelationTable(run, settings.covariance);
    const sizes = [referenceSet.size, targetSet.count, referenceSet.size];
    const [atSites, atTargets, normals] = sizes.map((size) => run.zeros(size));

    let current = "";
    const setParameters = async (parameters: CovarianceParameters): Promise<void> => {
      const key = `${correlationKey(parameters)} ${parameters.alpha} ${parameters.errorScale}`;
      if (key === current) return run.yield();
      await unconditional.update({ ...parameters, alpha: source.nugget }, key);
      await kriging.update(table.bind(parameters));
      current = key;
    };

    const picks = isGrouped ? Array.from({ length: count }, () => source.pick(random.uniform())) : undefined;
    const slots = Array.from({ length: count }, (_, slot) => slot);
    if (picks) slots.sort((a, b) => picks[a] - picks[b]);
    const report = reporter(options, "predict");
    for (const [done, slot] of slots.entries()) {
      const component = picks?.[slot] ?? source.pick(random.uniform());
      const parameters = source.components[component];
      const { sigma2, coefficients } = await source.draw(component, atSites);
      await setParameters(parameters);
      subtractField(unconditional.draw(random), unconditional.rows, Math.sqrt(sigma2), atSites, atTargets);
      if (posterior.kind === "response")
        addErrors(atSites, random.fillNormal(normals), sigma2, parameters, noise);
      kriging.innovations(atTargets, atSites, atTargets);
      this.toResults(source, coefficients, atTargets);
      use(slot, atTargets);
      report((done + 1) / count);
    }
  }

  /** Replaces minus the field at each target in open water by its result. */
  private toResults(source: DrawSource, coefficients: Float64Array, values: Float64Array): void {
    const { targetSet, regressors } = this;
    const [low, high] = clampOf(this.options);
    for (let i = 0, p = coefficients.length; i < values.length; i++) {
      if (targetSet.isBlocked(i)) continue;
      let standard = -values[i];
      for (let j = 0; j < p; j++) standard += regressors[i * p + j] * coefficients[j];
      values[i] = Math.max(low, Math.min(high, source.result(i, standard)));
    }
  }
}

/** Takes a multiple of the joint field from the values at the sites, and writes minus that multiple at the targets. */
function subtractField(
  field: Float64Array,
  rows: Int32Array,
  factor: number,
  atSites: Float64Array,
  atTargets: Float64Array,
): void {
  for (let site = 0; site < rows.length; site++) {
    const i = rows[site];
    if (i < atSites.length) atSites[i] -= factor * field[site];
    else atTargets[i - atSites.length] = -factor * field[site];
  }
}

/** Adds measurement errors, from standard normal numbers. */
function addErrors(
  values: Float64Array,
  normals: Float64Array,
  sigma2: number,
  { alpha, errorScale = 0 }: CovarianceParameters,
  noise: Noise | undefined,
): void {
  for (let site = 0; site < values.length; site++) {
    const share = noise ? alpha * noise.nuggetWeights[site] + errorScale * noise.errorVariances[site] : alpha;
    values[site] += Math.sqrt(sigma2 * share) * normals[site];
  }
}
