// The charts that the page shows under its maps. They are those of the report.
import type { JobRun } from "../../job/context.js";
import { ifPossible, variogramOf } from "../../job/figures/checks.js";
import { distanceUnitIn, type Subject } from "../../job/figures/subject.js";
import type { Study } from "../../job/read/study.js";
import type { DetailedCrossValidation, ScoredPredictions } from "../../model/validation/types.js";
import { errorsByTimeChart } from "../../plot/charts/errors-by-time.js";
import { type Chart, mainPredictions, residualsOf, validationCharts } from "../../plot/charts/validation.js";
import { plotVariogram, variogramCaption } from "../../plot/charts/variogram.js";
import type { Validation } from "./protocol.js";

const CHART_WIDTH = 480;

export async function variogramChart(subject: Subject, run: JobRun): Promise<Chart | null> {
  const { model, setting, table } = subject;
  const variogram = await ifPossible("variogram", run, () => variogramOf(subject, run));
  if (!variogram) return null;
  const units = { valueUnit: setting.unit, distanceUnit: await distanceUnitIn(setting, table) };
  const svg = await plotVariogram(variogram, { ...units, model, width: CHART_WIDTH });
  return { svg, caption: variogramCaption(variogram) };
}

export async function validationOf(
  scores: DetailedCrossValidation,
  { observations, setting, table, fitOptions }: Study,
): Promise<Validation> {
  const { row: rows, observed, withoutBarriers } = scores.predictions;
  const byRow = (predictions: ScoredPredictions): Float64Array => {
    const residuals = new Float64Array(observations.value.length).fill(NaN);
    residualsOf(observed, predictions).forEach((residual, i) => (residuals[rows[i]] = residual));
    return residuals;
  };
  const options = {
    valueUnit: setting.unit,
    distanceUnit: await distanceUnitIn(setting, table),
    log: fitOptions.transform === "log",
    width: CHART_WIDTH,
  };
  const byTime = setting.time && (await errorsByTimeChart(scores, observations, setting.time, options));
  return {
    scores,
    residuals: { main: byRow(mainPredictions(scores)), unblocked: byRow(withoutBarriers) },
    charts: [...(await validationCharts(scores, options)), ...(byTime ? [byTime] : [])],
  };
}
