// `map` and `fit`: read the observations, fit, and write what was asked for.
import { InputError } from "../../errors.js";
import { fit } from "../../index.js";
import { covariatesOf } from "../../io/table/columns.js";
import type { Model } from "../../model/types.js";
import { type Context, Notes } from "../context.js";
import { inputPaths } from "../files.js";
import type { Options } from "../options.js";
import { checkOutputs, withOutputs } from "../output.js";
import { encodeOptions, openSink, predictAll } from "../predictions.js";
import { reportOf } from "../report.js";
import { readStudy, type Study } from "../study.js";
import { type GroupsOutcome, type Outcome, summaryOf } from "../summary.js";
import { checkModelName, outputOf, type Places, readPlaces } from "../targets.js";

function checkSets({ sets }: Study, places: Places, graph?: string): number[][] | undefined {
  if (!sets || "grid" in places) return undefined;
  if (sets.length === places.table.length) return sets;
  throw new InputError(
    `${graph} has neighbours for ${sets.length} targets, and ${places.table.name} has ${places.table.length} rows. ` +
      `Remove its "targets" to have them searched for.`,
  );
}

async function fitStudy({ observations, fitOptions }: Study, notes: Notes): Promise<Model> {
  const model = await fit(observations, fitOptions);
  notes.add(model.seconds);
  notes.warn(...model.warnings);
  return model;
}

/** One `map` job, as `bora-gp map source` runs it. `options` come from `readOptions("map", …)`. */
export async function runMap(
  source: string,
  options: Options,
  context: Context = {},
): Promise<Outcome | GroupsOutcome> {
  const notes = new Notes(context);
  const { out, format } = outputOf(options);
  const { report, by } = options;
  checkOutputs([out, report], inputPaths(source, options));
  const study = await notes.timed("read", () => readStudy(source, options, notes));
  const { setting, observations } = study;
  const places = await notes.timed("read", () =>
    readPlaces(setting, covariatesOf(observations), options, notes),
  );
  const encoding = encodeOptions(format, setting, places, options);
  if (by)
    return (await import("./groups.js")).runGroups({ source, by, study, places, encoding }, options, notes);

  const sets = checkSets(study, places, options.graph);
  const { model, tally } = await withOutputs(async (create) => {
    const sink = await openSink(create(out), encoding, notes);
    const model = await fitStudy(study, notes);
    const { tally, drawn } = await predictAll(model, places, { ...options, sets }, notes, sink.write);
    await sink.end();
    if (report) await create(report)(await reportOf({ source, model, ...study, ...drawn }, options, notes));
    return { model, tally };
  });
  return {
    summary: summaryOf(model, notes),
    settings: model.settings,
    tally,
    written: report ? [out, report] : [out],
  };
}

export async function runFit(
  source: string,
  options: Options,
  context: Context = {},
): Promise<Outcome | GroupsOutcome> {
  const notes = new Notes(context);
  const { out, report, by } = options;
  checkModelName(out);
  checkOutputs([out, report], inputPaths(source, options));
  const study = await notes.timed("read", () => readStudy(source, options, notes));
  if (by) return (await import("./groups.js")).runGroups({ source, by, study }, options, notes);

  const model = await fitStudy(study, notes);
  await withOutputs(async (create) => {
    if (out) await create(out)(model.save());
    if (report) await create(report)(await reportOf({ source, model, ...study }, options, notes));
  });
  const written = [out, report].filter((path) => path !== undefined);
  return { summary: summaryOf(model, notes), settings: model.settings, written };
}
