// The HTML report of a job. The plotting code loads only here.
import type { Table } from "../../io/index.js";
import type { Setting } from "../../io/setting.js";
import type { CrossValidation, FitOptions, Model, Observations } from "../../model/types.js";
import type { JobRun } from "../context.js";
import { baseName } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import type { MapData } from "./predictions.js";

export interface ReportSubject extends Partial<MapData> {
  /** The observations' or the model's file, and the group if there is one. */
  source: string;
  group?: string;
  model: Model;
  setting: Setting;
  table?: Table;
  observations?: Observations;
  crossValidation?: CrossValidation;
  fitOptions: Pick<FitOptions, "barriers" | "domain">;
}

/** `before` holds warnings that were given before this run began. */
export function reportOf(
  subject: ReportSubject,
  options: JobOptions,
  run: JobRun,
  before: readonly string[] = [],
): Promise<string> {
  const { source, group, model, setting, table, observations, targets, predictions } = subject;
  const {
    crossValidation,
    fitOptions: { barriers, domain },
  } = subject;
  const { threads, title = `${setting.valueName ?? "Predictions"} from ${baseName(source)}` } = options;
  const { signal, command } = run.context;
  return run.timed("report", async () => {
    const { distanceUnitIn, jobReport } = await import("../../plot/report/job-report.js");
    const contents = {
      ...passedTo("report", options),
      ...{ model, crossValidation, observations, targets, predictions, barriers, domain, command },
      title: group ? `${title}, ${group}` : title,
      distanceUnit: await distanceUnitIn(setting, table),
      warnings: [...before, ...run.warnings],
    };
    return jobReport(contents, setting, { threads, signal, warn: (warning) => run.warn(warning) });
  });
}
