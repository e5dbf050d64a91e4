// Predictions to the bytes of a file.
import { checkNames } from "../../checks.js";
import { counted, InputError } from "../../errors.js";
import { axesOf } from "../grid/grid.js";
import type { PredictionRows, EncodeOptions } from "../types.js";
import type { Encoder } from "./columns.js";
import { csvEncoder } from "./csv.js";
import { geojsonEncoder } from "./geojson.js";
import { geotiffEncoder } from "./geotiff.js";

/** Refuses options that cannot be written before it is given any batch. */
export async function openEncoder(options: EncodeOptions): Promise<Encoder> {
  checkNames("encodePredictions", options, ["format", "crs", "grid", "quantiles", "exceedance"]);
  const { format } = options;
  if (format === "csv") return csvEncoder(options);
  if (format === "geojson") return geojsonEncoder(options);
  if (format === "geotiff") return geotiffEncoder(options);
  throw new InputError(`The format is ${format}, and must be "csv", "geojson" or "geotiff".`);
}

function checked(rows: PredictionRows): PredictionRows {
  const { sites, predictions, leading = [] } = rows;
  if (!sites || !predictions?.status)
    throw new InputError("The rows to write must be { sites, predictions }.");
  const { length } = predictions.status;
  const other = [...axesOf(sites), ...leading.map(({ cells }) => cells)].find(
    (cells) => cells.length !== length,
  );
  if (!other) return rows;
  throw new InputError(
    `There are ${counted(length, "row")} of predictions, and ${counted(other.length, "row")} to go beside them.`,
  );
}

/** The pieces of one file, each made when its rows arrive, so the whole is never in memory. */
export async function* encodePredictions(
  rows: PredictionRows | Iterable<PredictionRows> | AsyncIterable<PredictionRows>,
  options: EncodeOptions,
): AsyncGenerator<Uint8Array> {
  const encoder = await openEncoder(options);
  const batches = Symbol.iterator in rows || Symbol.asyncIterator in rows ? rows : [rows];
  for await (const batch of batches) yield encoder.write(checked(batch));
  yield encoder.end();
}
