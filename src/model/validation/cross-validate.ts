// Out-of-sample scores of the model with its barriers, beside those of the same model without.
import { counted, InputError, nameRows } from "../../errors.js";
import { Run } from "../../kernels/run.js";
import { createCache } from "../cache.js";
import { fit } from "../fit/fit.js";
import { FittedModel } from "../fitted/model.js";
import { foldsOf, knownLevels } from "./folds.js";
import { readObservations, type Sample } from "../input/observations.js";
import { planOf } from "../fit/plan.js";
import { callerRows, Region, reporter } from "../fit/region.js";
import { subsetOf } from "../input/rows.js";
import { checkColumnLengths, columnsAt, optionsFor } from "../options/index.js";
import { PROBABILITIES, Tally } from "./scores.js";
import type { CrossValidateOptions, CrossValidation, Observations } from "../types.js";

/** Rows of the observations; with a hold-out set, `test` has rows of that. */
interface Split {
  train: number[];
  test: number[];
}

/** Scores predictions of rows that each fit has not seen: by k folds, by spatial blocks, or on a hold-out set. */
export async function crossValidate(
  observations: Observations,
  options: CrossValidateOptions = {},
): Promise<CrossValidation> {
  planOf("crossValidate", options);
  const { holdout, folds, blocks, clamp } = options;
  const { threads, signal } = options;
  if (options.graph)
    throw new InputError("Cross-validation searches each fold for its own graph, and cannot take one.");
  if (holdout && (folds ?? blocks) !== undefined)
    throw new InputError("A hold-out set goes with neither folds nor blocks.");
  const shared = {
    ...optionsFor("fit", options),
    cache: options.cache ?? createCache(),
    onProgress: undefined,
  };

  // What becomes of rows that are incomplete or in a barrier is settled once, so both models score the same rows.
  const warnings: string[] = [];
  const usable = (data: Observations, noun: string): Promise<{ sample: Sample; rows: number[] }> =>
    Run.of(options, async (run) => {
      const sample = readObservations(data);
      const placement = await (
        await Region.of(run, sample.selection.surface, shared)
      ).place(sample.selection, noun);
      warnings.push(...sample.warnings, ...placement.warnings(sample.selection));
      return { sample, rows: Array.from(callerRows(sample.selection, placement).sort()) };
    });

  const { sample, rows } = await usable(observations, "observation");
  checkColumnLengths("crossValidate", options, observations.value.length);
  const splits: Split[] = [];
  if (holdout) {
    splits.push({ train: rows, test: (await usable(holdout, "held-out observation")).rows });
    checkColumnLengths("model.predict", holdout, holdout.value.length);
  } else {
    const unscored: number[] = [];
    for (const fold of await foldsOf(sample.selection, rows, options)) {
      const held = new Set(fold);
      const train = rows.filter((row) => !held.has(row));
      const isKnown = knownLevels(sample, train);
      for (const row of fold) if (!isKnown(row)) unscored.push(row);
      splits.push({ train, test: fold.filter(isKnown) });
    }
    if (unscored.length > 0) {
      const names = nameRows(
        unscored.sort((a, b) => a - b),
        observations.lines,
      );
      warnings.push(
        `${counted(unscored.length, "row is", "rows are")} not scored, for a level that no other fold has (${names}).`,
      );
    }
  }

  const plain = {
    options: { ...shared, barriers: undefined, domain: undefined },
    tally: new Tally(),
    label: "Without barriers",
  };
  const hasBarriers = options.domain != null || [options.barriers ?? []].flat().length > 0;
  const walled = {
    options: { ...shared, onBarrier: "snap" as const },
    tally: new Tally(),
    label: "With barriers",
  };
  const contenders = hasBarriers ? [walled, plain] : [plain];
  const report = reporter(options, "fit");
  const fitWarnings = new Map<string, string>();
  for (const [k, split] of splits.entries()) {
    const [train, test] = [
      subsetOf(observations, split.train),
      subsetOf(holdout ?? observations, split.test),
    ];
    for (const [c, { options: own, tally, label }] of contenders.entries()) {
      report((k + c / contenders.length) / splits.length);
      const model = (await fit(train, { ...own, ...columnsAt("fit", options, split.train) })) as FittedModel;
      const predictions = await FittedModel.predictHeldOut(model, test, {
        ...columnsAt("model.predict", holdout ?? options, split.test),
        clamp,
        threads,
        signal,
        quantiles: PROBABILITIES,
      });
      tally.add(test.value, predictions);
      // One of each kind is enough: they differ from fold to fold only in their figures.
      for (const warning of predictions.warnings)
        fitWarnings.set(label + warning.slice(0, 24), `${label}: ${warning}`);
    }
  }
  report(1);
  return {
    count: plain.tally.count,
    withBarriers: hasBarriers ? walled.tally.scores() : null,
    withoutBarriers: plain.tally.scores(),
    warnings: [...warnings, ...fitWarnings.values()],
  };
}
