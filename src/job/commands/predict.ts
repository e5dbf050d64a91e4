// `predict`: predictions from a saved model.
import { load } from "../../index.js";
import { type Setting, settingOf } from "../../io/setting.js";
import type { Model } from "../../model/types.js";
import { JobRun, type WritingContext } from "../context.js";
import { checkFigureOptions } from "../figures/figure.js";
import { savedBarriers } from "../figures/saved-barriers.js";
import { writeReportAndFigure } from "../figures/write.js";
import { inputPaths } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { crsText, namedCoordinates } from "../read/sites.js";
import { readTargetSet, type TargetSet } from "../read/targets.js";
import { type Outcome, summaryOf } from "../summary.js";
import { outputOf } from "../write/formats.js";
import { openOutput, outputPaths } from "../write/output.js";
import { encodeOptions, predictAll } from "../write/predictions.js";

/** A saved model, what it recorded of its files, and the targets. */
export async function readSavedModel(
  source: string,
  options: JobOptions,
  run: JobRun,
): Promise<{ bytes: Uint8Array; model: Model; setting: Setting; targetSet: TargetSet }> {
  const { bytes } = await run.timed("read", () => run.context.files.read(source));
  const model = await run.timed("read", async () => load(bytes, source));

  // --crs is the system of the targets, and so of a planar model that records none.
  const own = { coordinates: namedCoordinates(options), crs: await crsText(options.crs, run) };
  const setting = settingOf(model);
  if (model.settings.surface === "plane") setting.crs ??= own.crs;
  setting.unit = options.valueUnit ?? setting.unit;
  const targetSet = await run.timed("read", () =>
    readTargetSet(setting, model.settings.covariates, options, run, own),
  );
  return { bytes, model, setting, targetSet };
}

export async function runPredict(
  source: string,
  options: JobOptions,
  context: WritingContext,
): Promise<Outcome> {
  const run = new JobRun(context);
  const { out, format } = outputOf(options);
  const { report, figure } = options;
  checkFigureOptions(options, false);
  context.outputs.check([out, report, figure], inputPaths(source, options, context.files));
  const { bytes, model, setting, targetSet } = await readSavedModel(source, options, run);
  const encoding = encodeOptions(format, setting, targetSet, options);
  const paths = outputPaths(out, encoding);
  if (paths.length > 1)
    context.outputs.check([...paths, report, figure], inputPaths(source, options, context.files));

  const { statusCounts, drawn } = await context.outputs.transaction(async (create) => {
    const writer = await openOutput(create, out, encoding, run);
    const { statusCounts, mapData } = await predictAll(model, targetSet, options, run, writer.write);
    await writer.end();
    if (!mapData) return { statusCounts, drawn: [] };
    const subject = { source, model, setting, fitOptions: savedBarriers(bytes), mapData };
    return { statusCounts, drawn: await writeReportAndFigure(create, subject, options, run) };
  });
  return {
    summary: summaryOf(model, run),
    settings: model.settings,
    statusCounts,
    timeCount: targetSet.times?.values.length,
    written: [...paths, ...drawn],
  };
}
