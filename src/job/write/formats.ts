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
  ".nc": "netcdf",
};

/** `fit --out map.csv` is `map` mistaken for `fit`. */
export function checkModelName(out = ""): void {
  if (!/\.(csv|geojson|tiff?|nc)$/i.test(out)) return;
  throw new InputError(
    `fit writes a model, and ${out} is a name for predictions. End the name in .model, or use map to predict.`,
  );
}

/** Undefined with no output, or with a name that has no known ending. */
export function formatOf({ out, format }: JobOptions): EncodeOptions["format"] | undefined {
  return out === undefined ? undefined : (format ?? FORMATS[extensionOf(out).toLowerCase()]);
}

/** Checks that the options say where to predict and what to write. A report or a figure alone will do. */
export function outputOf(options: JobOptions): { out?: string; format: EncodeOptions["format"] } {
  const { out, at, grid, report, figure } = options;
  if (!at && !grid) {
    throw new InputError(
      `Say where to predict, with ${optionName("at", "FILE")} or ${optionName("grid", "STEP")}.`,
    );
  }
  if (!out && !report && !figure) {
    throw new InputError(
      `Say where to write the predictions, with ${optionName("out", "FILE")}, or ask for ${optionName("report", "FILE")} or ${optionName("figure", "FILE")}.`,
    );
  }
  const format = out ? formatOf(options) : "csv";
  if (!format) {
    throw new InputError(
      `Cannot write ${out}: the output must end in .csv, .geojson, .tif or .nc, unless ${optionName("format")} is given.`,
    );
  }
  if (options.compress === "deflate" && format !== "geotiff") {
    throw new InputError(`${optionName("compress")} applies only to a GeoTIFF.`, { option: "compress" });
  }
  return { out, format };
}
