// `neighbors`, `cv` and `variogram`: jobs that write no file.
import { InputError } from "../../errors.js";
import { crossValidate, neighbors, variogram } from "../../index.js";
import { covariatesOf } from "../../io/table/columns.js";
import { coordinatesIn, intoFrame } from "../../io/table/frame.js";
import { axesOf } from "../../io/grid/grid.js";
import { extentOf, toObservations, toTargets } from "../../io/index.js";
import type { CrossValidation, Neighbors, Observations, Variogram } from "../../model/types.js";
import { type Context, Notes } from "../context.js";
import type { Options } from "../options.js";
import { frameOf, openTable } from "../sites.js";
import { readGraphOptions, readSites, readStudy, type Study } from "../study.js";

type Timed<T> = T & { seconds: Record<string, number> };

export async function runNeighbors(
  source: string,
  options: Options,
  context: Context,
): Promise<Pick<Neighbors, "order" | "reference" | "targets">> {
  const notes = new Notes(context);
  const table = await openTable(source, options, true);
  const frame = await frameOf(table, options);
  const sites = toTargets(table, { coordinates: frame.coordinates });
  if (options.value) {
    // A fit leaves out the rows that have no value, so its graph has no place for them.
    const x = axesOf(sites)[0] as Float64Array;
    table.numbers(options.value).forEach((value, row) => (x[row] = Number.isNaN(value) ? NaN : x[row]));
  }
  notes.warn(...table.warnings);
  const { graphOptions } = await readGraphOptions(frame, extentOf(sites), options, notes);
  const at = options.at ? await readSites(options.at, frame, options, notes) : undefined;
  const { order, reference, targets, warnings } = await neighbors(sites, { ...graphOptions, at });
  notes.warn(...warnings);
  return { order, reference, targets };
}

async function readHoldout(
  path: string,
  { observations, setting }: Study,
  options: Options,
  notes: Notes,
): Promise<Observations> {
  const table = await openTable(path, options, false);
  const coordinates = coordinatesIn(table, setting);
  const covariates = covariatesOf(observations);
  const { value, valueName } = toObservations(table, { coordinates, value: observations.valueName });
  const holdout = { ...toTargets(table, { coordinates, covariates }), value, valueName };
  notes.warn(...table.warnings);
  return intoFrame(holdout, path, setting, table.crs);
}

export async function runCrossValidation(
  source: string,
  options: Options,
  context: Context,
): Promise<Timed<CrossValidation>> {
  const notes = new Notes(context);
  const study = await notes.timed("read", () => readStudy(source, options, notes));
  const { folds, blocks, clamp } = options;
  const holdout = options.holdout ? await readHoldout(options.holdout, study, options, notes) : undefined;
  const scores = await crossValidate(study.observations, {
    ...study.fitOptions,
    folds,
    blocks,
    clamp,
    holdout,
  });
  notes.warn(...scores.warnings);
  return { ...scores, seconds: notes.seconds, warnings: notes.warnings };
}

export async function runVariogram(
  source: string,
  options: Options,
  context: Context,
): Promise<Timed<Omit<Variogram, "curve">>> {
  const notes = new Notes(context);
  const { bins, cutoff, covariance, nu, threads } = options;
  if (nu === "auto") throw new InputError("The variogram's curve needs a number for --nu. The default is 1.");
  const { observations } = await notes.timed("read", () => readStudy(source, options, notes));
  const settings = { ...notes.runOptions(threads), bins, cutoff, covariance, nu };
  const { pairs, distance, gamma, fitted, warnings } = await variogram(observations, settings);
  notes.warn(...warnings);
  return { pairs, distance, gamma, fitted, seconds: notes.seconds, warnings: notes.warnings };
}
