// The HTML report of a job. The plotting code loads only when one is made.
import type { JobRun } from "../context.js";
import { baseName } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { ifPossible, meanWithoutBarriers, quickValidation, variogramOf } from "./checks.js";
import { mappedResultsOf, type Subject } from "./subject.js";

/** The subject with the checks that a report shows, where the data allow them. */
export async function withChecks(subject: Subject, options: JobOptions, run: JobRun): Promise<Subject> {
  if (options.skipChecks) return subject;
  return {
    ...subject,
    crossValidation: await ifPossible("cross-validation", run, () => quickValidation(subject, options, run)),
    withoutBarriers: await ifPossible("map without barriers", run, () => meanWithoutBarriers(subject, run)),
  };
}

/** `earlierWarnings` are those that were given before this run began. */
export async function reportOf(
  subject: Subject,
  options: JobOptions,
  run: JobRun,
  earlierWarnings: readonly string[] = [],
): Promise<string> {
  const { source, group, model, setting, crossValidation, holdout } = subject;
  const { title = `${setting.valueName ?? "Predictions"} from ${baseName(source)}` } = options;
  const variogram = await ifPossible("variogram", run, () => variogramOf(subject, run));
  const { reportPage } = await import("../../plot/report/report.js");
  return reportPage(
    {
      ...(await mappedResultsOf(subject, options)),
      ...{ model, variogram, crossValidation, holdout },
      title: group ? `${title}, ${group}` : title,
      warnings: [...earlierWarnings, ...run.warnings],
      credits: setting.land ? [`Coast: Natural Earth, 1:${setting.land}, in the public domain.`] : [],
      command: run.context.command,
    },
    subject.mapData?.timeCount,
  );
}
