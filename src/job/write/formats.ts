// What a job's options say of its output. These checks need no file to be read, so they come first.
import { InputError, optionName } from "../../errors.js";
import type { EncodeOptions } from "../../io/types.js";
import { extensionOf } from "../files.js";
import type { JobOptions } from "../options/table.js";

const FORMATS: Record<string, EncodeOptions["format"]> = {
  "": "csv",
  ".csv": "csv",
  ".txt": "csv",
  ".geojson": "geojson",
  ".json": "geojson",
  ".tif": "geotiff",
  ".tiff": "geotiff",
};

/** `fit --out map.csv` is `map` mistaken for `fit`. */
export function checkModelName(out = ""): void {
  if (!/\.(csv|geojson|tiff?)$/i.test(out)) return;
  throw new InputError(
    `fit writes a model, and ${out} is a name for predictions. End the name in .model, or use map to predict.`,
  );
}

/** Checks that the options say where to predict and where to write. */
export function outputOf(options: JobOptions): { out: string; format: EncodeOptions["format"] } {
  const { out, at, grid } = options;
  if (!at && !grid)
    throw new InputError(
      `Say where to predict, with ${optionName("at", "FILE")} or ${optionName("grid", "STEP")}.`,
    );
  if (!out) throw new InputError(`Say where to write the predictions, with ${optionName("out", "FILE")}.`);
  const format = options.format ?? FORMATS[extensionOf(out).toLowerCase()];
  if (!format) {
    throw new InputError(
      `Cannot write ${out}: the output must end in .csv, .geojson or .tif, unless ${optionName("format")} is given.`,
    );
  }
  if (format === "geotiff" && !grid)
    throw new InputError(`A GeoTIFF holds a grid. Use ${optionName("grid")}, or write .csv or .geojson.`);
  return { out, format };
}
