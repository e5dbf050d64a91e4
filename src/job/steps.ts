// The computing steps of a job, on a study that has been read.
import { crossValidate, fit } from "../index.js";
import { toObservations, toTargets } from "../io/index.js";
import { covariatesOf } from "../io/table/columns.js";
import { coordinatesIn, intoFrame } from "../io/table/frame.js";
import { matchColumns } from "../io/table/names.js";
import { libraryTimes } from "../io/time/times.js";
import type { Model, Observations } from "../model/types.js";
import type { DetailedCrossValidation } from "../model/validation/types.js";
import type { JobRun } from "./context.js";
import { fitWarnings } from "./fit-warnings.js";
import { type JobOptions, passedTo } from "./options/table.js";
import { columnNames, readColumns } from "./read/columns.js";
import { rastersFor, withRasters } from "./read/covariates.js";
import { openFurtherTable } from "./read/sites.js";
import type { Study } from "./read/study.js";

export async function fitStudy({ observations, fitOptions }: Study, run: JobRun): Promise<Model> {
  const model = await fit(observations, { ...fitOptions, ...run.runOptions(fitOptions.threads) });
  run.add(model.seconds);
  run.warn(...fitWarnings(model, observations));
  return model;
}

export async function readHoldout(
  { observations, setting }: Study,
  options: JobOptions,
  run: JobRun,
): Promise<Observations | undefined> {
  if (!options.holdout) return undefined;
  const table = await openFurtherTable(options.holdout, options, run);
  const coordinates = coordinatesIn(table, setting);
  const all = covariatesOf(observations);
  // Held-out rows get each covariate as the observations did: from their own column if that was listed.
  const rasters = await rastersFor(all, options, run);
  for (const name of rasters.keys())
    if (matchColumns(options.covariates ?? [], name).length * matchColumns(table.columns, name).length > 0)
      rasters.delete(name);
  const covariates = all.filter(({ name }) => !rasters.has(name));
  const { value, valueName } = toObservations(table, { coordinates, value: observations.valueName });
  // The library warns of a hold-out set that lacks the known errors.
  const { errorSd } = options;
  const columns = readColumns(table, {
    ...columnNames("model.predict", options),
    ...(errorSd && matchColumns(table.columns, errorSd).length > 0 && { errorSd }),
  });
  const time = setting.time && libraryTimes(table.times(setting.time.column, setting.time.kind));
  const holdout = { ...columns, ...toTargets(table, { coordinates, covariates }), value, valueName, time };
  run.warn(...table.warnings);
  return withRasters(
    await intoFrame(holdout, table.name, setting, table.crs),
    table,
    rasters,
    setting.crs,
    run,
  );
}

export async function validateStudy(
  study: Study,
  options: JobOptions,
  run: JobRun,
  holdout?: Observations,
): Promise<DetailedCrossValidation> {
  const scores = await crossValidate(study.observations, {
    ...passedTo("crossValidate", options),
    ...readColumns(study.table, columnNames("crossValidate", options)),
    ...study.fitOptions,
    ...run.runOptions(options.threads),
    holdout: holdout ?? (await readHoldout(study, options, run)),
  });
  run.warn(...fitWarnings(scores, study.observations));
  return scores;
}
