// The HTML report of a job. The plotting code loads only here.
import { basename } from "node:path";
import type { Table } from "../io/index.js";
import type { Setting } from "../io/setting.js";
import type { FitOptions, Model, Observations } from "../model/types.js";
import type { Notes } from "./context.js";
import type { Options } from "./options.js";
import type { Drawn } from "./predictions.js";

export interface Subject extends Partial<Drawn> {
  /** The observations' or the model's file, and the group if there is one. */
  source: string;
  group?: string;
  model: Model;
  setting: Setting;
  table?: Table;
  observations?: Observations;
  fitOptions: Pick<FitOptions, "barriers" | "domain">;
}

/** `before` holds warnings that were given before these notes began. */
export function reportOf(
  subject: Subject,
  options: Options,
  notes: Notes,
  before: readonly string[] = [],
): Promise<string> {
  const { source, group, model, setting, table, observations, targets, predictions } = subject;
  const { barriers, domain } = subject.fitOptions;
  const { threads, title = `${setting.valueName ?? "Predictions"} from ${basename(source)}` } = options;
  const { signal, command } = notes.context;
  return notes.timed("report", async () => {
    const { distanceUnitIn, jobReport } = await import("../plot/job-report.js");
    const contents = {
      ...{ model, observations, targets, predictions, barriers, domain, command },
      title: group ? `${title}, ${group}` : title,
      distanceUnit: await distanceUnitIn(setting, table),
      warnings: [...before, ...notes.warnings],
    };
    return jobReport(contents, setting, { threads, signal, warn: (warning) => notes.warn(warning) });
  });
}
