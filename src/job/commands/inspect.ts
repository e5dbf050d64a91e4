// `neighbors`, `cv` and `variogram`: jobs that examine the data or a model, and make no map.
import { InputError, optionName } from "../../errors.js";
import { neighbors, variogram } from "../../index.js";
import { axesOf } from "../../io/grid/grid.js";
import { extentOf, toTargets } from "../../io/index.js";
import { timeLabels, timesAt } from "../../io/time/times.js";
import type { Neighbors, Variogram } from "../../model/types.js";
import type { DetailedCrossValidation } from "../../model/validation/types.js";
import { type Context, JobRun, type WritingContext } from "../context.js";
import { checkFigureOptions } from "../figures/figure.js";
import { writeReportAndFigure } from "../figures/write.js";
import { inputPaths } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { columnNames, readColumns } from "../read/columns.js";
import { frameOf, openTable, readSites } from "../read/sites.js";
import { readBarriers, readStudy } from "../read/study.js";
import { timeHeading } from "../read/times.js";
import { fitStudy, readHoldout, validateStudy } from "../steps.js";
import { heldOutFormat, writeHeldOut } from "../write/held-out.js";

type Timed<T> = T & { seconds: Record<string, number> };

export async function runNeighbors(
  source: string,
  options: JobOptions,
  context: Context,
): Promise<Pick<Neighbors, "order" | "reference" | "targets">> {
  const run = new JobRun(context);
  const table = await openTable(source, options, run);
  const frame = await frameOf(table, options, run);
  const sites = toTargets(table, { coordinates: frame.coordinates });
  if (options.value) {
    // A fit leaves out the rows that have no value, so its graph has no place for them.
    const x = axesOf(sites)[0] as Float64Array;
    table.numbers(options.value).forEach((value, row) => (x[row] = Number.isNaN(value) ? NaN : x[row]));
  }
  const columns = readColumns(table, columnNames("neighbors", options));
  run.warn(...table.warnings);
  const { barrierOptions } = await readBarriers({ frame, extent: extentOf(sites) }, options, run);
  const at = options.at ? await readSites(options.at, frame, options, run) : undefined;
  const settings = { ...passedTo("neighbors", options), ...columns, ...barrierOptions, at };
  const { order, reference, targets, warnings } = await neighbors(sites, settings);
  run.warn(...warnings);
  return { order, reference, targets };
}

export async function runCrossValidation(
  source: string,
  options: JobOptions,
  context: WritingContext,
): Promise<Timed<Omit<DetailedCrossValidation, "predictions">>> {
  const run = new JobRun(context);
  const { out, report, groups } = options;
  const format = heldOutFormat(options);
  checkFigureOptions(options, true);
  context.outputs.check([out, report], inputPaths(source, options, context.files));
  const study = await readStudy(source, options, run);
  const holdout = await readHoldout(study, options, run);
  const crossValidation = await validateStudy(study, options, run, holdout);
  const { predictions, ...scores } = crossValidation;
  if (out) {
    const labels = groups
      ? [{ name: groups, cells: study.table.categories(groups).map((cell) => cell ?? "") }]
      : [];
    const scored = holdout ?? study.observations;
    const [{ time }, times] = [study.setting, timesAt(scored)];
    if (time && times && groups !== time.column)
      labels.unshift({ name: timeHeading(time), cells: timeLabels(times.kind, times.values) });
    const table = { scored, labels, predictions, crs: study.setting.crs };
    await context.outputs.transaction((create) => writeHeldOut(create(out), format, table));
  }
  if (report) {
    // The report shows the scores beside the fit to all the observations.
    const subject = { source, ...study, model: await fitStudy(study, run), crossValidation, holdout };
    await context.outputs.transaction((create) => writeReportAndFigure(create, subject, options, run));
  }
  return { ...scores, seconds: run.seconds, warnings: run.warnings };
}

export async function runVariogram(
  source: string,
  options: JobOptions,
  context: Context,
): Promise<Timed<Omit<Variogram, "curve">>> {
  const run = new JobRun(context);
  if (options.nu === "auto")
    throw new InputError(`The variogram's curve needs a number for ${optionName("nu")}. The default is 1.`, {
      option: "nu",
    });
  const { table, observations, fitOptions } = await readStudy(source, options, run);
  const { pairs, distance, gamma, fitted, warnings } = await variogram(observations, {
    ...passedTo("variogram", options),
    spaceTime: fitOptions.spaceTime,
    ...readColumns(table, columnNames("variogram", options)),
    ...run.runOptions(options.threads),
  });
  run.warn(...warnings);
  return { pairs, distance, gamma, fitted, seconds: run.seconds, warnings: run.warnings };
}
