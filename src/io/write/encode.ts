// Predictions to the bytes of a file.
import { checkNames } from "../../checks.js";
import { counted, InputError, optionName } from "../../errors.js";
import { axesOf } from "../grid/grid.js";
import type { PredictionRows, EncodeOptions } from "../types.js";
import type { Encoder } from "./columns.js";
import { csvEncoder } from "./csv.js";
import { geojsonEncoder } from "./geojson.js";

const OPTIONS = [
  "format",
  "crs",
  "grid",
  "quantiles",
  "exceedance",
  "diagnostics",
  "compress",
  "statusBand",
  "valueName",
  "valueUnit",
];

/** Refuses options that cannot be written before it is given any batch. */
export async function openEncoder(options: EncodeOptions): Promise<Encoder> {
  checkNames("encodePredictions", { ...options, stacked: undefined, times: undefined }, OPTIONS);
  const { format, compress = "none" } = options;
  if (compress !== "none" && compress !== "deflate") {
    throw new InputError(`${optionName("compress")} is ${compress}, and must be "deflate" or "none".`, {
      option: "compress",
    });
  }
  if (format === "csv") return csvEncoder(options);
  if (format === "geojson") return geojsonEncoder(options);
  if (format === "geotiff") return (await import("./geotiff.js")).geotiffEncoder(options);
  if (format === "netcdf") return (await import("./netcdf.js")).netcdfEncoder(options);
  throw new InputError(`The format is ${format}, and must be "csv", "geojson", "geotiff" or "netcdf".`);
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

/** The pieces of one file, each made when its rows arrive. NetCDF and compressed GeoTIFF come whole, at the end. */
export async function* encodePredictions(
  rows: PredictionRows | Iterable<PredictionRows> | AsyncIterable<PredictionRows>,
  options: EncodeOptions,
): AsyncGenerator<Uint8Array> {
  const encoder = await openEncoder(options);
  const batches = Symbol.iterator in rows || Symbol.asyncIterator in rows ? rows : [rows];
  for await (const batch of batches) yield encoder.write(checked(batch));
  yield encoder.end();
}
