// `map` and `fit`: read the observations, fit, and write what was asked for.
import { InputError } from "../../errors.js";
import { covariatesOf } from "../../io/table/columns.js";
import { constantPredictor, constantToMap } from "../constant.js";
import { JobRun, type WritingContext } from "../context.js";
import { checkFigureOptions } from "../figures/figure.js";
import { writeReportAndFigure } from "../figures/write.js";
import { inputPaths } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { readStudy, type Study } from "../read/study.js";
import { readTargetSet, type TargetSet } from "../read/targets.js";
import { fitStudy } from "../steps.js";
import { type ConstantOutcome, type GroupsOutcome, type Outcome, summaryOf } from "../summary.js";
import { checkModelName, outputOf } from "../write/formats.js";
import { openOutput, outputPaths } from "../write/output.js";
import { encodeOptions, predictAll } from "../write/predictions.js";

/** The targets, with the neighbour sets that a graph file gives them. */
function withSets(targetSet: TargetSet, { sets }: Study, graph?: string): TargetSet {
  if (!sets || "grid" in targetSet) return targetSet;
  const { table } = targetSet;
  if (sets.length === table.length) return { ...targetSet, sets };
  throw new InputError(
    `${graph} has neighbours for ${sets.length} targets, and ${table.name} has ${table.length} rows. ` +
      `Remove its "targets" to have them searched for.`,
  );
}

/** One `map` job, as `bora-gp map source` runs it. `options` come from `parseOptions("map", …)`. */
export async function runMap(
  source: string,
  options: JobOptions,
  context: WritingContext,
): Promise<Outcome | ConstantOutcome | GroupsOutcome> {
  const run = new JobRun(context);
  const { out, format } = outputOf(options);
  const { report, figure, by } = options;
  checkFigureOptions(options, true);
  context.outputs.check([out, report, figure], inputPaths(source, options, context.files));
  const study = await readStudy(source, options, run);
  const { setting, observations } = study;
  const targetSet = await run.timed("read", () =>
    readTargetSet(setting, covariatesOf(observations), options, run),
  );
  const encoding = encodeOptions(format, setting, targetSet, options);
  if (by)
    return (await import("./groups.js")).runGroups(
      { source, by, outputs: context.outputs, study, targetSet, encoding },
      options,
      run,
    );

  const paths = outputPaths(out, encoding);
  if (paths.length > 1)
    context.outputs.check([...paths, report, figure], inputPaths(source, options, context.files));
  const timeCount = targetSet.times?.values.length;
  const targets = withSets(targetSet, study, options.graph);
  const constant = constantToMap(observations, options);
  if (constant !== undefined && out) {
    const statusCounts = await context.outputs.transaction(async (create) => {
      const writer = await openOutput(create, out, encoding, run);
      const predicted = await predictAll(
        constantPredictor(constant, study, options, run),
        targets,
        options,
        run,
        writer.write,
      );
      await writer.end();
      return predicted.statusCounts;
    });
    return {
      summary: { constant, seconds: run.seconds, warnings: run.warnings },
      statusCounts,
      timeCount,
      written: paths,
    };
  }
  const { model, statusCounts, drawn } = await context.outputs.transaction(async (create) => {
    const writer = await openOutput(create, out, encoding, run);
    const model = await fitStudy(study, run);
    const { statusCounts, mapData } = await predictAll(model, targets, options, run, writer.write);
    await writer.end();
    const drawn = await writeReportAndFigure(create, { source, model, ...study, mapData }, options, run);
    return { model, statusCounts, drawn };
  });
  return {
    summary: summaryOf(model, run),
    settings: model.settings,
    statusCounts,
    timeCount,
    written: [...paths, ...drawn],
  };
}

export async function runFit(
  source: string,
  options: JobOptions,
  context: WritingContext,
): Promise<Outcome | GroupsOutcome> {
  const run = new JobRun(context);
  const { out, report, by } = options;
  checkModelName(out);
  checkFigureOptions(options, true);
  context.outputs.check([out, report], inputPaths(source, options, context.files));
  const study = await readStudy(source, options, run);
  if (by)
    return (await import("./groups.js")).runGroups(
      { source, by, outputs: context.outputs, study },
      options,
      run,
    );

  const model = await fitStudy(study, run);
  await context.outputs.transaction(async (create) => {
    if (out) await create(out)(model.save());
    await writeReportAndFigure(create, { source, model, ...study }, options, run);
  });
  const written = [out, report].filter((path) => path !== undefined);
  return { summary: summaryOf(model, run), settings: model.settings, written };
}
