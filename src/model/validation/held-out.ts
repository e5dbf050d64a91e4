// Predictions of the rows that each split holds out, by one model at a time.
import { pickValues } from "../../geometry/surface.js";
import { MANY_SITES } from "../../inference/quadrature/grid.js";
import { Run } from "../../kernels/run.js";
import { fitRows } from "../fit/fit.js";
import { Fold, type Whole } from "../fit/folds.js";
import { planOf } from "../fit/plan.js";
import { FittedModel } from "../fitted/model.js";
import { readCoordinates, readNumbers } from "../input/columns.js";
import type { Sample } from "../input/observations.js";
import { subsetOf } from "../input/rows.js";
import { columnsAt, optionsFor } from "../options/index.js";
import type { FitOptions, Observations } from "../types.js";
import { predictByGeneralizedModel } from "./generalized.js";
import { predictByLeastSquares } from "./least-squares.js";
import { emptyPredictions, PROBABILITIES, scoreInto } from "./scores.js";
import type { Splits } from "./splits.js";
import type { CrossValidateOptions, HeldOutRows, ScoredPredictions } from "./types.js";

/** Warnings that start alike are of one kind: they differ from fold to fold only in their figures. */
const WARNING_KIND_LENGTH = 24;
/** With fewer, too many sets lose too many members to be worth searching for once. */
const MIN_SHARING_FOLDS = 4;

export interface ModelPredictions {
  predictions: ScoredPredictions;
  distanceToData: Float64Array;
  warnings: string[];
}

export class HeldOut {
  readonly rows: Omit<HeldOutRows, "distanceToData">;
  /** For each split, where its held-out rows are in `rows`. */
  private readonly positions: number[][];
  /** From the model before. */
  private start: Whole["start"];

  constructor(
    private readonly plan: Splits,
    private readonly options: CrossValidateOptions,
  ) {
    const { observations, sample, distanceToBarriers } = plan.testing;
    const row = Int32Array.from(plan.splits.flatMap(({ test }) => test)).sort();
    const positionOf = new Int32Array(sample.selection.rowCount);
    row.forEach((one, position) => (positionOf[one] = position));
    this.positions = plan.splits.map(({ test }) => test.map((one) => positionOf[one]));
    const fold = new Int32Array(row.length);
    this.positions.forEach((positions, k) => positions.forEach((position) => (fold[position] = k)));
    this.rows = {
      row,
      fold,
      observed: pickValues(readNumbers(observations.value, sample.valueName), row),
      distanceToBarriers: distanceToBarriers ? pickValues(distanceToBarriers, row) : null,
    };
  }

  /** The spatial model, fitted with `changes` to the caller's options. */
  async bySpatialModel(changes: FitOptions, report: (fraction: number) => void): Promise<ModelPredictions> {
    const { options, plan, rows } = this;
    const { clamp, threads, signal } = options;
    const predictions = emptyPredictions(rows.row.length, plan.testing.sample);
    const distanceToData = new Float64Array(rows.row.length);
    const warnings = new Map<string, string>();
    const whole = this.whole();
    for (const [k, { train, test }] of plan.splits.entries()) {
      report(k / plan.splits.length);
      if (test.length === 0) continue;
      const model = await fitRows(
        subsetOf(plan.training.observations, train),
        {
          ...optionsFor("fit", options),
          ...columnsAt("fit", options, train),
          ...changes,
          onProgress: undefined,
        },
        whole && train.length > MANY_SITES ? new Fold(whole, train) : "alone",
      );
      const { targets, errorVariances, observed } = this.targetsAt(test);
      const request = { clamp, threads, signal, quantiles: PROBABILITIES, diagnostics: true };
      const found = await FittedModel.predictHeldOut(
        model,
        targets,
        { ...columnsAt("model.predict", plan.testing.columns, test), ...request },
        { errorVariances, observed },
      );
      scoreInto(predictions, this.positions[k], rows.observed, found);
      found.distanceToData?.forEach((distance, i) => (distanceToData[this.positions[k][i]] = distance));
      for (const warning of found.warnings) warnings.set(warning.slice(0, WARNING_KIND_LENGTH), warning);
    }
    this.start = whole?.start;
    return { predictions, distanceToData, warnings: [...warnings.values()] };
  }

  byRegression(): Promise<ScoredPredictions> {
    const { options, plan, rows } = this;
    return Run.of(options, async (run) => {
      const predictions = emptyPredictions(rows.row.length, plan.testing.sample);
      for (const [k, { train, test }] of plan.splits.entries()) {
        const training = { sample: plan.training.sample, rows: train };
        const { likelihood } = training.sample;
        const found = await (likelihood
          ? predictByGeneralizedModel(run, likelihood, training, this.targetsAt(test), options)
          : predictByLeastSquares(run, training, this.targetsAt(test), options));
        scoreInto(predictions, this.positions[k], rows.observed, found);
      }
      return predictions;
    });
  }

  /** Undefined unless the folds have enough in common to share their work, and are fitted by a method that can. */
  private whole(): Whole | undefined {
    const { splits, training } = this.plan;
    const { method, model } = planOf("crossValidate", this.options);
    const { surface, rowCount, times } = training.sample.selection;
    if (splits.length < MIN_SHARING_FOLDS || method !== "paper" || model !== "response" || times)
      return undefined;
    const rows = new Int32Array(training.rows);
    const { x, y } = readCoordinates(training.observations);
    return {
      selection: { surface, x: pickValues(x, rows), y: pickValues(y, rows), rows, rowCount },
      start: this.start,
    };
  }

  private targetsAt(
    rows: number[],
  ): { targets: Observations; observed: Float64Array } & Pick<
    Sample,
    "errorVariances" | "offsets" | "trials"
  > {
    const { observations, sample } = this.plan.testing;
    const picked = Int32Array.from(rows);
    const [errorVariances, offsets, trials] = [sample.errorVariances, sample.offsets, sample.trials].map(
      (column) => column && pickValues(column, picked),
    );
    return {
      targets: subsetOf(observations, rows),
      observed: pickValues(sample.values, picked),
      errorVariances,
      offsets,
      trials,
    };
  }
}
