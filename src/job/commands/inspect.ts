// `neighbors`, `cv` and `variogram`: jobs that write no file.
import { InputError, optionName } from "../../errors.js";
import { neighbors, variogram } from "../../index.js";
import { axesOf } from "../../io/grid/grid.js";
import { extentOf, toTargets } from "../../io/index.js";
import type { CrossValidation, Neighbors, Variogram } from "../../model/types.js";
import { type Context, JobRun } from "../context.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { columnNames, readColumns } from "../read/columns.js";
import { frameOf, openTable, readSites } from "../read/sites.js";
import { readBarriers, readStudy } from "../read/study.js";
import { validateStudy } from "../steps.js";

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
  context: Context,
): Promise<Timed<CrossValidation>> {
  const run = new JobRun(context);
  const scores = await validateStudy(await readStudy(source, options, run), options, run);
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
  const { table, observations } = await readStudy(source, options, run);
  const { pairs, distance, gamma, fitted, warnings } = await variogram(observations, {
    ...passedTo("variogram", options),
    ...readColumns(table, columnNames("variogram", options)),
    ...run.runOptions(options.threads),
  });
  run.warn(...warnings);
  return { pairs, distance, gamma, fitted, seconds: run.seconds, warnings: run.warnings };
}
