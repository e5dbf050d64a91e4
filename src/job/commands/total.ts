// `total`: a weighted sum over targets, from a saved model.
import { InputError, optionName } from "../../errors.js";
import type { Total } from "../../model/types.js";
import { JobRun, type WritingContext } from "../context.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { readColumns } from "../read/columns.js";
import { readSavedModel } from "./predict.js";

export type TotalSummary = Omit<Total, "draws"> & { seconds: Record<string, number> };

export async function runTotal(
  source: string,
  options: JobOptions,
  context: WritingContext,
): Promise<TotalSummary> {
  const run = new JobRun(context);
  if (!options.at)
    throw new InputError(`Say what to add up, with ${optionName("at", "FILE")}.`, { option: "at" });
  const { model, targetSet } = await readSavedModel(source, options, run);
  if ("grid" in targetSet)
    throw new InputError("The targets of a total must be a table of sites.", { option: "at" });
  const { targets, table, columns } = targetSet;
  const weights = options.weights ? readColumns(table, { weights: String(options.weights) }) : {};
  const request = {
    ...passedTo("model.total", options),
    ...run.runOptions(options.threads),
    ...columns,
    ...weights,
  };
  const { mean, sd, median, lower, upper, count, warnings } = await run.timed("predict", () =>
    model.total(targets, request),
  );
  run.warn(...warnings);
  return { mean, sd, median, lower, upper, count, seconds: run.seconds, warnings: run.warnings };
}
