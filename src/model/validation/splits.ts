// Which rows each fit of a cross-validation uses, and which it is scored on.
import { counted, InputError, nameRows, optionName } from "../../errors.js";
import { Run } from "../../kernels/run.js";
import { findOutliers, outlierWarnings, type Outliers } from "../checks/outliers.js";
import { callerRows, Region } from "../fit/region.js";
import { readObservations, regress, type Sample } from "../input/observations.js";
import { checkColumnLengths } from "../options/index.js";
import type { FitOptions, Observations } from "../types.js";
import { barrierDistances } from "./barrier-distance.js";
import { foldsOf, knownLevels } from "./folds.js";
import { leakWarnings } from "./space-time.js";
import type { CrossValidateOptions, ValidationDesign } from "./types.js";

/** Observations, and those of their rows that are complete and are not dropped for lying in a barrier. */
export interface UsableRows {
  observations: Observations;
  /** Holds the options that are columns along these observations. */
  columns: object;
  sample: Sample;
  rows: number[];
  /** By row; left out when there are no barriers. */
  distanceToBarriers?: Float64Array;
  /** Sought only among the observations that are fitted. */
  outliers?: Outliers;
  warnings: string[];
}

export interface Splits {
  design: ValidationDesign;
  training: UsableRows;
  /** The same as `training`, unless there is a hold-out set. */
  testing: UsableRows;
  splits: { train: number[]; test: number[] }[];
  warnings: string[];
}

function usableRows(
  observations: Observations,
  columns: object,
  noun: "observation" | "held-out observation",
  options: FitOptions,
): Promise<UsableRows> {
  return Run.of(options, async (run) => {
    const sample = readObservations(observations, options);
    const { selection } = sample;
    const region = await Region.of(run, selection.surface, options, selection.times?.kind);
    const placement = await region.place(selection, noun);
    const rows = callerRows(selection, placement);
    let distanceToBarriers: Float64Array | undefined;
    if (region.barriers) {
      const bySite = await barrierDistances(run, region.barriers, placement);
      distanceToBarriers = new Float64Array(selection.rowCount);
      for (let site = 0; site < rows.length; site++) distanceToBarriers[rows[site]] = bySite[site];
    }
    const warnings = [...sample.warnings, ...placement.warnings(selection)];
    let outliers: Outliers | undefined;
    if (noun === "observation") {
      const regression = await regress(run, sample, rows);
      outliers = await findOutliers(run, { sample, placement, regression }, region.barriers);
      warnings.push(...outlierWarnings(outliers));
    }
    return {
      observations,
      columns,
      sample,
      rows: Array.from(rows.sort()),
      distanceToBarriers,
      outliers,
      warnings,
    };
  });
}

/** What becomes of rows that are incomplete or in a barrier is settled here, so that all models score the same rows. */
export async function splitsOf(observations: Observations, options: CrossValidateOptions): Promise<Splits> {
  const { holdout, folds } = options;
  const designs = (["leaveOut", "groups", "holdout", "blocks"] as const).filter((name) => options[name]);
  const [option, other = holdout && folds && "folds"] = designs;
  if (other)
    throw new InputError(`Give either ${optionName(option)} or ${optionName(other)}, not both.`, { option });
  const training = await usableRows(observations, options, "observation", options);
  checkColumnLengths("crossValidate", options, observations.value.length);
  return holdout ? splitByHoldout(training, holdout, options) : splitIntoFolds(training, options);
}

async function splitByHoldout(
  training: UsableRows,
  holdout: NonNullable<CrossValidateOptions["holdout"]>,
  options: CrossValidateOptions,
): Promise<Splits> {
  const errorSd = options.errorSd && holdout.errorSd;
  // Scores are on the data's scale, so a held-out value needs transforming only for the sake of its known error.
  const [offset, trials] = [options.offset && holdout.offset, options.trials && holdout.trials];
  const own = { ...options, offset, trials, errorSd, transform: errorSd && options.transform };
  const testing = await usableRows(holdout, holdout, "held-out observation", own);
  checkColumnLengths("model.predict", holdout, holdout.value.length);
  const warnings = [...training.warnings, ...testing.warnings];
  for (const [name, assumed] of [
    ["errorSd", "no known error"],
    ["offset", "an offset of 0"],
  ] as const) {
    if (options[name] && !holdout[name])
      warnings.push(
        `The hold-out set has no column for ${optionName(name)}, so its rows are scored as having ${assumed}.`,
      );
  }
  const splits = [{ train: training.rows, test: testing.rows }];
  return { design: { heldOut: "holdout", folds: 1 }, training, testing, splits, warnings };
}

function without(rows: number[], heldOut: number[], rowCount: number): number[] {
  const isHeldOut = new Uint8Array(rowCount);
  for (const row of heldOut) isHeldOut[row] = 1;
  return rows.filter((row) => !isHeldOut[row]);
}

async function splitIntoFolds(usable: UsableRows, options: CrossValidateOptions): Promise<Splits> {
  const { sample, rows } = usable;
  const unscored: number[] = [];
  const { design, folds, past } = await foldsOf(sample.selection, rows, options);
  const splits = folds.map((fold, k) => {
    const train = past?.[k] ?? without(rows, fold, sample.selection.rowCount);
    const isKnown = knownLevels(sample, train);
    for (const row of fold) if (!isKnown(row)) unscored.push(row);
    return { train, test: fold.filter(isKnown) };
  });
  const elsewhere = past ? "at no earlier time" : "in no other fold";
  if (splits.every(({ test }) => test.length === 0)) {
    throw new InputError(
      `No row can be scored: each has a level of a covariate that occurs ${elsewhere}. Leave that covariate out.`,
    );
  }
  const warnings = [...usable.warnings];
  if (design.heldOut === "rows") warnings.push(...leakWarnings(sample.selection, rows));
  if (unscored.length > 0) {
    const names = nameRows(
      unscored.sort((a, b) => a - b),
      sample.selection.lines,
    );
    warnings.push(
      `${counted(unscored.length, "row is", "rows are")} not scored: a covariate has a level there that occurs ${elsewhere} (${names}).`,
    );
  }
  return { design, training: usable, testing: usable, splits, warnings };
}
