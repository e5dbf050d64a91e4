// `predict`: predictions from a saved model.
import { load } from "../../index.js";
import { alignLayer, naturalEarth } from "../../io/index.js";
import { settingOf } from "../../io/setting.js";
import { type Context, Notes } from "../context.js";
import { inputPaths, readInput } from "../files.js";
import type { Options } from "../options.js";
import { checkOutputs, withOutputs } from "../output.js";
import { encodeOptions, openSink, predictAll } from "../predictions.js";
import { reportOf } from "../report.js";
import { crsText, namedCoordinates } from "../sites.js";
import { type Outcome, summaryOf } from "../summary.js";
import { outputOf, readPlaces } from "../targets.js";

export async function runPredict(source: string, options: Options, context: Context = {}): Promise<Outcome> {
  const notes = new Notes(context);
  const { out, format } = outputOf(options);
  const { report } = options;
  checkOutputs([out, report], inputPaths(source, options));
  const model = await notes.timed("read", async () => load((await readInput(source)).bytes, source));

  // --crs is the system of the targets, and so of a planar model that records none.
  const own = { coordinates: namedCoordinates(options), crs: await crsText(options.crs) };
  const setting = settingOf(model);
  if (model.settings.surface === "plane") setting.crs ??= own.crs;
  setting.unit = options["value-unit"] ?? setting.unit;
  const places = await notes.timed("read", () =>
    readPlaces(setting, model.settings.covariates, options, notes, own),
  );

  const tally = await withOutputs(async (create) => {
    const sink = await openSink(create(out), encodeOptions(format, setting, places, options), notes);
    const { tally, drawn } = await predictAll(model, places, options, notes, sink.write);
    await sink.end();
    if (report) {
      const { land, extent, crs } = setting;
      const barriers = land && extent && (await alignLayer(await naturalEarth(land), extent, crs));
      await create(report)(
        await reportOf({ source, model, setting, fitOptions: { barriers }, ...drawn }, options, notes),
      );
    }
    return tally;
  });
  return {
    summary: summaryOf(model, notes),
    settings: model.settings,
    tally,
    written: report ? [out, report] : [out],
  };
}
