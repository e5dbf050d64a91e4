// The charts that the page shows under its maps. They are those of the report.
import type { JobRun } from "../../job/context.js";
import { ifPossible, variogramOf } from "../../job/figures/checks.js";
import { distanceUnitIn, type Subject } from "../../job/figures/subject.js";
import type { Study } from "../../job/read/study.js";
import type { CrossValidation } from "../../model/types.js";
import { plotVariogram, variogramCaption } from "../../plot/charts/variogram.js";
import type { Chart, Validation } from "./protocol.js";

const CHART_WIDTH = 480;

export async function variogramChart(subject: Subject, run: JobRun): Promise<Chart | null> {
  const { model, setting, table } = subject;
  const variogram = await ifPossible("variogram", run, () => variogramOf(subject, run));
  if (!variogram) return null;
  const units = { valueUnit: setting.unit, distanceUnit: await distanceUnitIn(setting, table) };
  const svg = await plotVariogram(variogram, { ...units, model, width: CHART_WIDTH });
  return { svg, caption: variogramCaption(variogram) };
}

export async function validationOf(scores: CrossValidation, _study: Study): Promise<Validation> {
  return { scores, residuals: {}, charts: [] };
}
