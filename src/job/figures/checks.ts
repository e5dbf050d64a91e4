// The further computations that a report shows: a variogram, cross-validation, and the map without barriers.
import { InputError } from "../../errors.js";
import { fit, variogram } from "../../index.js";
import { axesOf } from "../../io/grid/grid.js";
import { readTimes } from "../../model/input/times.js";
import { methodOf, optionsFor } from "../../model/options/index.js";
import type { FitOptions, Model, Observations, Variogram } from "../../model/types.js";
import type { CrossValidation } from "../../model/validation/types.js";
import { crossValidateFirstFolds } from "../../model/validation/cross-validate.js";
import type { QuickValidation } from "../../plot/text/scores.js";
import { MIN_ROWS_PER_TIME } from "../../plot/time/limits.js";
import type { JobRun } from "../context.js";
import { type JobOptions, passedTo } from "../options/table.js";
import type { Study } from "../read/study.js";
import type { Subject } from "./subject.js";

const FOLDS = 10;
/** A report scores only as many folds as it takes to hold out this many observations, since each fold costs two fits. */
const MIN_SCORED = 500;
const MIN_SCORED_STATIONS = 30;
const MAX_MCMC_FOLDS = 2;
const MAX_PLACES_PER_ROW = 0.75;

export const hasBarriers = ({ barriers = [], domain }: FitOptions): boolean =>
  domain !== undefined || [barriers].flat().length > 0;

/** The same method with no barriers. A graph is left out too, since it was made for them. */
export const withoutBarriers = (fitOptions: FitOptions): FitOptions => ({
  ...fitOptions,
  method: methodOf(fitOptions),
  barriers: undefined,
  domain: undefined,
  barrierStrength: undefined,
  graph: undefined,
});

/** A report is still worth having when the data do not allow one of its parts. A warning then says why. */
export async function ifPossible<T>(
  part: string,
  run: JobRun,
  compute: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await compute();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    run.warn(`The report has no ${part}. ${error.message}`);
    return undefined;
  }
}

/** Times within this share of the range in time are as good as equal. */
const SAME_TIME_SHARE = 0.05;

/** Rounds the times, so that observations that never share one, as along a track, still have pairs for a variogram. */
function withCoarseTimes(observations: Observations, { settings, parameters }: Model): Observations {
  if (!settings.time || !parameters.timeRange) return observations;
  const { kind, first, count } = settings.time;
  if (count * MIN_ROWS_PER_TIME <= settings.observations) return observations;
  const step = SAME_TIME_SHARE * parameters.timeRange.mean;
  const { values } = readTimes(observations, observations.value.length, kind);
  return { ...observations, time: values.map((time) => Math.floor((time - first) / step)) };
}

export async function variogramOf(
  { model, observations, fitOptions }: Subject,
  run: JobRun,
): Promise<Variogram | undefined> {
  // With a response family, the variogram of the values is not that of the field.
  if (!observations || model.settings.likelihood) return undefined;
  const { covariance } = model.settings;
  const nu = covariance === "matern" ? model.parameters.nu?.mean : undefined;
  const { signal } = run.context;
  return variogram(withCoarseTimes(observations, model), {
    ...optionsFor("variogram", fitOptions),
    covariance,
    nu,
    signal,
    onProgress: undefined,
  });
}

/** The mean at the mapped targets, from the same method with no barriers. */
export async function meanWithoutBarriers(
  subject: Subject,
  run: JobRun,
): Promise<Subject["withoutBarriers"]> {
  const { observations, fitOptions, mapData } = subject;
  if (subject.withoutBarriers || !observations || !mapData || !hasBarriers(fitOptions))
    return subject.withoutBarriers;
  const control = run.runOptions(fitOptions.threads);
  const model = await fit(observations, { ...withoutBarriers(fitOptions), ...control });
  return { mean: await mapData.meanOf(model, control) };
}

/**
 * The number of stations, where they report again and again; otherwise undefined. A map is of new places, so a check
 * must then hide all that a station has reported.
 */
export function stationCount({
  observations,
  fitOptions,
}: Pick<Study, "observations" | "fitOptions">): number | undefined {
  if (!fitOptions.spaceTime) return undefined;
  const [x, y] = axesOf(observations);
  const places = new Set(Array.from(x, (first, row) => `${first} ${y[row]}`)).size;
  return places > 1 && places <= MAX_PLACES_PER_ROW * x.length ? places : undefined;
}

/** Ten-fold cross-validation, of which large data and MCMC get only the first folds. */
export async function quickValidation(
  subject: Subject,
  options: JobOptions,
  run: JobRun,
): Promise<CrossValidation | QuickValidation | undefined> {
  const { observations, fitOptions } = subject;
  if (subject.crossValidation || !observations) return subject.crossValidation;
  const { observations: count, inference } = subject.model.settings;
  const stations = stationCount({ observations, fitOptions });
  const folds = Math.min(
    Math.ceil(Math.max((FOLDS * MIN_SCORED) / count, (FOLDS * MIN_SCORED_STATIONS) / (stations ?? Infinity))),
    inference === "mcmc" ? MAX_MCMC_FOLDS : FOLDS,
  );
  // Choosing the structure is most of an automatic fit, and a tenth of this many observations hardly sways the choice.
  const choices = count >= FOLDS * MIN_SCORED ? subject.model.choice?.options : undefined;
  const settings = {
    leaveOut: stations ? ("stations" as const) : undefined,
    ...passedTo("crossValidate", options),
    ...fitOptions,
    ...choices,
    ...run.runOptions(options.threads),
  };
  const validation = await crossValidateFirstFolds(observations, settings, folds);
  // Its warnings would repeat those of the fit itself, with the figures of each fold.
  return { ...validation, warnings: [], keepsChoices: choices !== undefined };
}
